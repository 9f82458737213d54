import { range, type Ratio } from '@plesio/hdl-core';
import type { Vector } from './lanes.js';

/** One scan test: a load, a burst of pulses at speed, and an unload. */
export interface Pattern {
  /** For each clock, how many pulses it gives. All start at one edge, and go on at their own rates. */
  readonly pulses: readonly number[];
  /** A 0 or 1 for each flip-flop, in the order of the chain. */
  readonly state: string;
  /** The bits of the inputs, port by port and bit 0 first: once if they are held, and otherwise for each frame. */
  readonly inputs: readonly string[];
}

/** What a chip shows after a pattern, in the same orders. */
export interface Response {
  readonly state: string;
  readonly outputs: string;
}

/** An instant of a burst at which clocks rise. */
export interface Frame {
  /** In femtoseconds. */
  readonly time: bigint;
  readonly clocks: readonly number[];
}

/** Rounded down, so that edges which coincide have one time. */
export const halfPeriods = ({ numerator, denominator }: Ratio, count: number): bigint =>
  (BigInt(count) * numerator) / (2n * denominator);

export function framesOf(periods: readonly Ratio[], pulses: readonly number[]): Frame[] {
  const clocksAt = new Map<bigint, number[]>();
  pulses.forEach((count, clock) => {
    for (const time of range(count).map((pulse) => halfPeriods(periods[clock], 2 * pulse)))
      clocksAt.set(time, [...(clocksAt.get(time) ?? []), clock]);
  });
  return [...clocksAt].sort(([a], [b]) => Number(a - b)).map(([time, clocks]) => ({ time, clocks }));
}

/** Turns the letters 0 and 1 into their values, and back. */
function recoded(bytes: Buffer): Buffer {
  for (let index = 0; index < bytes.length; index++) bytes[index] ^= 0x30;
  return bytes;
}

export const vectorOf = ({ state, inputs }: Pattern): Vector => recoded(Buffer.from(state + inputs.join(''), 'latin1'));

export const textOf = (bits: Vector): string => recoded(Buffer.from(bits)).toString('latin1');

/** Indices into `patterns`, for each burst that they use. */
export function byBurst(patterns: readonly Pattern[]): number[][] {
  const groups = new Map<string, number[]>();
  patterns.forEach(({ pulses, inputs }, index) => {
    const key = `${pulses.join()} ${inputs.length}`;
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key)?.push(index);
  });
  return [...groups.values()];
}
