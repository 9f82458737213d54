import { range, type Ratio } from '@plesio/hdl-core';
import { framesOf, halfPeriods } from '../logic/burst.js';

/** What a tester does at one instant of a burst. */
export interface BurstStep {
  /** Since the step before, in femtoseconds. */
  readonly wait: bigint;
  /** The level of each clock from then on. */
  readonly levels: readonly boolean[];
  /** The frame whose inputs are applied now. */
  readonly inputs?: number;
}

/** Half a cycle of the shift clock, and half of each pause around a burst: one period of the slowest clock. */
export const paceOf = (periods: readonly Ratio[]): bigint =>
  periods.map((period) => halfPeriods(period, 2)).reduce((a, b) => (a > b ? a : b));

/** Every pulse is half a period long. Inputs that are not held change halfway between two frames. */
export function stepsOf(periods: readonly Ratio[], pulses: readonly number[], holdsInputs: boolean): BurstStep[] {
  const edges = pulses.map((count, clock) => range(2 * count).map((edge) => halfPeriods(periods[clock], edge)));
  const frames = holdsInputs ? [] : framesOf(periods, pulses);
  const changes = new Map(frames.slice(1).map(({ time }, before) => [(frames[before].time + time) / 2n, before + 1]));
  const times = [...new Set([...edges.flat(), ...changes.keys()])].sort((a, b) => Number(a - b));
  return times.map((time, step) => ({
    wait: step === 0 ? 0n : time - times[step - 1],
    levels: edges.map((own) => own.filter((edge) => edge <= time).length % 2 === 1),
    inputs: changes.get(time),
  }));
}
