import { delayRangeOf, type DelaySpan, refuseOption } from '@plesio/hdl-core';

export function picosecondsOf(name: string, text: string): number {
  const { min, max } = delayRangeOf(text, name);
  return min === max ? min : refuseOption(`${name} must be one time, and not a range.`);
}

export function positiveTime(name: string, text: string): number {
  const time = picosecondsOf(name, text);
  return time >= 0.001 ? time : refuseOption(`${name} must be at least 1fs, not '${text}'.`);
}

export function checkFraction(name: string, value: unknown, max: number, { canBeZero = true } = {}): number {
  if (typeof value === 'number' && value <= max && (canBeZero ? value >= 0 : value > 0)) return value;
  const span = canBeZero ? `from 0 to ${max}` : `above 0 and at most ${max}`;
  return refuseOption(
    `${name} must be a number ${span}, not ${typeof value === 'string' ? `'${value}'` : String(value)}.`,
  );
}

/** A millionth of a femtosecond is far below any drift, and above the noise of the arithmetic. */
export const timeOf = (picoseconds: number): string => `${(1000 * picoseconds).toFixed(6)}fs`;

export const spanAround = (middle: number, spread: number): DelaySpan => [
  timeOf(Math.max(0, middle - spread)),
  timeOf(middle + spread),
];

/** For a message. */
export const shown = (picoseconds: number): string => `${Number(picoseconds.toPrecision(4))} ps`;
