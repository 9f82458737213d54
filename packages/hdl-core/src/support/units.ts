import { fail } from '../diagnostics/report.js';
import { describeValue } from './describe.js';

/** An exact fraction in lowest terms. Quantities are never held as floating-point numbers. */
export interface Ratio {
  readonly numerator: bigint;
  readonly denominator: bigint;
}

const FEMTOSECONDS_PER_SECOND = 10n ** 15n;
const TIME_UNITS = new Map(Object.entries({ s: 15, ms: 12, us: 9, ns: 6, ps: 3, fs: 0 }));
const FREQUENCY_UNITS = new Map(Object.entries({ hz: 0, khz: 3, mhz: 6, ghz: 9, thz: 12 }));

export function ratio(numerator: bigint, denominator: bigint): Ratio {
  let [a, b] = [numerator < 0n ? -numerator : numerator, denominator];
  while (b > 0n) [a, b] = [b, a % b];
  return { numerator: numerator / a, denominator: denominator / a };
}

/** Reads `2.5e3 ns` as a number and one of the units, or gives nothing. */
function readQuantity(text: unknown, units: ReadonlyMap<string, number>): Ratio | undefined {
  if (typeof text !== 'string') return undefined;
  const plain = text.trim().toLowerCase().replace(/[µμ]/, 'u').replaceAll('_', '');
  const match = /^([+-]?)(?=\.?\d)(\d*)\.?(\d*)(?:e([+-]?\d{1,2}))?\s*([a-z]+)$/.exec(plain);
  const unit = match ? units.get(match[5]) : undefined;
  if (!match || unit === undefined) return undefined;
  const exponent = unit + Number(match.at(4) ?? 0) - match[3].length;
  const digits = BigInt(match[1] + match[2] + match[3]);
  return exponent >= 0 ? ratio(digits * 10n ** BigInt(exponent), 1n) : ratio(digits, 10n ** BigInt(-exponent));
}

function refuse(what: string, text: unknown, expected: string, examples: (number: string) => string): never {
  const bare =
    typeof text === 'number' || typeof text === 'bigint' || typeof text === 'string' ? String(text).trim() : '';
  if (/^\d+(\.\d+)?$/.test(bare)) fail('bad-option', `${what} ${bare} has no unit.`, `Write ${examples(bare)}.`);
  return fail('bad-option', `${what} must be ${expected}, not ${describeValue(text)}.`, `Write ${examples('10')}.`);
}

function readTime(text: unknown, what: string): Ratio {
  const time = readQuantity(text, TIME_UNITS);
  if (!time || time.numerator < 0n) refuse(what, text, 'a duration of 0 or more', (n) => `'${n}ns' or '${n}us'`);
  return time;
}

/** A duration such as `'2.5ns'`, in femtoseconds, rounded to the nearest. */
export function parseTime(text: unknown, what = 'The time'): bigint {
  const time = readTime(text, what);
  return (2n * time.numerator + time.denominator) / (2n * time.denominator);
}

/** The same with its fraction of a femtosecond. */
export function parseFineTime(text: unknown, what = 'The time'): number {
  const { numerator, denominator } = readTime(text, what);
  return Number(numerator) / Number(denominator);
}

/** The period, in femtoseconds, of a clock given as a frequency (`'100MHz'`) or as a period (`'10ns'`). */
export function parsePeriod(text: unknown, what = 'The clock'): Ratio {
  const hertz = readQuantity(text, FREQUENCY_UNITS);
  if (hertz && hertz.numerator > 0n) return ratio(FEMTOSECONDS_PER_SECOND * hertz.denominator, hertz.numerator);
  const period = readQuantity(text, TIME_UNITS);
  if (period && period.numerator > 0n) return period;
  return refuse(what, text, 'a frequency or a period above 0', (n) => `'${n}MHz' or '${n}ns'`);
}

/** Femtoseconds in the largest unit that leaves a whole part, with every digit kept: `12.5 ns`. */
export function formatTime(femtoseconds: bigint): string {
  const [unit, exponent] = [...TIME_UNITS].find(([, power]) => femtoseconds >= 10n ** BigInt(power)) ?? ['ns', 6];
  const scale = 10n ** BigInt(exponent);
  const fraction = (femtoseconds % scale).toString().padStart(exponent, '0').replace(/0+$/, '');
  return `${femtoseconds / scale}${fraction && '.'}${fraction} ${unit}`;
}

/** The frequency of a clock with this period, to six digits. */
export function formatFrequency({ numerator, denominator }: Ratio): string {
  const hertz = (1e15 * Number(denominator)) / Number(numerator);
  const thousands = Math.max(0, Math.min(3, Math.floor(Math.log10(hertz * 1.0000001) / 3)));
  return `${Number((hertz / 1000 ** thousands).toPrecision(6))} ${['Hz', 'kHz', 'MHz', 'GHz'][thousands]}`;
}
