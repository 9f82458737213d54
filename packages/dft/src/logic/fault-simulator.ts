import type { Ratio } from '@plesio/hdl-core';
import { type Frame, framesOf, type Pattern, type Response, textOf, vectorOf } from './burst.js';
import { evaluate, lowestLane, maskOfLanes, packed, valueOf } from './lanes.js';
import type { Logic } from './logic.js';

/** A change of one flip-flop to `level`, on its way to another. Both are places in the chain. */
export interface PathChange {
  readonly from: number;
  readonly to: number;
  readonly level: 0 | 1;
}

/** Works out what differs from a good chip, by following only the gates that do. */
class Propagator {
  private readonly readers: number[][];
  /** By node: the flip-flops that take it. */
  private readonly ends: number[][];
  private readonly differences: Int32Array;
  /** A bit for each node that must be looked at. */
  private readonly due: Int32Array;

  constructor(private readonly logic: Logic) {
    const { gates, next } = logic;
    [this.readers, this.ends] = [0, 1].map(() => Array.from({ length: gates.size }, (): number[] => []));
    for (let node = 1; node < gates.size; node++)
      if (!gates.isVariable(node))
        for (const input of [gates.left[node], gates.right[node]]) this.readers[input >> 1].push(node);
    next.forEach((literal, end) => this.ends[literal >> 1].push(end));
    this.differences = new Int32Array(gates.size);
    this.due = new Int32Array((gates.size + 31) >> 5);
  }

  /** The lanes in which the input of each flip-flop differs, if these flip-flops do. */
  run(good: Int32Array, flipped: ReadonlyMap<number, number>): Map<number, number> {
    const { differences, due, readers, ends } = this;
    const { left, right } = this.logic.gates;
    const [reached, touched] = [new Map<number, number>(), [] as number[]];
    const differ = (node: number, lanes: number): void => {
      if (lanes === 0) return;
      differences[node] = lanes;
      touched.push(node);
      for (const reader of readers[node]) due[reader >> 5] |= 1 << (reader & 31);
      for (const end of ends[node]) reached.set(end, lanes);
    };
    const faulty = (literal: number): number => valueOf(good, literal) ^ differences[literal >> 1];
    for (const [flipFlop, lanes] of flipped) differ(flipFlop + 1, lanes);
    for (let word = 0; touched.length > 0 && word < due.length; word++) {
      while (due[word] !== 0) {
        const node = 32 * word + lowestLane(due[word]);
        due[word] &= due[word] - 1;
        differ(node, (faulty(left[node]) & faulty(right[node])) ^ good[node]);
      }
    }
    for (const node of touched) differences[node] = 0;
    return reached;
  }
}

const propagators = new WeakMap<Logic, Propagator>();

/** Up to 32 patterns with one burst, on a good chip and on chips with one set-up fault. */
export class FaultSimulator {
  private readonly frames: readonly Frame[];
  /** Every node before each frame, and after the last. */
  private readonly good: Int32Array[] = [];
  private readonly propagator: Propagator;

  constructor(
    private readonly logic: Logic,
    periods: readonly Ratio[],
    private readonly patterns: readonly Pattern[],
  ) {
    const { gates, next, clockOf, resting } = logic;
    const [{ pulses, inputs }] = patterns;
    this.propagator = propagators.get(logic) ?? new Propagator(logic);
    propagators.set(logic, this.propagator);
    this.frames = framesOf(periods, pulses);
    const loaded = packed(patterns.map(vectorOf));
    const variables = loaded.slice(0, next.length + resting.length);
    this.frames.forEach(({ clocks }, frame) => {
      const start = next.length + Math.min(frame, inputs.length - 1) * resting.length;
      variables.set(loaded.subarray(start, start + resting.length), next.length);
      const values = evaluate(gates, variables);
      this.good.push(values);
      next.forEach((literal, flipFlop) => {
        if (clocks.includes(clockOf[flipFlop])) variables[flipFlop] = valueOf(values, literal);
      });
    });
    this.good.push(evaluate(gates, variables));
  }

  response(lane: number): Response {
    const { next, outputs } = this.logic;
    const last = this.good[this.frames.length];
    return {
      state: textOf(Uint8Array.from(next, (_, flipFlop) => (last[flipFlop + 1] >>> lane) & 1)),
      outputs: textOf(Uint8Array.from(outputs, (literal) => (valueOf(last, literal) >>> lane) & 1)),
    };
  }

  /** The lanes whose response is wrong if the receiver misses each such change at its first edge after it. */
  failing({ from, to, level }: PathChange): number {
    const { propagator, good } = this;
    const { clockOf } = this.logic;
    let wrong = new Map<number, number>();
    const senderAt = (frame: number): number => good[frame][from + 1] ^ (wrong.get(from) ?? 0);
    let [fresh, seen] = [0, 0];
    this.frames.forEach(({ clocks }, frame) => {
      const isClocked = (end: number): boolean => clocks.includes(clockOf[end]);
      const before = senderAt(frame);
      const after = new Map([...wrong].filter(([flipFlop]) => !isClocked(flipFlop)));
      for (const [end, lanes] of propagator.run(good[frame], wrong)) if (isClocked(end)) after.set(end, lanes);
      if (isClocked(to)) {
        seen = (fresh & seen) | (~fresh & before);
        fresh = 0;
        if (seen !== before) {
          const lanes = propagator.run(good[frame], new Map(wrong).set(from, good[frame][from + 1] ^ seen)).get(to);
          if (lanes === undefined) after.delete(to);
          else after.set(to, lanes);
        }
      }
      wrong = after;
      const changes = before ^ senderAt(frame + 1);
      fresh = (fresh & ~changes) | (changes & (level === 1 ? ~before : before));
    });
    // An output can differ only where a flip-flop does.
    let lanes = 0;
    for (const each of wrong.values()) lanes |= each;
    return lanes & maskOfLanes(this.patterns.length);
  }
}
