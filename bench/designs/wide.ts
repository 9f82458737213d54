import { equal, ok } from 'node:assert/strict';
import { Bool, Module, mux, Output, range, Reg, RegNext, UInt, when } from 'plesio';
import type { Benchmark } from '../benchmark.js';

// A 256-bit datapath that scrambles a stream of values, unscrambles it, and compares.

const Wide = UInt(256);
const PRIME = 2n ** 255n - 19n;
const MULTIPLIER = 0x9e3779b97f4a7c15n;

const delayed = (value: UInt, cycles: number): UInt =>
  range(cycles).reduce((earlier) => RegNext(earlier, { reset: 0 }), value);

function addModulo(a: UInt<256>, b: UInt<256>): UInt<256> {
  const sum = a.add(b);
  return mux(sum.ge(PRIME), sum.sub(PRIME), sum);
}

const subtractModulo = (a: UInt<256>, b: UInt<256>): UInt<256> => mux(a.lt(b), a.sub(b).add(PRIME), a.sub(b));

const design = Module(
  'WideDatapath',
  { digest: Output(UInt(64)), matches: Output(UInt(32)), failed: Output(Bool) },
  (io) => {
    const value = Reg(Wide, { reset: 1 });
    const key = Reg(Wide, { reset: PRIME / 3n });
    value.set(addModulo(value, key));
    key.set(addModulo(key, value.mul(UInt(64).of(MULTIPLIER)).slice(300, 47).resize(256)));

    const countOf = (word: UInt): UInt => word.slice(7, 0);
    const rotated = (word: UInt, up: UInt, down: UInt): UInt => word.shl(up).or(word.shr(down));
    const [key1, key2, key3] = [1, 2, 3].map((cycles) => delayed(key, cycles));
    const added = delayed(addModulo(value, key), 1);
    const scrambled = delayed(rotated(added.xor(key1.rotateLeft(97)), countOf(key1), countOf(key1).neg()), 1);
    const unrotated = delayed(rotated(scrambled, countOf(key2).neg(), countOf(key2)).xor(key2.rotateLeft(97)), 1);
    const restored = subtractModulo(unrotated, key3);

    const matches = Reg(UInt(32), { reset: 0 });
    const failed = Reg(Bool, { reset: false });
    when(restored.eq(delayed(value, 3)), () => matches.set(matches.add(1))).otherwise(() => failed.set(true));
    io.digest.set(scrambled.slice(163, 100));
    io.matches.set(matches);
    io.failed.set(failed);
  },
);

export const wide: Benchmark = {
  name: 'wide',
  design,
  periods: [10_000],
  cycles: 1_500_000,
  slowCycles: 5000,
  check({ digest, matches, failed }, cycles) {
    ok(digest !== 0n && failed === 0n);
    equal(matches, BigInt(cycles));
  },
};

export default wide.design;
