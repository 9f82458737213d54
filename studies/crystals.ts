// The gate-level clock from redundant crystals: which crystal leads, the hand-overs, the longest pulse, and every bound.
import fc from 'fast-check';
import { range } from 'plesio';
import { crystalClockBounds, RedundantCrystalClock } from 'plesio/lib';
import { type Sim, simulate } from 'plesio/sim';
import {
  byzantine,
  type ClockGuarantee,
  clockSendersOf,
  driveCrystals,
  type DrivenCrystals,
  injectByzantine,
  injectFault,
  legalDelays,
  monitorCrystalClock,
  staggerReset,
  upsetOnRunts,
} from 'plesio/testing';
import { guaranteeTable, type Sweep } from './support/guarantees.js';
import { compared, type Row, type Study, type Table } from './support/study.js';

const PAPER =
  'Dür, Függer and Steininger, "Generation of a Fault-Tolerant Clock through Redundant Crystal Oscillators"';
const COLUMNS = ['Quantity', 'By the paper', 'Measured', 'How'];
const GATES = {
  ...{ cElementDelay: '60ps', flagDelay: '40ps', thresholdDelay: '60ps', orDelay: '40ps' },
  ...{ holdDelay: '800ps', remoteWireDelay: '1000ps' },
};

type Network = ReturnType<typeof RedundantCrystalClock>;
type Act = (sim: Sim, crystals: DrivenCrystals) => unknown;
type Ticks = readonly (readonly number[])[];

/** The crystals are far apart, so that it shows which one leads. Node 0 has the fastest. */
const halfPeriodOf = (node: number): number => 9000 + 1000 * node;
const periodOf = (half: number): string => `${2 * half}ps`;
const benchOf = (nodes: number, more = {}): Network =>
  RedundantCrystalClock({
    ...GATES,
    nodes,
    faults: (nodes - 1) / 3,
    frequency: range(nodes).map(halfPeriodOf).map(periodOf),
    ...more,
  });
const bench = benchOf(4);
const bounds = crystalClockBounds(bench);

/** The ticks of the correct nodes. It fails if they break a bound. */
const run = (network: Network, time: string, act: Act = () => undefined, faulty: number[] = []): Promise<Ticks> =>
  simulate(network, {}, async (dut, sim) => {
    const crystals = driveCrystals(sim, dut.crystals, crystalClockBounds(network).halfPeriods.map(periodOf));
    const monitor = monitorCrystalClock(sim, network, { faulty });
    await act(sim, crystals);
    await sim.wait(time);
    monitor.check();
    return monitor.ticks.filter((_, node) => !faulty.includes(node));
  });

const gapsOf = (times: readonly number[]): number[] => times.slice(1).map((time, at) => time - times[at]);
const simulated = (quantity: string, published: number | [number, number], measured: number, tolerance = 0): Row =>
  compared(quantity, { published, measured, tolerance, how: 'simulated' });

/** For the output that is furthest from what is due, over its last ticks. */
function paceRow(quantity: string, due: number, ticks: Ticks, count = 200): Row {
  const means = ticks.map((times) => (times[times.length - 1] - times[times.length - 1 - count]) / count);
  const [furthest] = means.sort((one, other) => Math.abs(other - due) - Math.abs(one - due));
  return simulated(`${quantity}: half period, ps`, due, furthest, 0.001);
}

async function steadyState(): Promise<Table> {
  const ticks = await run(bench, '3us');
  const behindLeader = (node: number): number => ticks[node][200] - ticks[1][200];
  return {
    title: `The steady state, with half periods of 9, 10, 11, 12 … ns (${PAPER})`,
    columns: COLUMNS,
    rows: [
      paceRow('Four nodes follow the second crystal', halfPeriodOf(1), ticks),
      paceRow('Seven follow the third', halfPeriodOf(2), await run(benchOf(7), '3us')),
      simulated('Lead of the fastest node, ps', bounds.lead.min, -behindLeader(0)),
      ...[2, 3].map((node) => simulated(`Lag of node ${node}, ps`, bounds.relayHop.min, behindLeader(node))),
      simulated('Skew, ps', [-Infinity, bounds.skew], behindLeader(3) - behindLeader(0)),
    ],
    notes: [
      'The paper gives formulas, but no frequencies or delays. Its column holds those formulas, calculated for this netlist.',
      'The leader of seven nodes is derived here. Not reproduced: the times that the paper marks in its traces.',
    ],
  };
}

