import { equal } from 'node:assert/strict';
import { concat, Module, Output, range, Reg, RegNext, UInt } from 'plesio';
import type { Benchmark } from '../benchmark.js';

// Two pipelines in which every register changes in every cycle: ChaCha's quarter round on 32 bits (Bernstein, "ChaCha,
// a variant of Salsa20") and SipHash's round on 64 (Aumasson and Bernstein, "SipHash: a fast short-input PRF").

const STAGES = 16;

/** What a round needs, so that one text serves for the circuit and for its model. */
interface Arithmetic<T> {
  add(a: T, b: T): T;
  xor(a: T, b: T): T;
  rotate(a: T, by: number): T;
}

function quarterRound<T>(on: Arithmetic<T>, [a, b, c, d]: readonly T[]): T[] {
  for (const [first, second] of [
    [16, 12],
    [8, 7],
  ]) {
    a = on.add(a, b);
    d = on.rotate(on.xor(d, a), first);
    c = on.add(c, d);
    b = on.rotate(on.xor(b, c), second);
  }
  return [a, b, c, d];
}

function sipRound<T>(on: Arithmetic<T>, [a, b, c, d]: readonly T[]): T[] {
  for (const [first, second] of [
    [13, 16],
    [17, 21],
  ]) {
    a = on.add(a, b);
    c = on.add(c, d);
    b = on.xor(on.rotate(b, first), a);
    d = on.xor(on.rotate(d, second), c);
    [a, c] = [c, on.rotate(a, 32)];
  }
  return [a, b, c, d];
}

const inHardware: Arithmetic<UInt> = {
  add: (a, b) => a.add(b),
  xor: (a, b) => a.xor(b),
  rotate: (a, by) => a.rotateLeft(by),
};

const inSoftware = (width: number): Arithmetic<bigint> => ({
  add: (a, b) => BigInt.asUintN(width, a + b),
  xor: (a, b) => a ^ b,
  rotate: (a, by) => BigInt.asUintN(width, (a << BigInt(by)) | (a >> BigInt(width - by))),
});

const PIPELINES = [
  [32, quarterRound],
  [64, sipRound],
] as const;
const KEY = [0x61707865n, 0x3320646en, 0x79622d32n];

const design = Module('Hash', { last32: Output(UInt(32)), last64: Output(UInt(64)), sum: Output(UInt(64)) }, (io) => {
  const count = Reg(UInt(32), { reset: 0, init: 0 });
  count.set(count.add(1));
  const [narrow, wide] = PIPELINES.map(([width, round]): UInt => {
    const input = [count.resize(width), ...KEY.map((word) => count.resize(width).xor(word))];
    const digest = range(STAGES).reduce(
      (words) => round(inHardware, words).map((word) => RegNext(word, { init: 0 })),
      input,
    );
    return digest.reduce((a, b) => a.xor(b));
  });
  const sum = Reg(UInt(64), { reset: 0 });
  sum.set(sum.add(wide.xor(concat(narrow, narrow))));
  io.last32.set(narrow);
  io.last64.set(wide);
  io.sum.set(sum);
});

export const hash: Benchmark = {
  name: 'hash',
  design,
  periods: [10_000],
  cycles: 3_000_000,
  slowCycles: 2000,
  check({ last32, last64 }, cycles) {
    const count = BigInt(cycles - STAGES);
    const [narrow, wide] = PIPELINES.map(([width, round]) =>
      range(STAGES)
        .reduce((words) => round(inSoftware(width), words), [count, ...KEY.map((word) => count ^ word)])
        .reduce((a, b) => a ^ b),
    );
    equal(last32, narrow);
    equal(last64, wide);
  },
};

export default hash.design;
