import { elaborate } from 'plesio';
import {
  checkPulseTimeouts,
  HybridStateMachine,
  pulseBounds,
  SelfStabilizingClockNetwork,
  SelfStabilizingClockNode,
  SelfStabilizingPulseNode,
  solvePulseTimeouts,
} from 'plesio/lib';
import { expect, test } from 'vitest';

const PROTOTYPE = { nodes: 8, faults: 2, driftRatio: 1.3, maxDelay: 16, modulus: 132 };
const SYSTEMS = [{}, { modulus: 64 }, PROTOTYPE, { revision: '2011' }];
const NONE = undefined;

const ASSIGNMENTS = {
  t1: [44, 44, 84, 44],
  tSleep: [141, 141, 303, 93],
  tRecover: [130, 130, 281, 130],
  tInit: [11, 11, 21, 11],
  tSupport: [22, 22, 42, 22],
  tSuspect: [NONE, NONE, NONE, 22],
  tSuppResync: [44, 44, 84, 44],
  t2: [3121, 3121, 8913, 3465],
  t3: [951, 951, 6788, 1176],
  t4: [951, 14935, 72145, 1176],
  t5: [1125, 16507, 93990, 1238],
  t6: [3359, 3359, 11411, 3980],
  t7: [9204, 41506, 239284, 10575],
  r1: [10337, 58022, 333238, 11769],
  r2: [443124, 2193515, 35093978, 559178],
  r3Min: [487470, 2412900, 45622234, 615129],
  r3Max: [1124862, 5568061, 87639749, 1419453],
  t1Quick: [NONE, 105, 189, NONE],
  t2Quick: [NONE, 50, 82, NONE],
  t3Quick: [NONE, 121, 253, NONE],
};

test.each(SYSTEMS.map((system, column) => ({ system, column })))('the timeouts of $system', ({ system, column }) => {
  const timeouts = solvePulseTimeouts(system);
  expect(timeouts).toEqual(Object.fromEntries(Object.entries(ASSIGNMENTS).map(([name, row]) => [name, row[column]])));
  expect(checkPulseTimeouts(timeouts, system)).toEqual([]);
  for (const [name, value] of Object.entries(timeouts)) {
    const broken = checkPulseTimeouts({ ...timeouts, [name]: value - 1 }, system);
    expect(broken).toContainEqual(expect.objectContaining({ subject: name, needed: value, actual: value - 1 }));
  }
});

test('the bounds that follow', () => {
  const rounded = (range) => range.map((value) => Number(value.toFixed(2)));
  const [small, clock, prototype, early] = SYSTEMS.map((system) => pulseBounds(system));
  expect([small, clock, prototype, early].map(({ period }) => rounded(period))).toEqual([
    [3681.82, 4142],
    [3681.82, 18126],
    [12045.69, 81170],
    [4199.09, 4711],
  ]);
  expect([clock, prototype].map(({ quick }) => rounded([...quick.period, ...quick.modulus]))).toEqual([
    [195.45, 261, 20.21, 64],
    [330, 477, 46.56, 132],
  ]);
  expect([prototype.skew, prototype.quick.skew, prototype.quick.countSkew]).toEqual([32, 10, 26]);
  expect(small.stabilization(1)).toEqual({ time: expect.closeTo(3.38e6, -4), probability: 7 / 8 });
});

test('times are ticks of the slowest clock, and chosen timeouts are kept', () => {
  const times = { clock: '160ns', maxDelay: '2.56us', maxQuickDelay: '0.8us', minQuickDelay: '100ns' };
  expect(solvePulseTimeouts({ ...PROTOTYPE, ...times })).toEqual(solvePulseTimeouts(PROTOTYPE));
  const timeouts = solvePulseTimeouts({ timeouts: { t2: 5000 } });
  expect([timeouts.t2, timeouts.t6, checkPulseTimeouts(timeouts)]).toEqual([5000, 5426, []]);
  // In 2011, T2 must cover T5, which a long T4 makes longer.
  const circular = { revision: '2011', modulus: 64 };
  const { t2 } = solvePulseTimeouts(circular);
  expect(() => solvePulseTimeouts({ ...circular, timeouts: { t2: t2 - 1 } })).toThrow('A1');
  expect(solvePulseTimeouts({ revision: '2011', timeouts: { t5: 4000 } }).t2).toBe(4150);
  expect(solvePulseTimeouts({ revision: '2011', timeouts: { t4: 50_000 } }).t2).toBeGreaterThan(50_000);
});

test.each([
  [SelfStabilizingPulseNode, { timeouts: { t1: 15 } }, 'C1, T1 ≥ 4ϑd, is broken: t1 must be at least 44, not 15.'],
  [SelfStabilizingPulseNode, { timeouts: { tSleep: 200 } }, 'tSleep must be 141, not 200'],
  [SelfStabilizingPulseNode, { nodes: 6, faults: 2 }, 'n ≥ 3f + 1'],
  [SelfStabilizingPulseNode, { revision: '2011', driftRatio: 1.197 }, 'ϑλ < 1'],
  [SelfStabilizingPulseNode, { driftRatio: 1 }, 'above 1'],
  [SelfStabilizingPulseNode, { maxDelay: 3 }, 'L1'],
  [SelfStabilizingPulseNode, { index: 4 }, 'index must be'],
  [SelfStabilizingPulseNode, { rewrite: (row) => row }, 'needs unchecked'],
  [SelfStabilizingClockNode, { modulus: 20 }, 'modulus must be at least 21, not 20'],
  [SelfStabilizingClockNode, { modulus: 90, timeouts: solvePulseTimeouts({ modulus: 64 }) }, 'Q4, T4 ≥'],
  [SelfStabilizingClockNode, { stages: 4 }, 'L2'],
  [SelfStabilizingClockNode, { form: 'hybrid', driftRatio: 2, modulus: 1000 }, 'H3'],
  [SelfStabilizingClockNetwork, { clock: '10ns', linkDelay: ['0ns', '20ns'] }, 'L2'],
  [SelfStabilizingClockNetwork, { minQuickDelay: 3 }, 'L3'],
  [HybridStateMachine, { gateDelay: '2ns' }, 'H1'],
])('what breaks a constraint is refused: %#', (generator, options, message) => {
  expect(() => elaborate(generator(options))).toThrow(message);
});
