import { Async, Bool, Input, Module, Output, range, UInt, Vec } from '@plesio/hdl-core';
import { simulate } from '@plesio/sim';
import { monitorPulses } from '@plesio/testing';
import { describe, expect, test } from 'vitest';
import { FastModeController } from './fast-mode-controller.js';
import { GradientClockNetwork } from './gradient-clock-network.js';
import { TwoSpeedOscillator } from './two-speed-oscillator.js';

describe('TwoSpeedOscillator', () => {
  const pulsesOf = (design, mode, options) =>
    simulate(design, { seed: 1, ...options }, async (_, sim) => {
      sim.force('mode', mode);
      const pulses = monitorPulses(sim, 'clock');
      await sim.edge('clock', 'rising', 1001);
      return pulses;
    });
  const oscillator = TwoSpeedOscillator();

  test.each([
    [false, 'max', 1],
    [false, 'min', 1 + 1e-5],
    [true, 'max', 1 + 1e-4],
    [true, 'min', (1 + 1e-4) * (1 + 1e-5)],
  ])('with the mode %s and %s delays has the rate %d', async (mode, delays, rate) =>
    expect((await pulsesOf(oscillator, mode, { delays })).meanPeriod).toBeCloseTo(500_000 / rate, 2),
  );

  test('stays clean, and between its rates, under an unknown mode', async () => {
    const { period } = await pulsesOf(oscillator, 'x', { delays: 'max' });
    expect([period.min >= 499_950, period.max <= 500_000, period.max - period.min > 25]).toEqual([true, true, true]);
  });

  test('wanders within its drift', async () => {
    const { period } = await pulsesOf(TwoSpeedOscillator({ drift: 1e-4, speedUp: 2.5e-4, wander: 1 }), false, {});
    expect([period.min >= 499_949, period.max <= 500_001, period.max - period.min > 25]).toEqual([true, true, true]);
  });

  test('ends with a whole pulse whenever it is stopped, and rests low', () =>
    simulate(oscillator, {}, async (dut, sim) => {
      const pulses = monitorPulses(sim, 'clock', { high: { min: '249ps', max: '251ps' } });
      for (const step of range(20)) {
        dut.enable.set(true);
        await sim.wait(`${1000 + 27 * step}ps`);
        dut.enable.set(false);
        await sim.wait('1ns');
        expect(dut.clock.get()).toBe(false);
      }
      expect(pulses.rises).toBeGreaterThan(40);
    }));
});

describe.each(['in-ring', 'delay-line'])('the %s PhaseOffsetMeter', (meter) => {
  /** What node 0 first reads of node 1, the lowest threshold first. */
  const readerOf = (pairs) => {
    const exact = { uncertainty: '0ps', variation: 0, margin: '5ps', tau: '1ms' };
    const pair = GradientClockNetwork({ nodes: 2, meter, pairs, ...exact });
    return (lead) =>
      simulate(
        pair,
        { seed: 1, delays: { '*': 'max', start0: `${100 + lead}ps`, start1: '100ps' } },
        async (_, sim) => {
          const inReset = sim.levels('node0.meter0.code');
          await sim.edge('clocks[0]', 'falling');
          const first = sim.levels('node0.meter0.code');
          await sim.wait('1ns');
          return [inReset, first].map((code) => [...code].reverse().join(''));
        },
      );
  };

  test('has its thresholds at -35, -15, 5 and 25 ps, each with a window of 1 ps below it', async () => {
    const read = readerOf(2);
    for (const [bit, threshold] of [-35, -15, 5, 25].entries()) {
      const codes = await Promise.all([-1.01, -0.5, 0.01].map((distance) => read(threshold + distance)));
      expect(codes).toEqual([...'0x1'].map((level) => ['1100', ('1'.repeat(bit) + level).padEnd(4, '0')]));
    }
  });

  test('with three pairs has a fourth one for a neighbour that is just ahead', async () =>
    expect(await readerOf(3)(6)).toEqual(['111000', '111100']));

  test('asserts that it does not alias', () => expect(readerOf(2)(240)).rejects.toThrow('short of aliasing'));
});

describe('FastModeController', () => {
  /** The lowest threshold first. */
  const wordsOf = (width) => [
    ...range(width + 1).map((ones) => '1'.repeat(ones).padEnd(width, '0')),
    ...range(width).map((ones) => `${'1'.repeat(ones)}x`.padEnd(width, '0')),
  ];
  const combinations = (lists) =>
    lists.reduce((all, list) => all.flatMap((head) => list.map((one) => [...head, one])), [[]]);

  /** The fast trigger, from how many thresholds each neighbour has passed. */
  function isFast(words) {
    const pairs = words[0].length / 2;
    const steps = words.map((word) => word.replaceAll('0', '').length - pairs);
    return range(pairs).some((level) => Math.max(...steps) > level && Math.min(...steps) >= -level);
  }

  const mistakesOf = (design, degree, pairs) =>
    simulate(design, { engine: 'timed' }, async (_, sim) => {
      const mistakes = [];
      for (const words of combinations(range(degree).map(() => wordsOf(2 * pairs)))) {
        words.forEach((word, index) =>
          [...word].forEach((level, bit) => sim.force(`codes_${index}[${bit}]`, level === 'x' ? 'x' : level === '1')),
        );
        await sim.wait('25ps');
        const resolved = combinations(words.map((word) => ['0', '1'].map((level) => word.replace('x', level))));
        const modes = [...new Set(resolved.map((each) => String(Number(isFast(each)))))];
        if (sim.levels('mode') !== (modes.length > 1 ? 'x' : modes[0])) mistakes.push(words.join());
      }
      return mistakes;
    });

  test.each([
    [1, 1],
    [2, 3],
    [3, 2],
  ])('with %d neighbours and %d pairs is unknown only if the resolutions disagree', async (degree, pairs) =>
    expect(await mistakesOf(FastModeController({ degree, pairs }), degree, pairs)).toEqual([]),
  );

  test('would spread undecided bits if it were made of XORs', async () => {
    const or = (a, b) => a.xor(b).xor(a.and(b));
    const Spreading = Module('Spreading', { codes: Async(Input(Vec(UInt(4), 2))), mode: Async(Output(Bool)) }, (io) => {
      const [a, b] = io.codes;
      const trigger = (level) =>
        or(a.bit(2 + level), b.bit(2 + level))
          .and(a.bit(1 - level))
          .and(b.bit(1 - level));
      io.mode.set(or(trigger(0), trigger(1)));
    });
    const mistakes = await mistakesOf(Spreading, 2, 2);
    expect(mistakes).toContain('1110,11x0');
    expect(mistakes.filter((words) => !words.includes('x'))).toEqual([]);
  });
});
