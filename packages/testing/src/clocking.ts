import { checkOptionNames, type Module, refuseOption } from '@plesio/hdl-core';
import { definitionOf, describeValue } from '@plesio/hdl-core/internal';
import type { ClockShape, OptionsFor } from '@plesio/sim';
import fc from 'fast-check';

export interface ClockingOptions {
  /** No period is more than this many times another. By default 16. */
  readonly maxRatio?: number;
}

/** The shortest period, in picoseconds. */
const BASE = 4000;

function clockOf(maxRatio: number): fc.Arbitrary<ClockShape> {
  const multiple = fc.integer({ min: 1, max: Math.floor(maxRatio) }).map((times) => times * BASE);
  const longest = Math.floor(BASE * maxRatio);
  // Whole multiples give edges that coincide, and their neighbours edges that creep past each other.
  const nearMultiple = fc
    .tuple(multiple, fc.integer({ min: -20, max: 20 }))
    .map(([period, off]) => Math.min(longest, Math.max(BASE, period + off)));
  const period = fc.oneof(
    { withCrossShrink: true },
    fc.constant(BASE),
    multiple,
    nearMultiple,
    fc.integer({ min: BASE, max: longest }),
  );
  const phase = fc.oneof({ withCrossShrink: true }, fc.constant(0), fc.integer({ min: 0, max: 359 }));
  return fc
    .tuple(period, phase)
    .map(([picoseconds, degrees]) => ({ frequency: `${picoseconds}ps`, phase: `${degrees}deg` }));
}

/**
 * Options for `simulate`: a period and a phase for each clock of the design, and a seed, so that state without a
 * power-up value starts at random. They shrink towards equal clocks in phase.
 */
export function clocking<M extends Module>(design: M, options: ClockingOptions = {}): fc.Arbitrary<OptionsFor<M>> {
  checkOptionNames('clocking', options, ['maxRatio']);
  const { maxRatio = 16 } = options;
  if (!(maxRatio >= 1 && maxRatio <= 100_000))
    refuseOption(`maxRatio must be from 1 to 100,000, not ${describeValue(maxRatio)}.`);
  const names = definitionOf(design).domains.map((domain) => domain.name);
  return fc
    .tuple(fc.tuple(...names.map(() => clockOf(maxRatio))), fc.nat())
    .map(
      ([shapes, seed]) =>
        ({ clocks: Object.fromEntries(names.map((name, index) => [name, shapes[index]])), seed }) as OptionsFor<M>,
    );
}
