import { checkInteger, parsePeriod, type Ratio, refuseOption } from '@plesio/hdl-core';

/** A number of cycles, or a time such as `'1ms'`, or the period of a frequency such as `'48kHz'`. */
export type Span = number | string;

export interface ClockedOptions {
  /** The frequency or period of the block's clock, such as `'125MHz'`. */
  readonly clock?: string;
}

const LONGEST_SPAN = 2 ** 48;

/** How often the period `unit` fits into `span`, as an exact fraction. */
export const periodsIn = (span: Ratio, unit: Ratio): Ratio => ({
  numerator: span.numerator * unit.denominator,
  denominator: span.denominator * unit.numerator,
});

/** The fraction as a number, if it is a whole one. */
export const wholeOf = ({ numerator, denominator }: Ratio): number | undefined =>
  numerator % denominator === 0n ? Number(numerator / denominator) : undefined;

const roundedUp = ({ numerator, denominator }: Ratio): number => Number((numerator + denominator - 1n) / denominator);

/** The fewest cycles of `clock` that last for `span`, in exact arithmetic: `cyclesIn('1ms', '125MHz')` is 125,000. */
export const cyclesIn = (span: string, clock: string): number =>
  roundedUp(periodsIn(parsePeriod(span, 'The span'), parsePeriod(clock)));

/** The option `name` in cycles, rounded up. No clock is assumed, since a wrong one would go unnoticed. */
export function spanOption(name: string, span: Span, { clock }: ClockedOptions, min: number): number {
  const period = clock === undefined ? undefined : parsePeriod(clock, 'clock');
  if (typeof span !== 'string') return checkInteger(name, span, { min, max: LONGEST_SPAN });
  const length = parsePeriod(span, name);
  if (!period) refuseOption(`${name} '${span}' needs the option clock.`, "Add one such as clock: '100MHz'.");
  const cycles = periodsIn(length, period);
  if (cycles.numerator < BigInt(min) * cycles.denominator)
    refuseOption(`${name} must be at least ${min} period of the clock, but '${span}' is less.`);
  return checkInteger(`${name}, in cycles,`, roundedUp(cycles), { min, max: LONGEST_SPAN });
}
