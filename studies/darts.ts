// Gate-level DARTS: the frequencies of the prototype, every bound under random delays and faults, and one fault too many.
import fc from 'fast-check';
import { range } from 'plesio';
import {
  clockLinksOf,
  FaultTolerantClockNetwork,
  type FaultTolerantClockNetworkOptions,
  reportTickConstraints,
  tickGeneratorBounds,
  WaitForAllClockNetwork,
} from 'plesio/lib';
import { simulate } from 'plesio/sim';
import {
  byzantine,
  type ByzantineBehaviour,
  type ClockGuarantee,
  clockSendersOf,
  type Fault,
  injectByzantine,
  injectFault,
  legalDelays,
  monitorClockNetwork,
  staggerReset,
} from 'plesio/testing';
import { guaranteeTable, type Sweep } from './support/guarantees.js';
import type { Series } from './support/plot.js';
import { compared, COMPARISON, type Row, type Study, type Table } from './support/study.js';

const PAPER =
  'Függer, Dielacher and Schmid, "How to Speed-up Fault-Tolerant Clock Generation in VLSI Systems-on-Chip via Pipelining"';
const THESIS = 'Függer, "Analysis of On-Chip Fault-Tolerant Distributed Algorithms"';

type Network = ReturnType<typeof FaultTolerantClockNetwork>;

/** Chosen to give the published loops: 25 ns locally, and 125 ns through a peer. */
const PROTOTYPE = {
  ...{ stages: 8, cElementDelay: '1ns', flagDelay: '2ns', thresholdDelay: '8ns', orDelay: '1ns' },
  ...{ localWireDelay: '3ns', remoteWireDelay: '103ns' },
};
/** No backlog builds up with fixed delays, so a removal takes two C-elements, and not the three that the netlist allows for. */
const TRUE_LOOP = { removal: '2ns' };

/** The edges of the first clock in picoseconds. `dead` is a wire that sticks after 10 ns. */
const ticksOf = (network: Network, time: string, dead: readonly string[] = []): Promise<number[]> =>
  simulate(network, { seed: 1 }, async (_, sim) => {
    const [start, ticks] = [sim.now, new Array<number>()];
    sim.watch('clocks[0]', (_, now) => ticks.push(Number(now - start) / 1000));
    for (const wire of dead) injectFault(sim, wire, { kind: 'stuck', value: false, at: '10ns' });
    await sim.wait(time);
    return ticks;
  });

const staircase = (name: string, ticks: readonly number[], end: number): Series => ({
  name,
  points: [
    ...ticks
      .filter((time) => time <= end)
      .flatMap((time, sent) => [sent, sent + 1].map((count) => [time / 1000, count] as const)),
    [end / 1000, ticks.filter((time) => time <= end).length],
  ],
});

async function prototype(): Promise<Table> {
  const build = (ticksInFlight: number, more: FaultTolerantClockNetworkOptions = {}): Network =>
    FaultTolerantClockNetwork({ ...PROTOTYPE, ticksInFlight, ...more });
  const four = build(4, { unchecked: true });
  const networks = [build(0), build(2), four, ...[0, 4].map((ahead) => build(ahead, { remoteWireDelay: '125ns' }))];
  const traces = await Promise.all(networks.map((network) => ticksOf(network, '20us')));
  // 120 ticks are whole bursts for each of them.
  const [plain, two, fast, plainLong, fastLong] = traces.map((ticks) => 60e6 / (ticks[120] - ticks[0]));
  const slackOf = (network: Network, known = {}): number =>
    (tickGeneratorBounds(network, known).constraints.find(({ name }) => name === 'C3')?.slack ?? NaN) / 1000;
  const calibrated = (quantity: string, published: number, measured: number, tolerance: number): Row =>
    compared(quantity, { published, measured, tolerance, how: 'calibrated' });
  const calculated = (quantity: string, published: number, measured: number): Row =>
    compared(quantity, { published, measured, how: 'calculated' });
  return {
    title: `The prototype with five nodes (${PAPER})`,
    columns: COMPARISON,
    rows: [
      calibrated('Plain, MHz', 4, plain, 0.02),
      calibrated('Four ticks in flight, MHz', 20, fast, 0.02),
      calibrated('Speed-up', 5, fast / plain, 0.02),
      calibrated('Speed-up with two ticks in flight', 3, two / plain, 0.02),
      calibrated('Plain, if the wire alone takes 125 ns, MHz', 4, plainLong, 0.15),
      calibrated('Four ticks in flight, likewise, MHz', 20, fastLong, 0.15),
      calculated('The most ticks in flight', 4, tickGeneratorBounds(four, TRUE_LOOP).mostTicksInFlight),
      calculated('Slack of C3 with four, ns', 125 - 5 * 25, slackOf(four, TRUE_LOOP)),
      calculated('Slack of C3 with six, ns', 125 - 7 * 25, slackOf(build(6, { unchecked: true }), TRUE_LOOP)),
    ],
    notes: [
      'Calibrated: the gates are simulated, with delays chosen to give the two published loops of 25 ns and 125 ns.',
      `With two ticks in flight the first ticks are at ${traces[1]
        .slice(0, 6)
        .map((time) => time / 1000)
        .join(', ')} ns.`,
      `Four sit exactly on C3. The cautious delays from the netlist give a slack of ${slackOf(four)} ns, so that network is`,
      'built unchecked, and the calculator is told the true time of a removal.',
      'Not reproduced: 24 MHz on the first FPGA and 55 MHz on the ASIC, whose delays are not published.',
    ],
    plots: [
      {
        name: 'ticks',
        title: 'Ticks of one node of the prototype',
        x: { label: 'Time, ns' },
        y: { label: 'Ticks' },
        series: ['Plain', 'Two in flight', 'Four in flight'].map((name, at) => staircase(name, traces[at], 600_000)),
      },
    ],
  };
}

