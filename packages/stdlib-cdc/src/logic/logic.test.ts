import fc from 'fast-check';
import { Bool, Bundle, elaborate, Input, Module, Output, range, SInt, UInt, Vec } from 'plesio';
import * as lib from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { valueOf } from 'plesio/testing';
import { expect, test } from 'vitest';

const CLOCK = { clock: '100MHz' };
const RUNS = { seed: 1, numRuns: 100 };
const lengthOf = (value) => (value === 0 ? 0 : value.toString(2).length);
const numberOf = (bits) => bits.reduce((sum, bit, at) => sum + (bit ? 2n ** BigInt(at) : 0n), 0n);

/** For each function: the circuit, its width, and its value from the word's bits, lowest first. */
const functionsOf = (width) => {
  const indexWidth = lengthOf(Math.max(0, width - 1));
  const word = (circuit, bitOf) => [circuit, width, (bits) => numberOf(bits.map((_, at) => bitOf(bits, at)))];
  const zeros = (bits) => (bits.includes(true) ? bits.indexOf(true) : width);
  return {
    orDown: word(lib.prefixOr, (bits, at) => bits.slice(at).includes(true)),
    orUp: word(
      (x) => lib.prefixOr(x, 'lowest'),
      (bits, at) => bits.slice(0, at + 1).includes(true),
    ),
    highest: word(
      (x) => lib.firstOne(x, 'highest'),
      (bits, at) => bits.lastIndexOf(true) === at,
    ),
    lowest: word(
      (x) => lib.firstOne(x, 'lowest'),
      (bits, at) => bits.indexOf(true) === at,
    ),
    highestAt: [(x) => lib.indexOfFirstOne(x, 'highest'), indexWidth, (bits) => Math.max(0, bits.lastIndexOf(true))],
    lowestAt: [(x) => lib.indexOfFirstOne(x, 'lowest'), indexWidth, (bits) => Math.max(0, bits.indexOf(true))],
    ones: [lib.countOnes, lengthOf(width), (bits) => bits.filter(Boolean).length],
    trailing: [lib.countTrailingZeros, lengthOf(width), zeros],
    leading: [lib.countLeadingZeros, lengthOf(width), (bits) => zeros(bits.toReversed())],
    alone: [(x) => lib.isOneHot(x).asUInt(), 1, (bits) => bits.filter(Boolean).length === 1],
    all: [(x) => lib.allOf(x.bits()).asUInt(), 1, (bits) => bits.every(Boolean)],
    any: [(x) => lib.anyOf(x.bits()).asUInt(), 1, (bits) => bits.some(Boolean)],
    full: [() => lib.onesOf(UInt(width)), width, () => 2n ** BigInt(width) - 1n],
  };
};

test.each([0, 1, 2, 3, 5, 8, 33, 65])('the functions of one word of %i bits', (width) => {
  const functions = Object.entries(functionsOf(width));
  const results = Bundle(Object.fromEntries(functions.map(([name, [, bits]]) => [name, UInt(bits)])));
  const design = Module('Functions', { word: Input(UInt(width)), results: Output(results) }, (io) => {
    for (const [name, [circuit]] of functions) io.results[name].set(circuit(io.word));
  });
  const words =
    width <= 8
      ? range(2 ** width).map((value) => range(width).map((at) => (value >> at) % 2 === 1))
      : [
          ...range(width + 1).map((one) => range(width).map((at) => at === one)),
          ...fc.sample(fc.array(fc.boolean(), { minLength: width, maxLength: width }), RUNS),
        ];
  return simulate(design, CLOCK, async (dut) => {
    for (const bits of words) {
      dut.word.set(numberOf(bits));
      const expected = functions.map(([name, [, , model]]) => [name, BigInt(model(bits))]);
      expect(dut.results.getBig()).toEqual(Object.fromEntries(expected));
    }
  });
});

/** Holds a circuit to its model over random inputs. */
function agrees(inputs, output, circuit, model) {
  const design = Module('Function', { given: Input(Bundle(inputs)), result: Output(output) }, (io) =>
    io.result.set(circuit(io.given)),
  );
  return simulate(design, CLOCK, async ({ given, result }) => {
    fc.assert(
      fc.property(valueOf(Bundle(inputs)), (values) => {
        given.set(values);
        expect(result.get()).toEqual(model(values));
      }),
      { ...RUNS, numRuns: 300 },
    );
  });
}