async function handOvers(): Promise<Table> {
  const rows: Row[] = [];
  for (const index of range(4)) {
    const due = halfPeriodOf(index < 2 ? 2 : 1);
    const stopCrystal: Act = (sim, crystals) => sim.after('300ns', () => crystals.stop(index));
    const stopNode: Act = (sim) => injectFault(sim, `node${index}.clock`, { kind: 'stuck', value: false, at: '300ns' });
    rows.push(paceRow(`Crystal ${index} stops`, due, await run(bench, '3us', stopCrystal)));
    rows.push(paceRow(`Node ${index} stops`, due, await run(bench, '3us', stopNode, [index])));
  }
  const babble: Act = (sim) => injectFault(sim, 'node3.clock', { kind: 'arbitrary', every: '700ps' });
  rows.push(paceRow('Node 3 babbles', halfPeriodOf(0), await run(bench, '3us', babble, [3])));

  const [faster, slower] = [600_000, 1_500_000];
  const ticks = await run(bench, '2.6us', (sim, crystals) => {
    sim.after(`${faster}ps`, () => crystals.retune(1, periodOf(8000)));
    sim.after(`${slower}ps`, () => crystals.retune(1, periodOf(13_000)));
  });
  const before = ticks.map((times) => times.filter((time) => time < slower));
  rows.push(paceRow('Crystal 1 becomes the fastest', halfPeriodOf(0), before, 40));
  rows.push(paceRow('It then becomes the slowest', halfPeriodOf(2), ticks, 40));
  const series = ticks.map((times, node) => ({
    name: `Node ${node}`,
    points: gapsOf(times).map((gap, at) => [times[at + 1] / 1000, gap / 1000] as const),
  }));
  const title = 'Crystal 1 becomes the fastest at 600 ns, and the slowest at 1500 ns';
  return {
    title: 'Hand-overs',
    columns: COLUMNS,
    rows,
    notes: ['A node whose crystal has stopped counts as correct, and keeps every bound.'],
    plots: [{ name: 'hand-overs', title, x: { label: 'Time, ns' }, y: { label: 'Pulse, ns' }, series }],
  };
}

/** By the time in nanoseconds at which the fastest crystal stops. `shift` moves the phase of the one that takes over, in picoseconds. */
async function longestPulses(
  network: Network,
  shift = 0,
  [from, to] = [400, 1400],
): Promise<[stop: number, pulse: number][]> {
  const points: [number, number][] = [];
  for (let stop = from; stop < to; stop += 9) {
    const ticks = await run(network, `${stop + 150}ns`, (sim, crystals) => {
      crystals.retune(2, periodOf(halfPeriodOf(2) + shift));
      sim.after('15ns', () => crystals.retune(2, periodOf(halfPeriodOf(2))));
      sim.after(`${stop}ns`, () => crystals.stop(0));
    });
    points.push([stop, Math.max(...ticks.flatMap(gapsOf)) / 1000]);
  }
  return points;
}

async function pulses(): Promise<Table> {
  const deep = benchOf(4, { crystalDebt: 3 });
  const peakOf = (points: readonly [number, number][]): number => Math.max(...points.map(([, pulse]) => pulse));
  const sweeps = [await longestPulses(bench), await longestPulses(deep)];
  // The sweep peaks where the two slow crystals are at their worst together.
  const phases: [number, number][] = [];
  for (const shift of range(10))
    phases.push([shift / 5, peakOf(await longestPulses(bench, 200 * shift, [1273, 1340]))]);
  const [longest, deeper, anyPhase] = [...sweeps, phases].map(peakOf);
  // With wires of one length, the delays in the paper's formula cancel.
  const limit = (3 * halfPeriodOf(2) + halfPeriodOf(1)) / 1000;
  const [safe, deepSafe] = [bounds, crystalClockBounds(deep)].map(({ longestPulse }) => longestPulse / 1000);
  const glitch: Act = async (sim) => {
    await sim.edge('node1.clock', 'rising', 15);
    await sim.wait('200ps');
    sim.force('node1.clock', false);
  };
  const shortestOf = async (network: Network): Promise<number> =>
    Math.min(...(await run(network, '100ns', glitch, [1])).flatMap(gapsOf));
  const stretched = benchOf(4, {
    holdDelay: '4ns',
    remoteWireDelay: '4.2ns',
    frequency: [12, 13, 14, 15].map((half) => periodOf(1000 * half)),
  });
  return {
    title: 'The longest and the shortest pulse',
    columns: COLUMNS,
    rows: [
      simulated('The fastest crystal stops: longest, ns', [0.9 * limit, limit], longest),
      simulated('The same at any phase, against the corrected bound, ns', [0.9 * safe, safe], anyPhase),
      simulated('If a crystal may owe three ticks, likewise, ns', [safe, deepSafe], deeper),
      simulated('The leader glitches: shortest, ps', bounds.halfPeriod - bounds.lead.min, await shortestOf(bench)),
      simulated('The same with a delay line of 4 ns, ps', [4000, 12_000], await shortestOf(stretched)),
    ],
    notes: [
      `The paper's Hmax is ${limit} ns. With crystals that start together it holds, and over all phases the longest pulse is`,
      `${anyPhase > limit ? 'above' : 'within'} it. The formula leaves out the local delay, which crystalClockBounds adds.`,
    ],
    plots: [
      {
        name: 'longest-pulse',
        title: 'The longest pulse after the fastest crystal has stopped',
        x: { label: 'When it stops, ns' },
        y: { label: 'Pulse, ns' },
        series: [
          { name: 'Simulated', points: sweeps[0], style: 'dots' },
          { name: 'Owing three ticks', points: sweeps[1], style: 'dots' },
          { name: 'Hmax', points: sweeps[0].map(([stop]) => [stop, limit]), style: 'bound' },
        ],
      },
    ],
  };
}

