import { checkInteger, checkOptionNames } from '@plesio/hdl-core';
import { fail, grouped } from '@plesio/hdl-core/internal';

/** The answer of a check. It is `'unknown'` if the search reached its limit before it found a failure. */
export interface Verdict {
  readonly result: 'holds' | 'fails' | 'unknown';
  /** A sentence, unless it holds. */
  readonly reason?: string;
  /** Of a failure: a shortest firing sequence that shows it. */
  readonly sequence?: readonly string[];
}

/** What every search takes. */
export interface SearchOptions {
  /** The most states to visit. By default 200,000. */
  readonly limit?: number;
}

/** As many entries as a `Map` takes, with some room. */
const HIGHEST_LIMIT = 16_000_000;

export function limitOf(
  owner: string,
  options: SearchOptions,
  others: readonly string[] = [],
  usual = 200_000,
): number {
  checkOptionNames(owner, options, [...others, 'limit']);
  return checkInteger('limit', options.limit ?? usual, { min: 1, max: HIGHEST_LIMIT });
}

export const HOLDS: Verdict = Object.freeze({ result: 'holds' });

export const failure = (reason: string, sequence: readonly string[]): Verdict => ({
  result: 'fails',
  reason,
  sequence,
});

export const unknownAfter = (states: number): Verdict => ({
  result: 'unknown',
  reason: `The search reached its limit after ${grouped(states)} states.`,
});

export const describeSequence = (sequence: readonly string[]): string =>
  sequence.length === 0 ? 'at the start' : `after ${sequence.join(' ')}`;

/** For a tool that cannot go on unless a check holds. */
export function requireHolds(subject: string, property: string, verdict: Verdict, hint?: string): void {
  const { result, reason = '', sequence = [] } = verdict;
  if (result === 'unknown')
    fail('limit', `It is unknown whether ${subject} is ${property}. ${reason}`, 'Give a higher limit.');
  if (result === 'fails')
    fail('bad-value', `${subject} is not ${property}. ${reason} That shows ${describeSequence(sequence)}.`, hint);
}
