import { checkInteger, checkOptionNames, refuseOption } from '@plesio/hdl-core';
import { describeValue, readRate } from '@plesio/hdl-core/internal';
import { listOf, secondsOf } from './quantities.js';

/** What a meter has counted at one clock. */
export interface MeterReading {
  /** A frequency or a period. */
  readonly clock: string;
  /** For how many cycles it has counted, summed over its copies. */
  readonly cycles: number;
  readonly count: number;
}

export interface FitOptions {
  /** Changes of the data in a second, as a frequency or as the time between two. It is the same for all readings. */
  readonly changeRate: string;
  /** From the clock's edge to the early sample's input, with clock-to-output and set-up. The window needs it. */
  readonly delay?: string;
  /** The part of a period after which the early sample is taken. By default 0.5. */
  readonly duty?: number;
}

/** Times are in seconds. */
export interface MetastabilityFit {
  readonly tau: number;
  /** The standard error of `tau`, if the counts are Poisson's. */
  readonly tauError: number;
  /** A meter sees the half of the events that end on the other value, so this is what its counts give. */
  readonly halfWindow?: number;
  readonly window?: number;
  /** How many readings were used. One without a count has no logarithm, and one without slack counts every change. */
  readonly readings: number;
}

/**
 * Fits count = cycles × changeRate × halfWindow × exp(−(duty × period − delay) / tau) to a meter's readings.
 * The variance of the logarithm of a count is its inverse, so each reading is weighted by its count.
 */
export function fitMetastability(readings: readonly MeterReading[], options: FitOptions): MetastabilityFit {
  checkOptionNames('fitMetastability', options, ['changeRate', 'delay', 'duty']);
  const changeRate = readRate(options.changeRate, 'changeRate');
  const delay = options.delay === undefined ? undefined : secondsOf(options.delay, 'delay');
  const { duty = 0.5 } = options;
  if (!(Number.isFinite(duty) && duty > 0 && duty < 1))
    refuseOption(`duty must be a number between 0 and 1, not ${describeValue(duty)}.`);

  const points = listOf('readings', readings, 2)
    .map((reading) => {
      checkOptionNames('A reading', reading, ['clock', 'cycles', 'count']);
      const cycles = checkInteger('cycles', reading.cycles, { min: 1 });
      const count = checkInteger('count', reading.count, { max: cycles });
      return { time: duty / readRate(reading.clock, 'clock'), log: Math.log(count / cycles), count };
    })
    .filter(({ time, count }) => count > 0 && time >= (delay ?? 0));
  if (new Set(points.map(({ time }) => time)).size < 2)
    refuseOption(
      'A fit needs counts above 0 at two clocks or more, each of which leaves some slack.',
      'Count for longer, or at other clocks.',
    );

  const sum = (term: (point: (typeof points)[number]) => number): number =>
    points.reduce((total, point) => total + point.count * term(point), 0);
  const weight = sum(() => 1);
  const [meanTime, meanLog] = [sum(({ time }) => time) / weight, sum(({ log }) => log) / weight];
  const spread = sum(({ time }) => (time - meanTime) ** 2);
  const tau = -spread / sum(({ time, log }) => (time - meanTime) * (log - meanLog));
  if (!(tau > 0 && Number.isFinite(tau)))
    refuseOption('The counts do not fall as the period grows, so they are not those of metastability.');

  const fit = { tau, tauError: tau ** 2 / Math.sqrt(spread), readings: points.length };
  if (delay === undefined) return fit;
  const halfWindow = Math.exp(meanLog + (meanTime - delay) / tau) / changeRate;
  return { ...fit, halfWindow, window: 2 * halfWindow };
}
