import {
  assert,
  Bool,
  Input,
  instance,
  Module,
  Output,
  range,
  Reg,
  RegNext,
  UInt,
  unpack,
  Vec,
  when,
  zeroOf,
} from '@plesio/hdl-core';
import { simulate } from '@plesio/sim';
import { prove } from '@plesio/toolchain';
import { describe, expect, test } from 'vitest';
import { atLeast } from '../clockless/threshold-gate.js';
import { moduloCounter } from '../logic/counter.js';
import { allOf, anyOf } from '../logic/tree.js';
import { MaskedVote, PhaseKingConsensus, RandomizedBinaryConsensus, SerialValueReduction } from './index.js';

const same = (words) => allOf(words.map((word) => word.eq(words[0])));

/** Each gives what a node has decided on, and what must hold of all correct nodes whatever their values. */
const REDUCTION = {
  keeps: (node, value) => node.trusted.and(node.candidate.eq(value)),
  always: (all) => anyOf(all.map((node) => node.trusted)).implies(same(all.map((node) => node.candidate))),
  shown: (node) => node.trusted,
};
const VALIDITY = {
  keeps: (node, value) => node.decision.eq(value),
  always: () => Bool.of(true),
  shown: (node) => node.decision,
};
const CONSENSUS = { ...VALIDITY, always: (all) => same(all.map((node) => node.decision)) };

/** The correct nodes of a system, which assert a theorem. `lies[j]` has a bit for each of them from the faulty node j. */
function groupOf(blockOf, { keeps, always, shown }, { nodes = 4, faults = 1, faulty, type = Bool }) {
  const correct = range(nodes).filter((node) => !faulty.includes(node));
  const ports = {
    start: Input(Bool),
    values: Input(Vec(type, correct.length)),
    lies: Input(Vec(UInt(correct.length), faulty.length)),
    done: Output(Bool),
    results: Output(Vec(Bool, correct.length)),
  };
  return Module('Group', ports, (io) => {
    const all = correct.map((index) => instance(blockOf(index), { name: `node${index}` }));
    all.forEach((node, at) => {
      node.start.set(io.start);
      node.value.set(io.values[at]);
      faulty.forEach((liar, which) => node.rx[liar].set(io.lies[which].bit(at)));
      correct.forEach((sender, which) => node.rx[sender].set(all[which].tx));
      io.results[at].set(shown(node));
    });
    const values = RegNext(io.values, { enable: io.start });
    const hasStarted = Reg(Bool, { reset: false });
    when(io.start, () => hasStarted.set(true));
    io.done.set(all[0].done);
    when(hasStarted.and(all[0].done), () => {
      assert(always(all), 'agreement');
      for (const value of values) {
        const isCommon = atLeast(
          values.map((other) => other.eq(value)),
          nodes - faults,
        );
        assert(isCommon.implies(allOf(all.map((node) => keeps(node, value)))), 'validity');
      }
    });
  });
}

/** One run from some values, under random lies. Gives the edges that it took. */
async function run(dut, sim, values, random) {
  dut.values.set(values);
  dut.start.set(true);
  await sim.tick();
  dut.start.set(false);
  let edges = 0;
  for (; !dut.done.get(); edges++) {
    dut.lies.set(dut.lies.get().map(() => Math.floor(random() * 2 ** values.length)));
    await sim.tick();
  }
  await sim.tick();
  return edges;
}

const CLOCK = { clock: '100MHz', seed: 1 };

test.each([
  [7, 2, 'popcount'],
  [4, 0, 'odd-even'],
])('a vote of %d with %d faults is right for every mask and word', (nodes, faults, style) =>
  simulate(MaskedVote({ nodes, faults, style }), {}, (dut) => {
    const onesIn = (word) => range(nodes).filter((bit) => (word >> bit) & 1).length;
    const wrong = range(4 ** nodes).filter((both) => {
      const [mask, data] = [both >> nodes, both % 2 ** nodes];
      dut.mask.set(mask);
      dut.data.set(data);
      const [ones, most] = [onesIn(mask & data), Math.max(onesIn(mask & data), onesIn(mask & ~data))];
      return (
        dut.quorum.get() !== most >= nodes - faults ||
        dut.supported.get() !== most > faults ||
        dut.value.get() !== ones > faults
      );
    });
    expect(wrong).toEqual([]);
  }),
);

