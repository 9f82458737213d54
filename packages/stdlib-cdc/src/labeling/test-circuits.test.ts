import { range } from '@plesio/hdl-core';
import { simulate } from '@plesio/sim';
import { describe, expect, test } from 'vitest';
import { LabelAdversary, LabelMonitor, SkewedCounterSource } from './index.js';

test('the counters start together, lag in pairs and pulse at 0', () =>
  simulate(SkewedCounterSource({ nodes: 8, modulus: 6 }), { clock: '100MHz', seed: 1 }, async (dut, sim) => {
    dut.first.set(4);
    await sim.reset(1);
    for (const cycle of range(70)) {
      const counts = range(8).map((node) => (4 + Math.floor(Math.max(0, cycle - (node >> 1)) / 8)) % 6);
      expect([dut.counts.get(), dut.pulses.get()]).toEqual([counts, counts.map((count) => count === 0)]);
      await sim.tick();
    }
  }));

test('a skew of a whole step is refused, and so is an adversary that is too strong', () => {
  expect(() => SkewedCounterSource({ divisor: 4, skew: 4 })).toThrow('skew must be below divisor = 4');
  expect(() => LabelAdversary({ faulty: 2 })).toThrow('faulty must be at most faults = 1');
});

test('the adversary splits the nodes in every kind of round', () =>
  simulate(LabelAdversary({ nodes: 8, width: 17 }), {}, async (dut, sim) => {
    const answer = async (round, heard) => {
      dut.heard.set(heard);
      for (const count of [2 * round, 2 * round + 1]) {
        dut.count.set(count);
        await sim.wait('10ns');
      }
      return dut.told.get();
    };
    const script = [
      [2, 0b111111, 0b000000],
      [3, 0b000000, 0b111111],
      [18, 0b010111, 0b010111],
      [21, 0b011110, 0b111111],
      [22, 0b011110, 0b000110],
      [38, 0b100001, 0b111001],
      [41, 0b000110, 0b111111],
      [43, 0b000000, 0b111111],
      [44, 0b111111, 0b111111],
      [46, 0b000000, 0b000011],
      [49, 0b111001, 0b000000],
      [52, 0b000000, 0b000000],
    ];
    for (const [round, heard, told] of script) expect([round, await answer(round, heard)]).toEqual([round, told]);
  }));

describe('the monitor', () => {
  const monitor = LabelMonitor({ nodes: 2, width: 3, timeout: '1us', settling: '100ns', clock: '70MHz' });
  const watching = (testbench) =>
    simulate(monitor, { clock: '70MHz', seed: 1 }, (dut, sim) => {
      const wrap = async (labels, pulses = [true, true]) => {
        dut.labels.set(labels);
        dut.pulses.set(pulses);
        await sim.wait('80ns');
        dut.pulses.set([false, false]);
        await sim.wait('720ns');
        return dut.correct.get();
      };
      return testbench(wrap, dut, sim);
    });

  test('wants labels that agree and count up', () =>
    watching(async (wrap, dut) => {
      const labels = [
        [6, 6],
        [7, 7],
        [0, 0],
        [0, 0],
        [1, 1],
        [2, 3],
        [3, 3],
        [4, 4],
        [6, 6],
      ];
      const verdicts = [];
      for (const [at, pair] of labels.entries()) {
        verdicts.push(Number(await wrap(pair)));
        expect(dut.wrapToggle.get()).toBe(at % 2 === 0);
      }
      expect(verdicts.join('')).toBe('011010010');
    }));

  test('waits for a label that is late, but not for a pulse that is missing', () =>
    watching(async (wrap, dut, sim) => {
      await wrap([1, 1]);
      const late = wrap([2, 1]);
      await sim.wait('140ns');
      dut.labels.set([2, 2]);
      expect(await late).toBe(true);
      expect([await wrap([3, 3], [true, false]), await wrap([3, 3]), await wrap([4, 4])]).toEqual([false, false, true]);
    }));

  test('gives up on a pulse that stays', () =>
    watching(async (wrap, dut, sim) => {
      expect([await wrap([1, 1]), await wrap([2, 2])]).toEqual([false, true]);
      dut.pulses.set([true, true]);
      await sim.wait('1.2us');
      expect(dut.correct.get()).toBe(false);
    }));

  test('says so if labels change just as it judges them', () =>
    expect(
      watching(async (wrap, dut, sim) => {
        await wrap([1, 1]);
        await wrap([2, 2]);
        for (const level of [true, false]) {
          await sim.tick(5);
          dut.pulses.set([level, level]);
        }
        await sim.tick(2);
        dut.labels.set([3, 3]);
        await sim.tick(5);
      }),
    ).rejects.toThrow('stand still while the monitor judges them'));
});
