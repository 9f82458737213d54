import type { DelayRange, EdgeDelays, FlipFlopModel } from '../netlist/timing.js';
import { describeValue } from './describe.js';
import { checkChoice, checkOptionNames, refuseOption } from './options.js';
import { parseFineTime } from './units.js';

/** A time such as `'120ps'`, or the least and the most that it can be. */
export type DelaySpan = string | readonly [min: string, max: string];
export type Delay = DelaySpan | { readonly rise: DelaySpan; readonly fall: DelaySpan };

/** Times inside the timed engine are exact up to a few times this. */
const LONGEST_DELAY = 1e15;

export function readSpan(span: unknown, what: string): DelayRange {
  const ends: readonly unknown[] = Array.isArray(span) && span.length === 2 ? span : [span, span];
  const [min, max] = ends.map((end) => parseFineTime(end, what));
  if (min > max) refuseOption(`${what} must list its least time first, not ${describeValue(ends[0])}.`);
  if (max > LONGEST_DELAY) refuseOption(`${what} must be at most 1 s, not ${describeValue(ends[1])}.`);
  return { min, max };
}

export function readDelay(delay: unknown, what = 'The delay'): EdgeDelays {
  if (typeof delay !== 'object' || delay === null || Array.isArray(delay)) {
    const both = readSpan(delay, what);
    return { rise: both, fall: both };
  }
  checkOptionNames(what, delay, ['rise', 'fall']);
  const { rise, fall } = delay as Record<'rise' | 'fall', unknown>;
  return { rise: readSpan(rise, `${what} of a rise`), fall: readSpan(fall, `${what} of a fall`) };
}

/** The least and the most that a delay can be, over its rises and falls, in picoseconds. A bad one is refused as `what`. */
export function delayRangeOf(delay: Delay, what?: string): { readonly min: number; readonly max: number } {
  const { rise, fall } = readDelay(delay, what);
  return { min: Math.min(rise.min, fall.min) / 1000, max: Math.max(rise.max, fall.max) / 1000 };
}

/** A flip-flop in the timed engine. Times that are left out are 0. */
export interface FlipFlopTiming {
  readonly clockToOutput?: DelaySpan;
  readonly setup?: string;
  readonly hold?: string;
  /** Makes it metastable: a change at a distance d inside the window adds `tau` × ln(`halfWindow` / d) to its delay. */
  readonly tau?: string;
  readonly halfWindow?: string;
  /** The middle of that window, counted from the clock's edge. It may be negative. */
  readonly balance?: string;
  /** What the output shows until it has resolved. By default `'x'`. */
  readonly meanwhile?: 'hold' | 'x';
  /** By default a change before the middle of the window is taken, and one behind it is not. */
  readonly outcome?: 'order' | 'coin';
  /** What it takes for a bit that is unknown or has broken `setup` or `hold`. By default `'x'`, and with `tau` `'coin'`. */
  readonly unknown?: 'x' | 'coin';
  /** Whether a broken `setup` or `hold` fails the run, as by default, or is only logged. */
  readonly onViolation?: 'fail' | 'log';
}

const RESOLUTION = ['tau', 'halfWindow', 'balance', 'meanwhile', 'outcome'] as const;

function readResolution(timing: FlipFlopTiming, clockToOutput: DelayRange): FlipFlopModel['resolution'] {
  const given = RESOLUTION.find((name) => timing[name] !== undefined);
  if (given === undefined) return undefined;
  const [tau, halfWindow] = (['tau', 'halfWindow'] as const).map((name) => {
    const time = timing[name] === undefined ? 0 : readSpan(timing[name], name).max;
    return time > 0 ? time : refuseOption(`With ${given}, a flip-flop needs a tau and a halfWindow above 0.`);
  });
  const { balance: text = '0ps' } = timing;
  const isEarly = typeof text === 'string' && text.trim().startsWith('-');
  const balance = isEarly ? -parseFineTime(text.trim().slice(1), 'balance') : parseFineTime(text, 'balance');
  if (halfWindow + balance >= clockToOutput.min) {
    const hint = 'The output cannot be due before the last change that can upset it.';
    refuseOption('halfWindow + balance must be less than clockToOutput.', hint);
  }
  const meanwhile = checkChoice('meanwhile', timing.meanwhile ?? 'x', ['hold', 'x']);
  return {
    tau,
    halfWindow,
    balance,
    meanwhile,
    outcome: checkChoice('outcome', timing.outcome ?? 'order', ['order', 'coin']),
  };
}

export function readFlipFlop(timing: FlipFlopTiming): FlipFlopModel {
  checkOptionNames("A flip-flop's timing", timing, [
    'clockToOutput',
    'setup',
    'hold',
    ...RESOLUTION,
    'unknown',
    'onViolation',
  ]);
  const clockToOutput = readSpan(timing.clockToOutput ?? '0ps', 'clockToOutput');
  const [setup, hold] = (['setup', 'hold'] as const).map((name) => parseFineTime(timing[name] ?? '0ps', name));
  const resolution = readResolution(timing, clockToOutput);
  return {
    clockToOutput,
    setup,
    hold,
    resolution,
    unknown: checkChoice('unknown', timing.unknown ?? (resolution ? 'coin' : 'x'), ['x', 'coin']),
    onViolation: checkChoice('onViolation', timing.onViolation ?? 'fail', ['fail', 'log']),
  };
}