/** Runs a group once for each choice of its values, and of its lies in the rounds that follow these edges. */
function sweep(group, { type, correct, faulty, edges }) {
  const [Values, Lies] = [Vec(type, correct), Vec(UInt(correct), faulty)];
  const [bits, period] = [Values.width + edges.length * Lies.width, edges.at(-1) + 4];
  const Sweep = Module('Sweep', { runs: Output(UInt(32)) }, (io) => {
    const all = instance(group);
    const timer = moduloCounter(period);
    const runs = Reg(UInt(32), { reset: 0 });
    when(timer.wraps.and(all.done), () => runs.set(runs.add(1)));
    all.start.set(timer.value.eq(0));
    all.values.set(unpack(Values, runs.resize(Values.width)));
    all.lies.set(zeroOf(Lies));
    edges.forEach((edge, at) => {
      const lies = unpack(Lies, runs.shr(Values.width + at * Lies.width).resize(Lies.width));
      when(timer.value.eq(edge + 1), () => all.lies.set(lies));
    });
    io.runs.set(runs);
  });
  return simulate(Sweep, CLOCK, async (dut, sim) => {
    await sim.tick(period * 2 ** bits);
    expect(dut.runs.get()).toBe(2 ** bits);
  });
}

describe('with 4 nodes, for every value and lie', () => {
  test('the reduction of one bit bears one faulty node, and not two', async () => {
    const [type, edges] = [UInt(1), [1, 3, 4]];
    const reduction = SerialValueReduction({ type, stages: 1 });
    const sweepWith = (faulty) =>
      sweep(
        groupOf(() => reduction, REDUCTION, { faulty, type }),
        { type, correct: 4 - faulty.length, faulty: faulty.length, edges },
      );
    await sweepWith([0]);
    await expect(sweepWith([0, 1])).rejects.toThrow('agreement');
  });

  // Together the first two are the theorem: one of the kings is correct, and no later phase undoes its work.
  test('a phase brings agreement if its king is correct, and keeps it under any king', async () => {
    const phase = PhaseKingConsensus({ stages: 1, phases: 1, unchecked: true });
    const sweepWith = (theorem, faulty) =>
      sweep(
        groupOf(() => phase, theorem, { faulty }),
        { type: Bool, correct: 3, faulty: 1, edges: [1, 2, 3, 4] },
      );
    await sweepWith(CONSENSUS, [3]);
    await sweepWith(VALIDITY, [0]);
    await expect(sweepWith(CONSENSUS, [0])).rejects.toThrow('agreement');
  });
});

// These take most of a minute.
describe.runIf(process.env.PLESIO_LONG)('with 4 nodes, for every first state too', () => {
  // Both edges of the clock are steps. The failures show that this depth reaches the end of a run.
  const resultOf = async (group, edges) => (await prove(group, { depth: 2 * edges + 8 })).result;
  const reduction = SerialValueReduction({ type: UInt(2), stages: 1 });
  const kings = PhaseKingConsensus({ stages: 1 });

  test.each([
    [[0], true],
    [[0, 1], false],
  ])('the reduction with the faulty nodes %j keeps its promise: %s', async (faulty, holds) => {
    const group = groupOf(() => reduction, REDUCTION, { faulty, type: UInt(2) });
    expect((await resultOf(group, 8)) !== 'failed').toBe(holds);
  });

  test.each([
    [[0], true],
    [[1], true],
    [[0, 1], false],
  ])('Phase King with the faulty nodes %j keeps its promise: %s', async (faulty, holds) => {
    const group = groupOf(() => kings, CONSENSUS, { faulty });
    expect((await resultOf(group, 11)) !== 'failed').toBe(holds);
  });
});

