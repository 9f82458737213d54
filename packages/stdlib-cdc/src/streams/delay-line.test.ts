import fc from 'fast-check';
import { elaborate } from 'plesio';
import { DelayLine } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { expect, test } from 'vitest';

const CLOCK = { clock: '100MHz', seed: 1 };
const RUNS = { seed: 1, numRuns: 8, endOnFailure: true };
const cycles = fc.array(fc.tuple(fc.boolean(), fc.integer({ min: 1, max: 255 })), { minLength: 50 });
const busy = fc.sample(cycles, RUNS)[0].map(([, sample]) => [true, sample]);

/** Each round starts with a reset, during which samples keep coming. */
const delays = (design, delay, rounds) =>
  fc.assert(
    fc.asyncProperty(cycles, (inputs) =>
      simulate(design, CLOCK, async (dut, sim) => {
        for (let round = 0; round < rounds; round++) {
          dut.enable.set(true);
          dut.in.set(255);
          await sim.reset(2);
          const [taken, expected, got] = [[], [], []];
          for (const [enable, sample] of inputs) {
            dut.enable.set(enable);
            dut.in.set(sample);
            got.push(dut.out.get());
            expected.push(taken.at(-delay) ?? 0);
            if (enable) taken.push(sample);
            await sim.tick();
          }
          expect(got).toEqual(expected);
        }
      }),
    ),
    { ...RUNS, examples: [[busy]] },
  );

test.each([...[1, 2, 3, 9].map((delay) => [delay, 'registers']), ...[3, 4, 9, 14].map((delay) => [delay, 'ram'])])(
  'a delay of %i in %s gives zeros after each reset, or without zeroFill after the first',
  async (delay, storage) => {
    await delays(DelayLine({ delay, storage }), delay, 2);
    const Unfilled = DelayLine({ delay, storage, zeroFill: false });
    await delays(Unfilled, delay, 1);
    if (delay > 1) await expect(delays(Unfilled, delay, 2)).rejects.toThrow(/Property failed/);
  },
);

test('auto takes a RAM from the threshold', () => {
  const hasRam = (options) => elaborate(DelayLine(options)).modules[0].cells.some(({ kind }) => kind === 'memory');
  expect([{ delay: 127 }, { delay: 128 }, { delay: 4, ramFrom: 4 }].map(hasRam)).toEqual([false, true, true]);
});

test('illegal options are refused', () => {
  expect(() => DelayLine({ delay: 0 })).toThrow(/delay must be a whole number from 1/);
  expect(() => DelayLine({ delay: 2, storage: 'ram' })).toThrow(/delay must be at least 3/);
  expect(() => DelayLine({ ramFrom: 2 })).toThrow(/ramFrom must be a whole number of at least 3/);
});