const FAULTS: Readonly<Record<string, Fault>> = {
  silent: { kind: 'stuck', value: false },
  babbling: { kind: 'arbitrary', every: '170ps' },
};

const LONG = ['5ns', '5.3ns'] as const;

interface Scenario {
  readonly seed: number;
  readonly delays: Record<string, string>;
  readonly starts: string[];
  readonly bad: ByzantineBehaviour;
}

/** Chance alone stays far from the bounds. Here up to f nodes are slow and far away, and the faulty ones hurry only the others. */
function splitting(network: Network, base: fc.Arbitrary<Scenario>): fc.Arbitrary<Scenario> {
  const { nodes, faults } = tickGeneratorBounds(network);
  const links = clockLinksOf(network);
  const order = fc.shuffledSubarray(range(nodes), { minLength: nodes });
  const choices = fc.tuple(base, order, fc.integer({ min: 1, max: faults }), fc.integer({ min: 60, max: 600 }));
  return choices.map(([scenario, shuffled, count, pace]) => {
    const [faulty, slow] = [shuffled.slice(0, faults), shuffled.slice(faults, faults + count)];
    const far = links.filter(({ from, to }) => slow.includes(from) || slow.includes(to)).map(({ wire }) => wire);
    const slowest = [...far, ...slow.map((node) => `node${node}`)].map((path) => [path, 'max'] as const);
    const branches = links
      .filter(({ from }) => faulty.includes(from))
      .map(({ to, wire }): [string, Fault] => [
        wire,
        slow.includes(to) ? FAULTS.silent : { kind: 'arbitrary', every: `${pace}ps` },
      ]);
    const delays = { '*': 'min', ...Object.fromEntries(slowest) };
    return { ...scenario, delays, bad: { faulty, branches: Object.fromEntries(branches) } };
  });
}

async function sweep(name: string, network: Network, numRuns: number): Promise<Sweep> {
  const bounds = tickGeneratorBounds(network);
  const { nodes, faults, bootSkew, progress } = bounds;
  const start = fc.oneof(fc.constantFrom(0, bootSkew), fc.nat(bootSkew)).map((time) => `${time}ps`);
  const scenario: fc.Arbitrary<Scenario> = fc.record({
    seed: fc.nat(),
    delays: legalDelays(network),
    starts: fc.array(start, { minLength: nodes, maxLength: nodes }),
    bad: byzantine({ ...clockSendersOf(network), faults, pace: ['1ps', '20ns'], startWithin: `${10 * progress}ps` }),
  });
  const runs: ClockGuarantee[][] = [];
  const scenarios = [scenario, splitting(network, scenario)].flatMap((each) =>
    fc.sample(fc.noBias(each), { seed: 1, numRuns: numRuns / 2 }),
  );
  for (const { seed, delays, starts, bad } of scenarios)
    await simulate(network, { seed, delays }, async (dut, sim) => {
      staggerReset(sim, dut.reset, starts);
      injectByzantine(sim, bad);
      const monitor = monitorClockNetwork(sim, network, { faulty: bad.faulty, bounds });
      await sim.wait(`${20 * progress}ps`);
      runs.push(monitor.guarantees());
    });
  return { name, runs };
}

