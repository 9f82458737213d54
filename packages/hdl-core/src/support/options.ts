import { fail } from '../diagnostics/report.js';
import { describeValue } from './describe.js';
import { grouped } from './limits.js';

/** Refuses, by name and at the caller's line, an option that is no whole number in range. */
export function checkInteger(name: string, value: unknown, { min = 0, max = Number.MAX_SAFE_INTEGER } = {}): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= min && value <= max) return value;
  const span = max === Number.MAX_SAFE_INTEGER ? `of at least ${min}` : `from ${min} to ${grouped(max)}`;
  return fail('bad-option', `${name} must be a whole number ${span}, not ${describeValue(value)}.`);
}

/** Refuses, by name and at the caller's line, an option that is none of the choices. */
export function checkChoice<const T>(name: string, value: unknown, choices: readonly T[]): T {
  const index = choices.findIndex((choice) => choice === value);
  if (index >= 0) return choices[index];
  return fail(
    'bad-option',
    `${name} must be one of ${choices.map(describeValue).join(', ')}, not ${describeValue(value)}.`,
  );
}

/** Refuses an option that `owner` does not have, since a misspelt one would otherwise be ignored. */
export function checkOptionNames(owner: string, options: unknown, known: readonly string[]): void {
  if (typeof options !== 'object' || options === null) {
    fail('bad-option', `${owner} takes its options as an object, not ${describeValue(options)}.`);
  }
  const unknown = Object.keys(options).find((key) => !known.includes(key));
  if (unknown !== undefined) {
    fail('bad-option', `${owner} has no option '${unknown}'.`, `Its options are ${known.join(', ')}.`);
  }
}

/** Refuses a generator's options at the caller's line. */
export function refuseOption(message: string, hint?: string): never {
  return fail('bad-option', message, hint);
}
