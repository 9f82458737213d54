import type { Mtbf } from './quantities.js';

// The formulas, on seconds and hertz. An MTBF is held as the natural logarithm of its seconds, since exp() overflows above 709.

/** How often a flip-flop is upset: `window` is the whole width. */
export interface Exposure {
  readonly window: number;
  readonly frequency: number;
  readonly changeRate: number;
}

/** The time that one latch or flip-flop has to settle, and how fast it does. */
export interface Settling {
  readonly slack: number;
  readonly tau: number;
}

export const exponentOf = (stages: readonly Settling[]): number =>
  stages.reduce((sum, { slack, tau }) => sum + slack / tau, 0);

/** exp(Σ slack / tau) / (window × frequency × changeRate). */
export const logMtbf = ({ window, frequency, changeRate }: Exposure, stages: readonly Settling[]): number =>
  exponentOf(stages) - Math.log(window) - Math.log(frequency) - Math.log(changeRate);

export const logOf = ({ log10Seconds }: Pick<Mtbf, 'log10Seconds'>): number => log10Seconds * Math.LN10;

/** Of parts that fail independently, whose rates of failure add. */
export function logMtbfOfAll(logs: readonly number[]): number {
  const least = logs.reduce((a, b) => Math.min(a, b), Infinity);
  if (!Number.isFinite(least)) return least;
  return least - Math.log(logs.reduce((sum, log) => sum + Math.exp(least - log), 0));
}

/** How many more stages take an MTBF to a target. `Infinity` if a stage adds nothing. */
export function stagesToAdd(log: number, logTarget: number, { slack, tau }: Settling): number {
  if (log >= logTarget) return 0;
  return slack > 0 ? Math.ceil(((logTarget - log) * tau) / slack) : Infinity;
}
