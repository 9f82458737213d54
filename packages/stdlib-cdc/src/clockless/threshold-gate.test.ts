import { pathDelay } from '@plesio/analysis';
import { Input, Module, Output, range, UInt } from '@plesio/hdl-core';
import { simulate } from '@plesio/sim';
import { expect, test } from 'vitest';
import { fromBits } from '../logic/bits.js';
import { atLeast, ThresholdGate, thresholdGateCost } from './threshold-gate.js';
import { evaluateNetwork, NETWORK_STYLES, thresholdNetwork } from './threshold-network.js';

const onesIn = (word) => word.toString(2).replaceAll('0', '').length;

test.each(NETWORK_STYLES)('the style %s counts like a popcount, for all inputs of up to 10 bits', (style) => {
  // Each bit of a BigInt is one combination of the inputs.
  const apply = (operation, all) =>
    operation === 'majority'
      ? (all[0] & all[1]) | (all[2] & (all[0] | all[1]))
      : all.reduce((a, b) => (operation === 'and' ? a & b : operation === 'or' ? a | b : a ^ b));
  for (let inputs = 1; inputs <= 10; inputs++) {
    const tableOf = (holds) =>
      BigInt(
        `0b${range(2 ** inputs)
          .map((word) => Number(holds(word)))
          .join('')}`,
      );
    const columns = range(inputs).map((bit) => tableOf((word) => (word >> bit) & 1));
    for (let threshold = 1; threshold <= inputs; threshold++) {
      const network = thresholdNetwork(inputs, threshold, style, 2 + (inputs % 3));
      expect(evaluateNetwork(network, columns, apply)).toBe(tableOf((word) => onesIn(word) >= threshold));
    }
  }
});

test('atLeast is the same as plain logic, with thresholds from 0 to beyond the inputs', () => {
  const Votes = Module('Votes', { in: Input(UInt(5)), out: Output(UInt(28)) }, (io) =>
    io.out.set(fromBits(NETWORK_STYLES.flatMap((style) => range(7).map((least) => atLeast(io.in, least, style))))),
  );
  return simulate(Votes, {}, (dut) => {
    for (const word of range(32)) {
      dut.in.set(word);
      expect(dut.out.get()).toBe((2 ** (onesIn(word) + 1) - 1) * 0x204081);
    }
  });
});

/** The most changes of the output while all inputs rise, or fall, in a random order. */
const mostSwitches = (style) =>
  simulate(
    ThresholdGate({ inputs: 6, threshold: 3, style, delay: ['10ps', '90ps'] }),
    { seed: 1, delays: 'edge' },
    async (dut, sim) => {
      const random = sim.random('order');
      let [word, switches, most] = [0, 0, 0];
      sim.watch(dut.out, () => switches++);
      for (const round of range(60)) {
        for (const bit of range(6)) sim.after(`${Math.ceil(1500 * random())}ps`, () => dut.in.set((word ^= 1 << bit)));
        await sim.wait('3ns');
        expect(dut.out.get()).toBe(round % 2 === 0);
        [most, switches] = [Math.max(most, switches), 0];
      }
      return most;
    },
  );

test.each(['single', 'sum-of-products', 'odd-even', 'bitonic'])('the style %s switches once', async (style) =>
  expect(await mostSwitches(style)).toBe(1),
);

test('a popcount glitches', async () => expect(await mostSwitches('popcount')).toBeGreaterThan(1));

test('has the sizes of the textbook, and the depth that static timing finds', () => {
  const costOf = (style) => thresholdGateCost({ inputs: 8, threshold: 6, style });
  expect(costOf('sum-of-products')).toEqual({ gates: 167, depth: 8, cells: 28 });
  expect(['odd-even', 'bitonic', 'popcount'].map((style) => costOf(style).cells)).toEqual([19, 24, 7]);
  const { shortest, longest } = pathDelay(ThresholdGate({ inputs: 8, threshold: 6, style: 'bitonic' }), 'in', 'out');
  expect([shortest.delay, longest.delay, costOf('bitonic').depth]).toEqual([600, 600, 6]);
});

test('refuses what cannot be built', () => {
  expect(() => ThresholdGate({ inputs: 3, threshold: 4 })).toThrow('threshold must be a whole number from 1 to 3');
  expect(() => ThresholdGate({ inputs: 40, style: 'sum-of-products' })).toThrow('more than 20000 products');
});
