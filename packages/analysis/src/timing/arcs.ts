import type { DelayRange, EdgeDelays } from '@plesio/hdl-core/internal';
import type { TimingNode } from './nodes.js';

/** The level that a bit goes to. */
export type Level = 0 | 1;
export const LEVELS: readonly Level[] = [0, 1];

/** A change at the start of an arc, and one that it can cause at the end. */
export type Turn = readonly [cause: Level, effect: Level];

export const FOLLOWS: readonly Turn[] = [
  [0, 0],
  [1, 1],
];
export const INVERTS: readonly Turn[] = [
  [0, 1],
  [1, 0],
];
export const EITHER: readonly Turn[] = [...FOLLOWS, ...INVERTS];
export const triggeredBy = (cause: Level): Turn[] => LEVELS.map((effect) => [cause, effect]);

/** An edge of the timing graph. Its times are in femtoseconds. */
export interface Arc {
  readonly from: TimingNode;
  readonly to: TimingNode;
  readonly turns: readonly Turn[];
  readonly delay: EdgeDelays;
  /** An arc into a register or latch is one of `clock` or `control`. Timing between clock edges does not pass those. */
  readonly role?: 'clock' | 'control' | 'mutex';
  /** Two changes may take different times from the range. */
  readonly varies?: boolean;
}

export const bothWays = (span: DelayRange): EdgeDelays => ({ rise: span, fall: span });
export const INSTANT: EdgeDelays = bothWays({ min: 0, max: 0 });
export const spanOf = ({ rise, fall }: EdgeDelays, effect: Level): DelayRange => (effect ? rise : fall);

/** From femtoseconds. Rounding drops the dust of sums, which would turn a slack of 0 into a violation. */
export const picoseconds = (femtoseconds: number): number => Math.round(femtoseconds * 1e3) / 1e6 + 0;

export interface PathStep {
  readonly name: string;
  readonly edge: 'rise' | 'fall';
  /** In picoseconds. */
  readonly time: number;
}

export const stepOf = (name: string, level: Level, femtoseconds: number): PathStep => ({
  name,
  edge: level ? 'rise' : 'fall',
  time: picoseconds(femtoseconds),
});
