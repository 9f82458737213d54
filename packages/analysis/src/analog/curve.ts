import type { LatchModel } from './integrate.js';
import { picosecondsIn } from './latch-chain.js';
import { fitDecay } from './regression.js';

/** One run of a search, which cuts its interval in two. */
export interface Cut {
  /** Where, from 0 at the interval's early end to 1 at its late one. */
  readonly position: number;
  /** The end that it has replaced. */
  readonly replaced: 'early' | 'late';
  readonly isPredicted: boolean;
  /** Of the interval before the cut, in seconds. */
  readonly log10Width: number;
  /** In picoseconds, of the last stage. */
  readonly settlingTime?: number;
}

export interface CurvePoint {
  /** In picoseconds, of the last stage. */
  readonly settlingTime: number;
  /** Of the full width, in seconds, of the window of data edges that settle later than that. */
  readonly log10Window: number;
}

/** settlingTime = pulse + `tau` × ln(`window` / the window that settles later). Both are in picoseconds. */
export interface CurveFit {
  readonly tau: number;
  readonly window: number;
  /** `log10Window` of the fitted line, at a settling time such as `'5.5ns'`. */
  log10WindowAt(settlingTime: string): number;
}

export const LOG10_PICOSECOND = -12;

export const keptBy = ({ position, replaced }: Pick<Cut, 'position' | 'replaced'>): number =>
  replaced === 'early' ? 1 - position : position;

/** Works each run's distance from the balance out backwards, from the middle of the last interval. No times are subtracted. */
export function curveOf(cuts: readonly Cut[]): CurvePoint[] {
  const points: CurvePoint[] = [];
  // The parts of the interval to each side of the balance. As 1 − the other, one would lose its digits.
  let [before, after] = [0.5, 0.5];
  for (const cut of cuts.toReversed()) {
    const { position, replaced, log10Width, settlingTime } = cut;
    [before, after] = [before * keptBy(cut), after * keptBy(cut)];
    const log10Window = log10Width + Math.log10(2 * (replaced === 'early' ? before : after));
    if (settlingTime !== undefined) points.push({ settlingTime, log10Window });
    if (replaced === 'early') before += position;
    else after += 1 - position;
  }
  return points.sort((a, b) => a.settlingTime - b.settlingTime);
}

/** Leaves out the runs that the last clock edge still shapes, and those too near the final interval to be placed. */
export function fitOf(
  { stages, pulse }: LatchModel,
  curve: readonly CurvePoint[],
  log10Width: number,
): CurveFit | undefined {
  const deep = curve.filter(
    ({ settlingTime, log10Window }) =>
      settlingTime > (stages + 0.5) * pulse && log10Window > log10Width + Math.log10(200),
  );
  if (deep.length < 3) return undefined;
  const { tau, window } = fitDecay(
    deep.map(({ settlingTime, log10Window }) => [(log10Window - LOG10_PICOSECOND) * Math.LN10, settlingTime - pulse]),
  );
  const log10WindowAt = (time: string): number =>
    LOG10_PICOSECOND + Math.log10(window) - (picosecondsIn(time, 'The settling time') - pulse) / tau / Math.LN10;
  return { tau, window, log10WindowAt };
}
