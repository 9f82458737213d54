import fc from 'fast-check';
import type { ResetStyle } from 'plesio';
import { STEP_NAMES, type StepName } from './steps.js';

/** One thing to add to a circuit. Its choices are made by taking the next number modulo the count of options. */
export interface Step {
  readonly name: StepName;
  readonly width: number;
  readonly numbers: readonly number[];
}

export interface ClockRecipe {
  /** In nanoseconds, and even, so that all edges fall on whole nanoseconds. */
  readonly period: number;
  readonly phase: number;
  readonly reset: ResetStyle;
  readonly edge: 'rising' | 'falling';
}

export interface Recipe {
  readonly clocks: readonly ClockRecipe[];
  readonly inputWidths: readonly number[];
  readonly steps: readonly Step[];
  /** The steps of the modules that are instantiated. */
  readonly children: readonly (readonly Step[])[];
  readonly stimulusSeed: number;
}

const width = fc.oneof(
  { arbitrary: fc.integer({ min: 0, max: 12 }), weight: 4 },
  { arbitrary: fc.constantFrom(1, 8, 16, 31, 32, 33, 53, 54, 63, 64, 65, 96, 127, 128, 129, 192, 200), weight: 3 },
  { arbitrary: fc.integer({ min: 0, max: 200 }), weight: 2 },
);

const step = fc.record({
  name: fc.noBias(fc.constantFrom(...STEP_NAMES)),
  width,
  numbers: fc.array(fc.noBias(fc.nat({ max: 9999 })), { minLength: 7, maxLength: 7 }),
});

const clock = fc.record({
  period: fc.constantFrom(4, 6, 8, 10, 12, 14),
  phase: fc.constantFrom(0, 0, 1, 2, 3),
  reset: fc.constantFrom<ResetStyle>('sync', 'sync-low', 'async', 'async-low', 'none'),
  edge: fc.constantFrom<'rising' | 'falling'>('rising', 'rising', 'rising', 'falling'),
});

export const recipe: fc.Arbitrary<Recipe> = fc.record({
  clocks: fc.array(clock, { minLength: 1, maxLength: 3 }),
  inputWidths: fc.array(width, { minLength: 2, maxLength: 5 }),
  steps: fc.array(step, { minLength: 1, maxLength: 60, size: 'max' }),
  children: fc.array(fc.array(step, { maxLength: 12, size: 'max' }), { minLength: 1, maxLength: 2 }),
  stimulusSeed: fc.nat(),
});
