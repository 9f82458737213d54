import { stripVTControlCharacters } from 'node:util';
import fc from 'fast-check';
import type { SeedResult } from './results.js';

export type Property = fc.IRawProperty<unknown>;

/** By its shape, since the user's fast-check may be another copy than ours. */
export const isProperty = (value: unknown): value is Property =>
  typeof value === 'object' &&
  value !== null &&
  ['isAsync', 'generate', 'shrink', 'run'].every((method) => method in value);

/** What `fc.assert(property, { seed, numRuns })` does. The message has no stack, so it is the same on every machine. */
export async function runSeed(property: Property, seed: number, numRuns: number): Promise<SeedResult> {
  const details = await fc.check(property, { seed, numRuns });
  if (!details.failed) return { seed, outcome: 'passed' };
  const { counterexample, errorInstance: error } = details;
  if (counterexample === null)
    return { seed, outcome: 'failed', message: 'Too many runs were skipped by a precondition.' };
  const cause = error instanceof Error ? error.message : fc.stringify(error);
  return {
    seed,
    outcome: 'failed',
    message: stripVTControlCharacters(`${cause}\nCounterexample: ${fc.stringify(counterexample)}`),
  };
}
