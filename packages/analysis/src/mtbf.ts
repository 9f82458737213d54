import type { MtbfClaim } from '@plesio/hdl-core/internal';

/** All in seconds. */
export interface ChainTiming {
  readonly stages: number;
  readonly period: number;
  /** The mean time between two changes of the input. */
  readonly changeInterval: number;
}

/** The natural logarithm of a chain's mean time between failures in seconds, which is often too large for a number. */
export function logMtbf({ tau, window, setup }: MtbfClaim, { stages, period, changeInterval }: ChainTiming): number {
  const resolution = (stages - 1) * Math.max(0, period - setup);
  return resolution / tau - Math.log(window / period / changeInterval);
}
