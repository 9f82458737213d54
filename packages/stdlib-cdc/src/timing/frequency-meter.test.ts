import fc from 'fast-check';
import { checkCrossings } from 'plesio/analysis';
import { FrequencyMeter } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { expect, test } from 'vitest';

const Meter = FrequencyMeter({ clock: '100MHz', gate: '2us', maxFrequency: '2GHz' });
const STEP = 500_000;
const at = (measured, more = {}) => ({ clocks: { reference: '100MHz', measured }, seed: 1, ...more });

async function results({ reference }, sim, count) {
  const got = [];
  while (got.length < count) {
    await sim.tick(1, reference);
    if (reference.valid.get()) got.push(reference.hertz.get());
  }
  return got;
}

test.each([
  [false, 1],
  [true, 2],
  [{ delays: 'one' }, 2],
])('with metastability %o, is within %i steps at ratios from 1:16 to 16:1', (metastability, steps) =>
  fc.assert(
    fc.asyncProperty(fc.integer({ min: -400, max: 400 }), fc.nat(), (exponent, seed) => {
      const hertz = Math.round(1e8 * 2 ** (exponent / 100));
      const options = at(`${hertz}Hz`, { seed, metastability: metastability === true ? {} : metastability });
      return simulate(Meter, options, async (dut, sim) => {
        for (const result of (await results(dut, sim, 4)).slice(1))
          expect(Math.abs(result - hertz)).toBeLessThanOrEqual(steps * STEP);
      });
    }),
    { seed: 1, numRuns: 15, examples: [-400, 0, 400].map((exponent) => [exponent, 1]) },
  ),
);

test('resolves 1 Hz in a gate of a second, and is as far off as its reference', async () => {
  const design = FrequencyMeter({ clock: '1kHz', gate: '1s' });
  const measure = async (reference) => {
    let hertz;
    await simulate(design, { clocks: { reference, measured: '2020Hz' }, metastability: false }, async (dut, sim) => {
      expect(dut.reference.hertz.get()).toBe(0);
      [, hertz] = await results(dut, sim, 2);
    });
    return hertz;
  };
  expect(await measure('1kHz')).toBe(2020);
  expect(await measure('1010Hz')).toBe(2000);
});

test('saturates at a whole step', () =>
  simulate(FrequencyMeter({ gate: '1us', maxFrequency: '63.5MHz' }), at('300MHz'), async (dut, sim) => {
    expect(await results(dut, sim, 2)).toEqual([63e6, 63e6]);
  }));

test('a stopped clock reads 0 in every gate, and is measured again whenever it starts', () =>
  fc.assert(
    fc.asyncProperty(fc.constantFrom(10, 125, 800), fc.integer({ min: 185, max: 205 }), (megahertz, pause) =>
      simulate(Meter, at(`${megahertz}MHz`), async (dut, sim) => {
        await results(dut, sim, 1);
        sim.stopClock('measured');
        const stopped = sim.cycles('reference');
        expect(await results(dut, sim, 2)).toEqual([0, 0]);
        expect(sim.cycles('reference') - stopped).toBeLessThanOrEqual(600);
        await sim.tick(pause, 'reference');
        sim.startClock('measured');
        const got = await results(dut, sim, 4);
        for (const result of got.slice(got.findIndex(Boolean) + 1))
          expect(Math.abs(result - megahertz * 1e6)).toBeLessThanOrEqual(2 * STEP);
      }),
    ),
    { seed: 1, numRuns: 20 },
  ));

test.each(['10MHz', '800MHz'])('a reset of one cycle clears both sides at %s, and makes no result', (clock) =>
  simulate(Meter, at(clock), async (dut, sim) => {
    for (const delay of [1, 170, 190, 197, 199]) {
      await results(dut, sim, 1);
      await sim.tick(delay, 'reference');
      await sim.reset(1, 'reference');
      for (let cycle = 0; cycle < 200; cycle++) {
        expect([dut.reference.valid.get(), dut.reference.hertz.get()]).toEqual([false, 0]);
        await sim.tick(1, 'reference');
      }
    }
  }),
);

test.each([{ gate: '1s' }, { stages: 3 }, { gate: '1ms', clock: '12MHz', maxFrequency: '1kHz' }])(
  '%o has no finding',
  (options) => expect(checkCrossings(FrequencyMeter(options)).findings).toEqual([]),
);

test.each([
  [{ gate: '3ms' }, /gate must be a whole fraction of a second/],
  [{ gate: '1us', clock: '12.5MHz' }, /gate must be a whole number of periods/],
  [{ gate: '100ns' }, /gate must be a whole number of periods of '100MHz', from 32/],
  [{ maxFrequency: '5GHz' }, /maxFrequency must be from/],
])('%o is refused', (options, message) => expect(() => FrequencyMeter(options)).toThrow(message));
