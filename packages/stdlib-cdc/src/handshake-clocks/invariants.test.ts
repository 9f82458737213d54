import { checkCrossings } from '@plesio/analysis';
import { expect, test } from 'vitest';
import { benchOf } from '../../../../studies/handshake-clocks/bench.js';
import { clockOfAndPassivator, CONTROLS, failuresOf } from '../../../../studies/handshake-clocks/controls.js';
import { randomSystems } from '../../../../studies/handshake-clocks/random-systems.js';
import { programOf } from '../../../../studies/handshake-clocks/sequencer.js';
import { designOf } from '../../../../studies/handshake-clocks/systems.js';

// The bench holds each run to a model of the memories, to the least clock phase, and to set-up and hold at every flip-flop.

test.each([
  ['always', 1, 1],
  ['conditional', 1, 1],
  ['posted', 1, 1],
  ['multi', 1, 3],
  ['shared', 2, 1],
  ['simple crossbar', 2, 2],
  ['crossbar', 3, 2],
  ['bus', 3, 2],
])('%s, %d by %d, keeps the invariants, also after a reset at any moment', async (kind, processors, memories) => {
  const [system] = randomSystems({ kind, processors, memories }, 1, 30, kind.length + processors);
  const steps = system.programs.flat().filter(({ memory }) => memory !== undefined);
  const bench = benchOf(system);
  for (const options of [{ delays: 'edge' }, { delays: 'extreme', resetAfter: 9137 }]) {
    const { accesses, readsChecked } = await bench(options);
    expect([accesses.flat().length, readsChecked]).toEqual([steps.length, steps.filter(({ write }) => !write).length]);
  }
});

test.each([
  ['multi', 1, 2],
  ['shared', 2, 1],
  ['crossbar', 3, 2],
])('%s, %d by %d, has no finding', (kind, processors, memories) => {
  const [system] = randomSystems({ kind, processors, memories }, 1, 10);
  expect(checkCrossings(designOf(system)).findings).toEqual([]);
});

test('an exact tie at a mutex that resolves for many periods costs only time', async () => {
  const programs = ['W R W R', 'W R R W'].map(programOf);
  const system = { kind: 'crossbar', halfPeriods: [600, 600], cycleTimes: [2000], programs, timing: { tau: '2ns' } };
  const bench = benchOf(system);
  const winners = new Set();
  for (const seed of [1, 2, 3, 4, 5, 6]) {
    const { ties, accesses, readsChecked } = await bench({ seed });
    expect([ties > 0, accesses[0][0].time > 25_000, readsChecked]).toEqual([true, true, 4]);
    winners.add(accesses[0][0].processor);
  }
  expect(winners.size).toBe(2);
});

test('two processors that overtake each other in trees of arbiters do not wait for each other for ever', async () => {
  // A tie with the second holds up the first one's read. The third passes it there, and queues behind it at the other memory.
  const programs = ['R0 R1 S S', 'R0 S S S', 'S S R1 R0'].map(programOf);
  const system = { kind: 'crossbar', halfPeriods: [600, 600, 600], cycleTimes: [900, 900], programs };
  const { accesses, readsChecked } = await benchOf({ ...system, timing: { tau: '2ns' } })();
  expect([accesses[0][0].processor, accesses[1][0].processor, readsChecked]).toEqual([2, 0, 5]);
});

test.each(CONTROLS)('$name is caught', async (control) => {
  expect(await failuresOf(control, 1, true)).toEqual([expect.stringMatching(control.symptom)]);
});

test.each(['always', 'conditional', 'posted', 'crossbar'])(
  'without its fault, the control for %s passes',
  async (kind) => {
    expect(await failuresOf({ kind }, 1, false)).toEqual([undefined]);
  },
);

test('an AND in place of the passivator cuts the clock short', async () => {
  expect(await clockOfAndPassivator('1ns', '0.9ns')).toEqual({ high: 300, period: 1100 });
});
