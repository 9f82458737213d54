import { refuseOption } from '@plesio/hdl-core';
import { describeValue, parseFineTime } from '@plesio/hdl-core/internal';

/** In seconds. */
export const FEMTOSECOND = 1e-15;
const SECONDS_PER_YEAR = 365 * 24 * 3600;

/** A mean time between failures. */
export interface Mtbf {
  /** `Infinity` above 1e308, and if nothing can fail. */
  readonly seconds: number;
  /** Of 365 days. */
  readonly years: number;
  /** The decimal logarithm of `seconds`, which does not overflow. */
  readonly log10Seconds: number;
}

/** From the natural logarithm of its seconds. */
export const mtbfOfLog = (log: number): Mtbf => ({
  seconds: Math.exp(log),
  years: Math.exp(log - Math.log(SECONDS_PER_YEAR)),
  log10Seconds: log / Math.LN10,
});

export const logOfYears = (years: number): number => Math.log(years) + Math.log(SECONDS_PER_YEAR);

export const secondsOf = (text: unknown, name: string): number => parseFineTime(text, name) / 1e15;

/** A slack may be negative. */
export function signedSecondsOf(text: unknown, name: string): number {
  const magnitude = typeof text === 'string' ? /^\s*-([\d.].*)/.exec(text)?.[1] : undefined;
  return magnitude === undefined ? secondsOf(text, name) : -secondsOf(magnitude, name);
}

export function listOf<T>(name: string, list: readonly T[], least: number): readonly T[] {
  const given: unknown = list;
  if (!Array.isArray(given)) refuseOption(`${name} must be a list, not ${describeValue(given)}.`);
  if (list.length < least) refuseOption(`${name} must list at least ${least}, not ${list.length}.`);
  return list;
}

const UNITS = Object.entries({ years: SECONDS_PER_YEAR, days: 86_400, hours: 3600 });

/** To three digits, such as `2.03 hours` or `4.1e412 years`. */
export function formatMtbf({ log10Seconds }: Pick<Mtbf, 'log10Seconds'>): string {
  if (log10Seconds === Infinity) return 'unlimited';
  const [unit, size] = UNITS.find(([, each]) => log10Seconds >= Math.log10(2 * each)) ?? ['s', 1];
  const log = log10Seconds - Math.log10(size);
  if (log > -3 && log < 6) return `${Number((10 ** log).toPrecision(3))} ${unit}`;
  const [digits, carry] = (10 ** (log - Math.floor(log))).toExponential(2).split('e');
  return `${Number(digits)}e${Math.floor(log) + Number(carry)} ${unit}`;
}

/** Seconds to four digits, such as `12.5 ns`. */
export function formatSpan(seconds: number): string {
  const [unit, size] = Object.entries({ s: 1, ms: 1e-3, us: 1e-6, ns: 1e-9 }).find(
    ([, each]) => Math.abs(seconds) >= each * 0.99995,
  ) ?? ['ps', 1e-12];
  return `${Number((seconds / size).toPrecision(4))} ${unit}`;
}