test.each([
  { nodes: 7, faults: 2, faulty: [1, 5], stages: 3, width: 2 },
  { nodes: 7, faults: 2, faulty: [], stages: 2, width: 5 },
  { nodes: 1, faults: 0, faulty: [], stages: 1, width: 1 },
])('the reduction and Phase King hold, and take their time, with %j', async ({ faulty, width, ...options }) => {
  const { nodes, faults, stages } = options;
  const type = UInt(width);
  const [reduction, kings] = [SerialValueReduction({ ...options, type }), PhaseKingConsensus(options)];
  const systems = [
    [groupOf(() => reduction, REDUCTION, { ...options, faulty, type }), 2 * (width + stages + 1), 2 ** width],
    [groupOf(() => kings, CONSENSUS, { ...options, faulty }), (faults + 1) * (3 * stages + 2) + 1],
  ];
  for (const [group, edges, words] of systems) {
    await simulate(group, CLOCK, async (dut, sim) => {
      const random = sim.random('runs');
      const draw = () => (words ? Math.floor(words * random()) : random() < 0.5);
      const seen = new Set();
      for (let runs = 0; runs < 60; runs++) {
        const usual = draw();
        const values = range(nodes - faulty.length).map(() => (random() < 0.7 ? usual : draw()));
        expect(await run(dut, sim, values, random)).toBe(edges);
        seen.add(dut.results[0].get());
      }
      expect(seen.size).toBe(words && nodes === 1 ? 1 : 2);
    });
  }
});

test('no node trusts a word that only a bitwise majority would give', () => {
  const reduction = SerialValueReduction({ type: UInt(4) });
  const group = groupOf(() => reduction, REDUCTION, { faulty: [], type: UInt(4) });
  return simulate(group, CLOCK, async (dut, sim) => {
    await run(dut, sim, [0b1110, 0b1101, 0b1011, 0b0111]);
    expect(dut.results.get()).toEqual([false, false, false, false]);
  });
});

describe('the randomised consensus', () => {
  const randomGroup = (options, faulty) =>
    groupOf((index) => RandomizedBinaryConsensus({ ...options, index }), VALIDITY, { ...options, faulty });

  test.each([
    { nodes: 8, faults: 2, stages: 2 },
    { nodes: 7, faults: 2, stages: 1, powerUp: 'clean' },
  ])('always keeps a common value, and mostly settles a split, with %j', (options) =>
    simulate(randomGroup(options, [0, 1]), CLOCK, async (dut, sim) => {
      const random = sim.random('runs');
      const correct = range(options.nodes - 2);
      const outcomes = [];
      for (const turn of range(100)) {
        await run(
          dut,
          sim,
          correct.map(() => turn % 2 === 0),
          random,
        );
        // Where the faulty nodes say 0 throughout, no value has a quorum, and only a coin can end the split.
        const edges = await run(
          dut,
          sim,
          correct.map((at) => at % 2 === 0),
          () => 0,
        );
        expect(edges).toBe(4 * (6 * options.stages + 1) + 1);
        const decisions = new Set(dut.results.get());
        outcomes.push(decisions.size === 1 ? [...decisions][0] : 'split');
      }
      // A node proposes once in 2n - 1 phases, so one run in five has no proposal. The bound is three deviations off.
      expect(outcomes.filter((outcome) => outcome === 'split').length).toBeLessThan(32);
      expect(outcomes).toContain(true);
      expect(outcomes).toContain(false);
    }),
  );

  test('does not let a node that proposes without pause decide', () =>
    simulate(randomGroup({ nodes: 8, faults: 2 }, [0, 1]), CLOCK, async (dut, sim) => {
      const split = range(6).map((at) => at % 2 === 0);
      const flood = () => 0.999;
      await run(dut, sim, split, flood);
      // A proposal of false comes first in each phase, and would win every time.
      let trues = 0;
      for (let runs = 0; runs < 20; runs++) {
        await run(dut, sim, split, flood);
        if (dut.results.get().every(Boolean)) trues++;
      }
      expect(trues).toBeGreaterThan(0);
    }));
});