/** With `isCrystalAtFault`, the nodes that were drawn as faulty work, and their crystals stop, race or crawl. */
async function sweep(faults: number, isCrystalAtFault: boolean, numRuns: number): Promise<Sweep> {
  const [nodes, fastest, slowest] = [3 * faults + 1, 8000, 12_000];
  const network = RedundantCrystalClock({ nodes, faults, frequency: periodOf(slowest) });
  const each = <T>(arbitrary: fc.Arbitrary<T>) => fc.array(arbitrary, { minLength: nodes, maxLength: nodes });
  const scenario = fc.record({
    seed: fc.nat(),
    delays: legalDelays(network),
    starts: each(fc.nat(500).map((time) => `${time}ps`)),
    halves: each(fc.integer({ min: fastest, max: slowest })),
    phases: each(fc.integer({ min: 500, max: slowest })),
    failures: each(fc.tuple(fc.nat(600), fc.constantFrom('stops', '1.3ns', '7ns', '90ns'))),
    bad: byzantine({ ...clockSendersOf(network), faults, pace: ['20ps', '50ns'], startWithin: '500ns' }),
  });
  const runs: ClockGuarantee[][] = [];
  for (const { seed, delays, starts, halves, phases, failures, bad } of fc.sample(fc.noBias(scenario), {
    seed: 1,
    numRuns,
  }))
    await simulate(network, { seed, delays }, async (dut, sim) => {
      staggerReset(sim, dut.reset, starts);
      const given = halves.map((half, node) => ({ frequency: periodOf(half), start: `${phases[node]}ps` }));
      const crystals = driveCrystals(sim, dut.crystals, given);
      if (!isCrystalAtFault) injectByzantine(sim, bad);
      for (const node of bad.faulty) {
        const [time, failure] = failures[node];
        sim.after(`${time}ns`, () => (failure === 'stops' ? crystals.stop(node) : crystals.retune(node, failure)));
        upsetOnRunts(sim, `node${node}.crystalCounter.remote.element0`, { tau: '50ps' });
      }
      const monitor = monitorCrystalClock(sim, network, { faulty: isCrystalAtFault ? [] : bad.faulty });
      await sim.wait('1us');
      runs.push(monitor.guarantees());
    });
  return { name: `${nodes} nodes, bad ${isCrystalAtFault ? 'crystals' : 'nodes'}`, runs };
}

const study: Study = async function* () {
  yield await steadyState();
  yield await handOvers();
  yield await pulses();
  const sweeps = [
    await sweep(1, false, 100),
    await sweep(1, true, 100),
    await sweep(2, false, 40),
    await sweep(2, true, 40),
  ];
  yield {
    ...guaranteeTable('The lemmas and the theorem', sweeps),
    notes: [
      'Each run draws delays, start times, half periods from 8 to 12 ns, phases, and up to 1 or 2 faults. The C-element',
      'behind a bad crystal is metastable. Where only crystals are bad, every node is held to the bounds.',
    ],
  };
};

export default study;
