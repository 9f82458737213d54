import {
  checkInteger,
  checkOptionNames,
  delayRangeOf,
  type DelaySpan,
  parsePeriod,
  refuseOption,
} from '@plesio/hdl-core';
import { TO_SEE_IT_FAIL } from '../unchecked.js';

/** Each is a time or a range, and 0 if it is left out. */
export interface MultisyncDelays {
  /** The shortest time between two ticks of a clock, or the highest frequency. There need be no longest. */
  readonly period: string;
  /** From the sender's tick to its output register. */
  readonly send?: DelaySpan;
  /** From there into a cell: clock to output, the wire, the clock's high phase and the set-up. */
  readonly message?: DelaySpan;
  /** From a cell through the multiplexer to the output register, with its set-up. */
  readonly memory?: DelaySpan;
  /** From the receiver's tick to that register. */
  readonly receive?: DelaySpan;
  /** Of that register. */
  readonly hold?: DelaySpan;
}

export interface MultisyncSizingOptions {
  /** The most ticks by which one clock is ahead of the other. */
  readonly precision?: number;
  /** Without them, a word reaches the output register within one period, and a read is over before a write can land. */
  readonly delays?: MultisyncDelays;
}

/** All in ticks, which are cells too. */
export interface MultisyncSize {
  readonly precision: number;
  /** The zeros that are read before the first word, and so the latency of the ring. */
  readonly prefill: number;
  readonly depth: number;
  /** What the delays add between a write and its read, and between that and the next write. */
  readonly writeMargin: number;
  readonly readMargin: number;
  /** The same before they are raised to 0. A negative one would hold only if periods had an upper bound. */
  readonly rawWriteMargin: number;
  readonly rawReadMargin: number;
  /** Where the ranges are so wide that one access may not have ended when the next begins. */
  readonly warnings: readonly string[];
}

export const SIZING_OPTIONS = ['precision', 'delays'];
export const MOST_PRECISION = 250;
const DELAYS = ['send', 'message', 'memory', 'receive', 'hold'] as const;

type Margins = Pick<MultisyncSize, 'rawWriteMargin' | 'rawReadMargin' | 'warnings'>;

function marginsOf(delays: MultisyncDelays): Margins {
  checkOptionNames('delays', delays, ['period', ...DELAYS]);
  const { numerator, denominator } = parsePeriod(delays.period, 'The period');
  // In whole femtoseconds, so that a sum of exactly one period is not rounded up to two.
  const [send, message, memory, receive, hold] = DELAYS.map((name) => {
    const { min, max } = delayRangeOf(delays[name] ?? '0ps', `The delay ${name}`);
    return { min: BigInt(Math.round(min * 1000)), max: BigInt(Math.round(max * 1000)) };
  });
  const periodsIn = (time: bigint): number =>
    Number((time * denominator + (time > 0n ? numerator - 1n : 0n)) / numerator);
  const warningFor = (access: string, time: bigint): string[] =>
    time * denominator < numerator
      ? []
      : [
          `A ${access} may not have ended when the next begins: with the spread of its delays it takes ${Number(time) / 1000} ps, which is a period or more.`,
        ];

  return {
    rawWriteMargin: periodsIn(send.max + message.max + memory.max - receive.min),
    rawReadMargin: periodsIn(receive.max + hold.max - send.min - message.min),
    warnings: [
      ...warningFor('write', send.max - send.min + message.max - message.min + memory.max),
      ...warningFor('read', receive.max - receive.min + hold.max),
    ],
  };
}

/**
 * The smallest ring in which no cell is read while it changes (Polzer, Handl and Steininger, "A Metastability-Free
 * Multi-Synchronous Communication Scheme for SoCs"). The prefill is the precision and the write margin, and the depth is
 * that, the precision again and the read margin. By default the precision is 4, which gives 5 and 9.
 */
export function sizeMultisyncLink(options: MultisyncSizingOptions = {}): MultisyncSize {
  checkOptionNames('sizeMultisyncLink', options, SIZING_OPTIONS);
  const precision = checkInteger('precision', options.precision ?? 4, { min: 1, max: MOST_PRECISION });
  const margins =
    options.delays === undefined ? { rawWriteMargin: 1, rawReadMargin: 0, warnings: [] } : marginsOf(options.delays);
  const [writeMargin, readMargin] = [margins.rawWriteMargin, margins.rawReadMargin].map((raw) => Math.max(0, raw));
  const prefill = precision + writeMargin;
  return { precision, prefill, depth: prefill + precision + readMargin, writeMargin, readMargin, ...margins };
}

/** Refuses a size below what the precision needs. `sum` says how that is made up. */
export function checkEnough(name: string, given: number, least: number, sum: string): void {
  if (given >= least) return;
  refuseOption(`${name} must be at least ${least} (${sum}), not ${given}.`, TO_SEE_IT_FAIL);
}