const brokenBy = (network: Network, count: number, fault: Fault): Promise<string[]> =>
  simulate(network, { delays: 'min' }, async (_, sim) => {
    const monitor = monitorClockNetwork(sim, network, { faulty: range(count) });
    for (const { from, wire } of clockLinksOf(network)) if (from < count) injectFault(sim, wire, fault);
    await sim.wait('20ns');
    return monitor.guarantees().flatMap(({ name, holds }) => (holds ? [] : [name]));
  });

async function tooManyFaults(networks: readonly Network[]): Promise<Table> {
  const rows: Row[] = [];
  for (const network of networks)
    for (const [kind, fault] of Object.entries(FAULTS)) {
      const { nodes, faults } = tickGeneratorBounds(network);
      const [within, beyond] = [await brokenBy(network, faults, fault), await brokenBy(network, faults + 1, fault)];
      const cells = [`${nodes}`, `${faults}`, kind, ...[within, beyond].map((names) => names.join(', ') || 'nothing')];
      rows.push({ cells, holds: within.length === 0 && beyond.length > 0 });
    }
  const afterDeath = async (name: string, network: Network): Promise<Series> =>
    staircase(name, await ticksOf(network, '30ns', clockSendersOf(network).senders[4]), 30_000);
  return {
    title: 'One fault too many (simulated)',
    columns: ['Nodes', 'f', 'Faults', 'Broken by f', 'Broken by f + 1'],
    rows,
    plots: [
      {
        name: 'baseline',
        title: 'One of five nodes dies at 10 ns',
        x: { label: 'Time, ns' },
        y: { label: 'Ticks of another' },
        series: [await afterDeath('DARTS', networks[0]), await afterDeath('Wait for all', WaitForAllClockNetwork())],
      },
    ],
  };
}

const study: Study = async function* () {
  yield await prototype();

  const short = [1, 2, 3].map((faults) => FaultTolerantClockNetwork({ nodes: 3 * faults + 2, faults }));
  const sweeps: Sweep[] = [];
  for (const [index, runs] of [200, 60, 30].entries())
    sweeps.push(await sweep(`${3 * index + 5} nodes`, short[index], runs));
  yield {
    ...guaranteeTable(`The theorems of ${THESIS}`, sweeps),
    notes: [
      'Each run draws delays, start times, and up to 1, 2 or 3 nodes that show each receiver something else, with pulses down to 1 ps.',
      'In half of the runs, the faulty nodes try to part some slow nodes from the others.',
      'The delays are the defaults, since none are published. Their constraints with five nodes:',
      reportTickConstraints(tickGeneratorBounds(short[0]).constraints),
    ],
  };

  const long: Sweep[] = [];
  for (const [ticksInFlight, faults, runs] of [
    [0, 1, 20],
    [2, 1, 20],
    [3, 1, 20],
    [4, 1, 30],
    [4, 2, 10],
  ]) {
    const sizes = { nodes: 3 * faults + 2, faults, ticksInFlight, stages: faults === 1 ? 8 : undefined };
    const network = FaultTolerantClockNetwork({ ...sizes, remoteWireDelay: faults === 1 ? LONG : ['6ns', '6.3ns'] });
    long.push(await sweep(`${ticksInFlight} ahead, ${sizes.nodes} nodes`, network, runs));
  }
  const shallow = { nodes: 8, faults: 2, ticksInFlight: 4, stages: 8, remoteWireDelay: LONG, unchecked: true };
  const { runs } = await sweep('shallow', FaultTolerantClockNetwork(shallow), 10);
  const overflows = runs.filter((run) => run.some(({ name, holds }) => name === 'overflow' && !holds)).length;
  yield {
    ...guaranteeTable('Long wires, with ticks in flight', long),
    notes: [
      'With ticks in flight, the precision, accuracy and fills are derived here from the published properties.',
      'Five nodes have 8 stages and wires of 5 ns. Eight have 12 stages, and wires of 6 ns to keep C3.',
      `With the prototype's 8 stages, which are refused for two faults, ${overflows} of ${runs.length} runs of eight nodes overflow.`,
    ],
  };

  yield await tooManyFaults(short);
};

export default study;
