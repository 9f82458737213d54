import fc from 'fast-check';
import { Bool, deriveDomain, Domain, Input, instance, Module, Output } from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import { ClearSequencer, ResetBridge } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { clocking } from 'plesio/testing';
import { expect, test } from 'vitest';

const SIDES = ['source', 'destination'];
const [Required, Advised] = ['required', 'advised'].map((resetRules) => ClearSequencer({ resetRules }));
const ONE_CLOCK = { clocks: { source: '10ns', destination: '10ns' }, metastability: false };

async function completeRound(sim, { source }) {
  await sim.tick(1, source);
  source.clear.set(true);
  await sim.tick(1, source);
  source.clear.set(false);
  await sim.until(() => source.cleared.get(), { domain: source });
  await sim.tick(1, source);
}

/** The outputs that are high at some edge from now on. */
function outputsSeen(sim, dut) {
  const seen = new Set();
  for (const side of SIDES) {
    sim.fork(async () => {
      for (;;) {
        await sim.tick(1, side);
        for (const name of ['clearing', 'clearPulse', 'cleared'])
          if (dut[side][name].get()) seen.add(`${side} ${name}`);
      }
    });
  }
  return seen;
}

/** After one round, resets each side from one edge of the source to another. */
const afterResets = (design, spans, options = ONE_CLOCK) =>
  simulate(design, { reset: 5, ...options }, async (dut, sim) => {
    await completeRound(sim, dut);
    const seen = outputsSeen(sim, dut);
    for (let edge = 0; edge < 60; edge++, await sim.tick())
      for (const [side, [from, to]] of Object.entries(spans)) sim.setReset(edge >= from && edge < to, side);
    return [...seen];
  });

test('resets that keep the rules give no pulse, in any order of release, and the block works afterwards', () =>
  fc.assert(
    fc.asyncProperty(
      clocking(Advised),
      fc.shuffledSubarray(SIDES, { minLength: 2 }),
      fc.nat(2),
      (options, order, lag) =>
        simulate(Advised, options, async (dut, sim) => {
          await completeRound(sim, dut);
          const seen = outputsSeen(sim, dut);
          sim.setReset(true, order[0]);
          await sim.tick(lag, order[1]);
          sim.setReset(true, order[1]);
          await Promise.all(SIDES.map((side) => sim.tick(4, side)));
          for (const side of SIDES) await sim.tick(lag, side).then(() => sim.setReset(false, side));
          await Promise.all(SIDES.map((side) => sim.tick(8, side)));
          expect([...seen]).toEqual([]);
          await completeRound(sim, dut);
          expect(seen.size).toBe(6);
        }),
    ),
    { seed: 1, numRuns: 40 },
  ));

test('a reset of the source alone gives a false pulse', async () => {
  const seen = await afterResets(Required, { source: [0, 8] }, { ...ONE_CLOCK, assertions: false });
  expect(seen).toContain('destination clearPulse');
});

test.each([
  [{ source: [0, 8] }, /reset together, for at least 3 cycles/],
  [{ destination: [0, 8] }, /reset together, for at least 3 cycles/],
  [{ source: [0, 4], destination: [2, 6] }, /reset together, for at least 3 cycles/],
  [{ source: [0, 4], destination: [1, 4] }, /a reset must last at least 4 cycles/],
])('%j fails the simulation', (spans, message) => expect(afterResets(Required, spans)).rejects.toThrow(message));

test('the shortest legal resets pass, and grow with the stages', async () => {
  expect(await afterResets(Required, { source: [0, 4], destination: [1, 5] })).toEqual([]);
  const long = ClearSequencer({ returnStages: 4 });
  expect(await afterResets(long, { source: [0, 5], destination: [0, 5] })).toEqual([]);
  await expect(afterResets(long, { source: [0, 4], destination: [0, 4] })).rejects.toThrow(/at least 5 cycles/);
});

test('it is cycles of the slower clock that count', async () => {
  const options = { clocks: { source: '10ns', destination: '50ns' } };
  expect(await afterResets(Required, { source: [0, 20], destination: [0, 20] }, options)).toEqual([]);
  await expect(afterResets(Required, { source: [0, 15], destination: [0, 20] }, options)).rejects.toThrow(/must last/);
});

test.each([
  ['source', 'destination', ['destination clearPulse']],
  // The start and the end of a round flip together, which is no new round.
  ['destination', 'source', []],
])('after the %s, a late reset of the %s is legal but not advised', async (first, second, falsePulses) => {
  const lateBy = (edges) => ({ [first]: [0, 20], [second]: [edges, 20] });
  expect(await afterResets(Advised, lateBy(2))).toEqual([]);
  await expect(afterResets(Advised, lateBy(3))).rejects.toThrow(/must follow within 3 cycles/);
  expect(await afterResets(Required, lateBy(9))).toEqual(falsePulses);
});

test('a request in the first cycle is not advised', () =>
  expect(
    simulate(Advised, ONE_CLOCK, async (dut, sim) => {
      dut.destination.clear.set(true);
      await sim.tick(2);
    }),
  ).rejects.toThrow(/first cycle after reset/));

test('behind a ResetBridge, one cycle of either reset is enough', () => {
  const side = Domain({ clear: Input(Bool), cleared: Output(Bool) });
  const design = Module('Bridged', { source: side, destination: side }, (io) => {
    const { a, b } = instance(ResetBridge(), { a: io.source, b: io.destination });
    const sequencer = instance(Required, {
      source: deriveDomain(io.source, { resetWhen: a.reset }),
      destination: deriveDomain(io.destination, { resetWhen: b.reset }),
    });
    for (const name of SIDES) {
      sequencer[name].clear.set(io[name].clear);
      io[name].cleared.set(sequencer[name].cleared);
    }
  });
  expect(checkCrossings(design).findings).toEqual([]);
  return fc.assert(
    fc.asyncProperty(clocking(design), fc.constantFrom(...SIDES), (options, name) =>
      simulate(design, options, async (dut, sim) => {
        for (let round = 0; round < 2; round++) {
          for (const each of SIDES) await sim.tick(14, each);
          await completeRound(sim, dut);
          await sim.reset(1, name);
        }
      }),
    ),
    { seed: 1, numRuns: 40 },
  );
});