test('shifts bring the fill in, also past the width', () =>
  agrees(
    { word: UInt(5), count: UInt(3), fill: Bool },
    Vec(UInt(5), 4),
    ({ word, count, fill }) => [
      lib.shiftLeft(word, count, fill),
      lib.shiftRight(word, count, fill),
      lib.shiftLeft(word, 2, true),
      lib.shiftRight(word, 2, false),
    ],
    ({ word, count, fill }) => {
      const [digits, pad] = [word.toString(2).padStart(5, '0'), (fill ? '1' : '0').repeat(count)];
      const texts = [(digits + pad).slice(-5), (pad + digits).slice(0, 5), `${digits.slice(2)}11`, digits.slice(0, 3)];
      return texts.map((text) => parseInt(text, 2));
    },
  ));

test.each([
  ['unsigned', UInt, 0, 7],
  ['signed', SInt, -4, 3],
])('%s minimum, maximum and saturation', async (_, Int, least, most) => {
  await agrees(
    { a: Int(5), b: Int(5), c: Int(5) },
    Bundle({ min: Int(5), max: Int(5), cut: Int(3), grown: Int(7) }),
    ({ a, b, c }) => ({
      min: lib.minOf(a, b, c),
      max: lib.maxOf(a, 3, b),
      cut: lib.saturate(a, 3),
      grown: lib.saturate(a, 7),
    }),
    ({ a, b, c }) => ({
      min: Math.min(a, b, c),
      max: Math.max(a, 3, b),
      cut: Math.min(most, Math.max(least, a)),
      grown: a,
    }),
  );
});

test('the magnitude of every signed value fits', () =>
  agrees(
    { a: SInt(4) },
    UInt(4),
    ({ a }) => lib.absOf(a),
    ({ a }) => Math.abs(a),
  ));

test('a one-hot word selects, and gives its index back', () =>
  agrees(
    { index: UInt(3), choices: Vec(SInt(6), 5) },
    Bundle({ hot: UInt(5), back: UInt(3), chosen: SInt(6) }),
    ({ index, choices }) => {
      const hot = lib.toOneHot(index, 5);
      return { hot, back: lib.fromOneHot(hot), chosen: lib.selectOneHot(hot, [...choices]) };
    },
    ({ index, choices }) =>
      index < 5 ? { hot: 2 ** index, back: index, chosen: choices[index] } : { hot: 0, back: 0, chosen: 0 },
  ));

test.each([1, 2, 5, 8])('a counter modulo %i', (modulus) => {
  const ports = { step: Input(Bool), restart: Input(Bool), value: Output(UInt(4)), wraps: Output(Bool) };
  const design = Module('Counting', ports, (io) => {
    const { value, wraps } = lib.moduloCounter(modulus, { step: io.step, restart: io.restart });
    io.value.set(value.resize(4));
    io.wraps.set(wraps);
  });
  return simulate(design, CLOCK, async (dut, sim) => {
    let steps = 0;
    for (const [step, chance] of fc.sample(fc.noBias(fc.tuple(fc.boolean(), fc.nat(30))), RUNS)) {
      dut.step.set(step);
      dut.restart.set(chance === 0);
      expect([dut.value.get(), dut.wraps.get()]).toEqual([steps % modulus, step && (steps + 1) % modulus === 0]);
      steps = chance === 0 ? 0 : steps + Number(step);
      await sim.tick();
    }
  });
});

test('log2Floor is exact', () => {
  expect([1, 2, 3, 4, 2 ** 49 - 1, 2 ** 49].map(lib.log2Floor)).toEqual([0, 1, 1, 2, 48, 49]);
  expect(() => lib.log2Floor(0)).toThrow(/at least 1/);
});

test.each([
  [(word) => lib.selectOneHot(word, [word]), /1 choices for 4 bits/],
  [(word) => lib.prefixOr(word, 'left'), /must be one of/],
  [(word) => lib.minOf(word, word.asSInt()), /sign/i],
  [(word) => lib.maxOf(word, 16), /16/],
  [() => lib.moduloCounter(0), /modulus/],
  [() => lib.reduceTree([], lib.minOf), /at least one/],
])('misuse %# is refused', (body, message) => {
  expect(() => elaborate(Module('Misuse', { word: Input(UInt(4)) }, (io) => void body(io.word)))).toThrow(message);
});
