// What the timed engine and the timing analyser know about a cell. All times are in femtoseconds, and may have fractions.

export interface DelayRange {
  readonly min: number;
  readonly max: number;
}

/** By the level that the output goes to. */
export interface EdgeDelays {
  readonly rise: DelayRange;
  readonly fall: DelayRange;
}

/** When a delay is taken from its range: once, anew for each edge, or once as one of its two ends. */
export const DRAWS = ['instance', 'edge', 'extreme'] as const;
export type Draw = (typeof DRAWS)[number];

export interface FlipFlopModel {
  readonly clockToOutput: DelayRange;
  readonly setup: number;
  readonly hold: number;
  /** With it, a change near the edge makes the output late. Without it, one inside the set-up or hold time is a violation. */
  readonly resolution?: {
    readonly tau: number;
    readonly halfWindow: number;
    /** The middle of the window, counted from the clock's edge. */
    readonly balance: number;
    readonly meanwhile: 'hold' | 'x';
    readonly outcome: 'order' | 'coin';
  };
  /** What it takes for a bit that is unknown, or that has changed within the set-up or hold time. */
  readonly unknown: 'x' | 'coin';
  readonly onViolation: 'fail' | 'log';
}
