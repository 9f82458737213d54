import { deepStrictEqual } from 'node:assert';
import fc from 'fast-check';
import {
  Async,
  Bool,
  Bundle,
  clockedBy,
  declareReset,
  declareSkew,
  declareSynchronous,
  Input,
  instance,
  Module,
  Output,
  range,
  UInt,
  Vec,
} from 'plesio';
import {
  ByzantineConsensusCluster,
  FaultTolerantClockNetwork,
  type MultisyncRingOptions,
  tickGeneratorBounds,
} from 'plesio/lib';
import type { Dut, OptionsFor, Sim, Testbench } from 'plesio/sim';
import {
  byzantine,
  type ByzantineBehaviour,
  clockSendersOf,
  consensusRegionsOf,
  consensusSendersOf,
  injectByzantine,
} from 'plesio/testing';

/** Consensus would do with four, but the clocks need a fifth. */
const NODES = 5;
const Reading = UInt(4);
const Unit = Bundle({
  reading: Input(Reading),
  readingTaken: Output(Bool),
  agreed: Output(Reading),
  agreedStrobe: Output(Bool),
});

export const Clocks = FaultTolerantClockNetwork({ nodes: NODES, faults: 1 });
const { cyclePrecision, minSpacing } = tickGeneratorBounds(Clocks);
const FLIP_FLOP = { clockToOutput: ['100ps', '150ps'], setup: '100ps', hold: '50ps' } as const;

/** The links are sized for the clocks at their fastest, and for wires as long as theirs. That takes four cells. */
const CLUSTER = {
  type: Reading,
  nodes: NODES,
  faults: 1,
  precision: cyclePrecision,
  wireDelay: ['600ps', '900ps'],
  delays: {
    period: `${2 * minSpacing}ps`,
    send: FLIP_FLOP.clockToOutput,
    message: [`${minSpacing + 600}ps`, `${minSpacing + 900}ps`],
    memory: FLIP_FLOP.setup,
    hold: FLIP_FLOP.hold,
  },
} as const;

/**
 * Five units, each with a sensor of its own, agree on one reading although any one of them may do anything at all. The
 * chip has no oscillator, no clock pin and no synchronizer: DARTS makes a clock for each unit, and the bound on their
 * skew is all that the links need. The options undersize those links, to see them fail.
 */
export const FaultTolerantStack = (sizes: Pick<MultisyncRingOptions, 'depth' | 'prefill' | 'unchecked'> = {}) =>
  Module('FaultTolerantStack', { reset: Async(Input(Bool)), units: Async(Vec(Unit, NODES)) }, (io) => {
    declareReset(io.reset, { hold: '5ns' });
    const darts = instance(Clocks);
    darts.reset.set(io.reset.asUInt().repeat(NODES));

    // The reset holds the clocks too, so all units count their ticks from the same one.
    const domains = range(NODES).map((node) => clockedBy(darts.clocks.bit(node), { resetWhen: io.reset }));
    declareSkew(domains, { ticks: cyclePrecision, faults: 1, frequency: CLUSTER.delays.period });
    const bound = Object.fromEntries(domains.map((domain, node) => [`node${node}`, domain]));
    const cluster = instance(ByzantineConsensusCluster({ ...CLUSTER, ...sizes }), bound);

    io.units.forEach((unit, index) => {
      const node = cluster[`node${index}`];
      declareSynchronous(domains[index], unit);
      node.proposal.set(unit.reading);
      unit.readingTaken.set(node.proposalTaken);
      unit.agreed.set(node.decision);
      unit.agreedStrobe.set(node.decisionStrobe);
    });
  });

export default FaultTolerantStack;

type Stack = ReturnType<typeof FaultTolerantStack>;

/** A violation is logged, and leaves a random bit. Those that the traitor causes must do no harm. */
export const simulation: OptionsFor<Stack> = {
  seed: 1,
  flipFlops: { '*': { ...FLIP_FLOP, onViolation: 'log', unknown: 'coin' } },
};

const Cluster = ByzantineConsensusCluster(CLUSTER);
const { senders: clockWires, echoes } = clockSendersOf(Clocks, 'darts');
const links = consensusSendersOf(Cluster, 'cluster');

/** One unit, with a fault of its own on its clock, on each wire to another's clock, and on each wire of its links. */
export const traitors = byzantine({
  senders: range(NODES).map((node) => [`darts.node${node}.clock`, ...clockWires[node], ...links[node]]),
  echoes,
  pace: ['300ps', '20ns'],
  startWithin: '200ns',
}).filter(({ faulty }) => faulty.length === 1);

/** Gives each unit its reading for each phase. Returns what the correct ones agree on, and the violations among them. */
export async function runWith(
  { units }: Dut<Stack>,
  sim: Sim,
  traitor: ByzantineBehaviour,
  readings: readonly number[][],
) {
  const regions = traitor.faulty.flatMap((node) => consensusRegionsOf(Cluster, 'cluster')[node]);
  const violations = { betweenCorrect: new Set<string>(), byTraitor: 0 };
  sim.onTimingEvent(({ path }) => {
    if (regions.some((region) => path.startsWith(`${region}.`))) violations.byTraitor++;
    else violations.betweenCorrect.add(path);
  });
  injectByzantine(sim, traitor);

  const follow = async (node: number): Promise<number[]> => {
    const { reading, readingTaken, agreed, agreedStrobe } = units[node];
    const [coming, results] = [readings.map((phase) => phase[node]), new Array<number>()];
    reading.set(coming.shift() ?? 0);
    while (results.length < readings.length) {
      await sim.tick(1, reading);
      if (readingTaken.sampled()) reading.set(coming.shift() ?? 0);
      if (agreedStrobe.sampled()) results.push(agreed.sampled());
    }
    return results;
  };
  for (const node of traitor.faulty) void sim.fork(() => follow(node));
  const correct = range(NODES).filter((node) => !traitor.faulty.includes(node));
  return { results: await Promise.all(correct.map(follow)), ...violations };
}

/** First all sensors read 9. Then the correct ones are split evenly, so that the traitor's word tips the vote. */
export function readingsAround({ faulty: [traitor] }: ByzantineBehaviour): number[][] {
  const split = [5, 5, 6, 6];
  return [range(NODES).map(() => 9), split.toSpliced(traitor, 0, 5)];
}

export const testbench: Testbench<Stack> = async (dut, sim) => {
  const [traitor] = fc.sample(fc.noBias(traitors), { seed: Math.floor(2 ** 31 * sim.random('traitor')()), numRuns: 1 });
  const { results, betweenCorrect } = await runWith(dut, sim, traitor, readingsAround(traitor));
  for (const own of results) deepStrictEqual(own, [9, results[0][1]]);
  deepStrictEqual([...betweenCorrect], []);
};
