import { checkChoice, checkOptionNames, refuseOption } from '@plesio/hdl-core';
import { describeValue, parseTime } from '@plesio/hdl-core/internal';
import { readFraction } from '../testbench/clock-options.js';

/** The delays that each mode draws from, in half periods of the receiving clock. */
export const DELAYS = { half: [0, 1], one: [0, 2], oneAndHalf: [0, 1, 2, 3], three: [0, 2, 4, 6] } as const;

/** The number of an event, or the first and the last of several. */
export type EventRange = number | readonly [first: number, last: number];

export interface MetastabilityOptions {
  /** How long before an edge a change is in doubt: a part of the receiving period, or a time. By default `'20%'`. */
  readonly window?: string;
  /** Holds each bit back on its way into a synchronizer, by a random delay of up to so many receiving periods. */
  readonly delays?: keyof typeof DELAYS;
  /** With `delays`: a change of a word first lets its earlier changes through. A Gray code needs this. */
  readonly bounded?: boolean;
  /** Of the events that the seed brings about, numbered from 1, injects only these. */
  readonly only?: readonly EventRange[];
}

export interface MetastabilitySettings {
  /** A part of the period, or femtoseconds. */
  readonly window: number | bigint;
  readonly delays?: readonly number[];
  readonly bounded: boolean;
  readonly only?: readonly (readonly [number, number])[];
}

const USUAL: MetastabilitySettings = { window: 0.2, bounded: false };

function readWindow(text: unknown): number | bigint {
  const part = typeof text === 'string' ? readFraction(text) : undefined;
  if (part === undefined) return parseTime(text, 'The window');
  return part < 1 ? part : refuseOption(`The window must be less than a whole period, not ${describeValue(text)}.`);
}

function readRanges(only: unknown): [number, number][] {
  const refuse = (): never =>
    refuseOption(`only must list numbers from 1 up, or pairs of them, as in [3, [7, 9]], not ${describeValue(only)}.`);
  if (!Array.isArray(only)) return refuse();
  return only.map((range: unknown) => {
    const ends: unknown[] = Array.isArray(range) ? range : [range, range];
    const [first, last] = ends.map((end) => (typeof end === 'number' && Number.isSafeInteger(end) ? end : NaN));
    return ends.length === 2 && first >= 1 && last >= first ? [first, last] : refuse();
  });
}

/** Nothing, if the model is off. */
export function readMetastability(option: boolean | MetastabilityOptions = true): MetastabilitySettings | undefined {
  if (typeof option === 'boolean') return option ? USUAL : undefined;
  checkOptionNames('metastability, unless it is true or false,', option, ['window', 'delays', 'bounded', 'only']);
  const { window, delays, bounded = false, only } = option;
  if (checkChoice('bounded', bounded, [true, false]) && delays === undefined)
    refuseOption('bounded has no effect without delays.');
  return {
    window: window === undefined ? USUAL.window : readWindow(window),
    delays:
      delays === undefined ? undefined : DELAYS[checkChoice('delays', delays, ['half', 'one', 'oneAndHalf', 'three'])],
    bounded,
    only: only === undefined ? undefined : readRanges(only),
  };
}
