// The inequalities of Hofstätter, "Solving the Labeling Problem" (2013), and of Dolev, Függer, Lenzen and Schmid,
// "Fault-tolerant Algorithms for Tick-Generation in Asynchronous Logic: Robust Pulse Generation" (2011).

/** Each timeout with its symbol, in the order in which they can be worked out. */
export const SYMBOLS = {
  t1: 'T1',
  tSleep: 'Tsleep',
  tRecover: 'Trecover',
  tInit: 'Tinit',
  tSupport: 'Tsupport',
  tSuspect: 'Tsuspect',
  tSuppResync: 'TsuppResync',
  t2Quick: 'T2⁺',
  t1Quick: 'T1⁺',
  t3Quick: 'T3⁺',
  t2: 'T2',
  t6: 'T6',
  t3: 'T3',
  t4: 'T4',
  t5: 'T5',
  t7: 'T7',
  r1: 'R1',
  r2: 'R2',
  r3Min: 'R3min',
  r3Max: 'R3max',
} as const;

export type TimeoutName = keyof typeof SYMBOLS;
export type Revision = '2013' | '2011';

/** With `=`, the timeout is the formula rounded up, since other constraints count on its being no longer. */
export type Constraint = readonly [
  name: string,
  subject: TimeoutName | 'modulus',
  relation: '≥' | '=',
  formula: string,
];

const SHARED: readonly Constraint[] = [
  ['C1', 't1', '≥', '4ϑd'],
  ['C6', 't4', '≥', 'T3'],
  ['C8', 't7', '≥', '(4ϑ − 2)T1 + ϑ(T2 + T4 + T5) + T6 + 2ϑd'],
  ['C9', 'r1', '≥', 'ϑT7 + (4ϑ² + 8ϑ)d'],
  ['C9', 'r1', '≥', 'ϑ(2T1 + 2T2 + 2T4 + T5 + 12d) − 2T1'],
  ['C11', 'r3Min', '=', 'ϑ(R2 + 3d)'],
  ['C11', 'r3Max', '=', 'R3min + 8(1 − λ)R2'],
  ['D1', 'tRecover', '=', 'ϑ(2T1 + 3d)'],
  ['D2', 'tInit', '=', 'ϑd'],
  ['D3', 'tSupport', '=', '2ϑd'],
  ['D4', 'tSuppResync', '=', '4ϑd'],
];

export const CONSTRAINTS: Readonly<Record<Revision, readonly Constraint[]>> = {
  2013: [
    ...SHARED,
    ['D5', 'tSleep', '=', '(2ϑ + 1)T1'],
    ['C2', 't2', '≥', '3ϑΔg + 7ϑd'],
    ['C3', 't2', '≥', '(2ϑΔg + (ϑ − 1)T1 + 2ϑd − λ((ϑ − 1)T1 + ϑd)) / (1 − λ)'],
    ['C4', 't6', '≥', 'ϑT2 − 2ϑT1 + 2ϑd'],
    ['C5', 't3', '≥', '(2ϑ² + 4ϑ)T1 − T2 + ϑT6 + 7ϑd'],
    ['C7', 't5', '≥', '(ϑ − 1)T2 − T3 + ϑT4 + 7ϑd'],
    ['C7', 't5', '≥', '(ϑ − 1)T1 + ϑ(T2 + T4) − T6'],
    ['C10', 'r2', '≥', '2ϑ(R1 + 6Δg + T1 + (8ϑ + 11)d)(n − f) / (1 − λ)'],
  ],
  // C8 and C9 are not in the 2011 paper. Without them T7 can expire before T6 while other nodes still cycle.
  2011: [
    ...SHARED,
    ['D5', 'tSleep', '=', '(ϑ + 1)T1'],
    ['D6', 'tSuspect', '=', '2ϑd'],
    ['A1', 't2', '≥', '(3ϑ + 1 − 1/ϑ)T1 + T5'],
    ['A2', 't2', '≥', '((4ϑ³ + 28ϑ² + 4ϑ)d − ϑλ(8ϑ² + ϑ)d) / (1 − ϑλ)'],
    ['A3', 't6', '≥', 'ϑ((ϑ + 1)T1 + T2 + 6d)'],
    ['A4', 't3', '≥', '(2ϑ² + 3ϑ − 1)T1 − T2 + ϑ(T6 + 5d)'],
    ['A5', 't5', '≥', '(ϑ² + ϑ − 2)T1 + ϑ(T2 + T4 + 9d) − T6'],
    ['A6', 't7', '≥', '(ϑ − 1)T2 + ϑ((1 + 2/ϑ − ϑ)T1 + T4 + T5 + T6 + 10d)'],
    ['A7', 'r2', '≥', '2ϑ(R1 + (ϑ + 2)T1 + T2/ϑ + (8ϑ + 9)d)(n − f) / (1 − λ)'],
  ],
};

export const LEAST_MODULUS = '(ϑ(T2 + T3 + 3d) + T1⁺ − T2⁺) / (T1⁺ + T3⁺)';

export const QUICK_CONSTRAINTS: readonly Constraint[] = [
  ['Q1', 't2Quick', '≥', 'ϑ(3d + 3d⁺max)'],
  ['Q2', 't1Quick', '≥', 'ϑ(T2⁺ + Σ⁺ + 3d + d⁺max)'],
  ['Q3', 't3Quick', '≥', 'ϑ(T1⁺ + d⁺max)'],
  ['Q4', 'modulus', '≥', LEAST_MODULUS],
  ['Q4', 't4', '≥', 'ϑM(T1⁺ + T3⁺ + Σ⁺ + 4d⁺max) − T2 + 3ϑd'],
];

/** Δg: for how long before a resynchronisation point no node may have gone to sleep. */
export const SLEEP_FREE: Readonly<Record<Revision, string>> = { 2013: '(2ϑ + 3)T1 + 2d', 2011: '(ϑ + 3)T1' };
