import { checkOptionNames, refuseOption } from '@plesio/hdl-core';
import { describeValue, parsePeriod, ratio } from '@plesio/hdl-core/internal';
import { listOf, secondsOf, signedSecondsOf } from './mtbf/quantities.js';

/** A path from one register to another, as times such as `'200ps'`. */
export interface SkewedPath {
  readonly clockToOutput: string;
  readonly setup: string;
  /** It may be negative. */
  readonly hold: string;
  /** How much later the edge reaches the capturing register than the launching one. It may be negative. */
  readonly skew: string;
  /** The delay of the logic between the two. By default there is none, as in a shift register. */
  readonly logic?: string | readonly [shortest: string, longest: string];
  /** An equal path leads back, so the skew hurts whatever its sign. */
  readonly bothWays?: boolean;
  /** A frequency or a period, or those of two clocks whose edges line up. */
  readonly clock?: string | readonly [launching: string, capturing: string];
}

/** Times are in seconds. */
export interface SkewTiming {
  readonly minimumPeriod: number;
  /** No frequency changes it. */
  readonly holdSlack: number;
  /** Only with a `clock`. */
  readonly setupSlack?: number;
  /** The hold slack is above 0, and the set-up slack is not below. */
  readonly isMet: boolean;
}

/** Whole femtoseconds add exactly, so a slack of 0 is 0. */
const whole = (seconds: number): number => Math.round(seconds * 1e15);

function pairOf(name: string, given: string | readonly string[]): readonly string[] {
  if (!Array.isArray(given)) return [given, given].flat();
  const list: readonly string[] = given;
  return list.length === 2 ? list : refuseOption(`${name} must list two, not ${list.length}.`);
}

/** In femtoseconds: the least time from an edge of one clock to a later one of the other, which divides both periods. */
function edgeDistanceOf(clock: string | readonly string[]): number {
  const [from, to] = pairOf('clock', clock).map((each) => parsePeriod(each, 'clock'));
  const parts = ratio(from.numerator * to.denominator, from.denominator * to.numerator).numerator;
  return Math.round(Number(from.numerator) / Number(from.denominator * parts));
}

/** Whether a path meets set-up and hold when the clock reaches its two registers at different times. */
export function skewTiming(path: SkewedPath): SkewTiming {
  checkOptionNames('skewTiming', path, ['clockToOutput', 'setup', 'hold', 'skew', 'logic', 'bothWays', 'clock']);
  const [clockToOutput, setup] = (['clockToOutput', 'setup'] as const).map((key) => whole(secondsOf(path[key], key)));
  const [hold, skew] = (['hold', 'skew'] as const).map((key) => whole(signedSecondsOf(path[key], key)));
  const [shortest, longest] = pairOf('logic', path.logic ?? '0ps').map((each) => whole(secondsOf(each, 'logic')));
  if (shortest > longest) refuseOption('logic must list its shortest delay first.');
  const bothWays: unknown = path.bothWays ?? false;
  if (typeof bothWays !== 'boolean') refuseOption(`bothWays must be true or false, not ${describeValue(bothWays)}.`);

  const [earliest, latest] = bothWays ? [-Math.abs(skew), Math.abs(skew)] : [skew, skew];
  const period = clockToOutput + longest + setup - earliest;
  const holdSlack = clockToOutput + shortest - latest - hold;
  const timing = { minimumPeriod: Math.max(0, period) / 1e15, holdSlack: holdSlack / 1e15, isMet: holdSlack > 0 };
  if (path.clock === undefined) return timing;
  const setupSlack = edgeDistanceOf(path.clock) - period;
  return { ...timing, setupSlack: setupSlack / 1e15, isMet: timing.isMet && setupSlack >= 0 };
}

/** In seconds: the latest arrival of an edge in a network, less the earliest. */
export function networkSkew(arrivals: readonly string[]): number {
  const times = listOf('arrivals', arrivals, 1).map((each) => whole(signedSecondsOf(each, 'An arrival')));
  return (times.reduce((a, b) => Math.max(a, b)) - times.reduce((a, b) => Math.min(a, b))) / 1e15;
}
