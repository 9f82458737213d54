import { type Ratio, ratio } from '@plesio/hdl-core/internal';

/** A clock that the user has stated. */
export interface RootClock {
  readonly name: string;
  readonly period: Ratio;
  /** Clocks with the same one are related. */
  readonly family: unknown;
}

/** The rising or the falling edges of an ideal clock. Times are in femtoseconds. */
export interface ClockEdge {
  readonly name: string;
  readonly root: RootClock;
  readonly period: number;
  /** Of one of them: a time or, for a divided clock, a count of its parent's edges. */
  readonly offset: number;
  /** For a divided clock. Dividers with the same `start` count from the same edge of their parent. */
  readonly division?: { readonly parent: ClockEdge; readonly divisor: number; readonly start: string };
}

export const femtosecondsOf = ({ numerator, denominator }: Ratio): number => Number(numerator) / Number(denominator);

/** The longest time of which both are multiples. */
function commonStep(a: Ratio, b: Ratio): number {
  const { numerator } = ratio(a.numerator * b.denominator, b.numerator * a.denominator);
  return femtosecondsOf({ numerator: a.numerator, denominator: a.denominator * numerator });
}

const whole = (count: number): Ratio => ({ numerator: BigInt(count), denominator: 1n });

export interface Distance {
  /** The least time from a launch to a later capture. */
  readonly setup: number;
  /** To the nearest capture that is not later, so 0 or less. */
  readonly hold: number;
}

function distanceOn(step: number, offset: number): Distance {
  const rest = offset - step * Math.floor(offset / step);
  const setup = Math.min(rest, step - rest) < 1e-12 * Math.max(step, Math.abs(offset)) ? step : rest;
  return { setup, hold: setup - step };
}

/** Edges whose phase is not known are taken to be any of their parent's. Unrelated clocks have no distance. */
export function distanceBetween(launch: ClockEdge, capture: ClockEdge): Distance | undefined {
  if (launch.root.family !== capture.root.family) return undefined;
  const [from, to] = [launch, capture].map((edge) => {
    const line = [edge];
    for (const { division } of line) if (division) line.push(division.parent);
    return line.reverse();
  });
  if (from[0] !== to[0])
    return distanceOn(commonStep(launch.root.period, capture.root.period), to[0].offset - from[0].offset);

  const shared = from.findLastIndex((edge, depth) => edge === to[depth]);
  const { period } = from[shared];
  const [a, b] = [from.at(shared + 1), to.at(shared + 1)];
  if (!a?.division || a.division.start !== b?.division?.start) return distanceOn(period, 0);
  const step = commonStep(whole(a.division.divisor), whole(b.division.divisor));
  return distanceOn(period * step, period * (b.offset - a.offset));
}
