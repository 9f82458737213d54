import { simulate } from '@plesio/sim';
import { expect, test } from 'vitest';
import { MetastabilityMeter } from './metastability-meter.js';

const [CYCLES, SOURCE] = [30_000, 1000 * Math.PI];
const LATE = { clockToOutput: '400ps', tau: '50ps', halfWindow: '40ps', meanwhile: 'hold' };
const meter = MetastabilityMeter({ windowCycles: CYCLES, copies: 2 });

const measure = (period, flipFlops, { source = { frequency: `${SOURCE}ps`, jitter: '20ps' }, design = meter } = {}) =>
  simulate(design, { seed: 1, clocks: { source, sampling: `${period}ps` }, flipFlops }, async ({ sampling }, sim) => {
    sampling.start.set(true);
    await sim.tick(1, sampling);
    sampling.start.set(false);
    const first = sim.cycles(sampling);
    await sim.waitFor(sampling.done, true);
    const cycles = sim.cycles(sampling) - first;
    await sim.tick(20, sampling);
    return { counts: sampling.counts.get(), overflow: sampling.overflow.get(), cycles };
  });

const expectCount = (count, slack) => {
  const expected = ((CYCLES * 40) / SOURCE) * Math.exp(-slack / 50);
  expect(Math.abs(count - expected)).toBeLessThan(4 * Math.sqrt(expected));
};

test.each(['hold', 'x'])(
  "counts half of the late events, each copy's by its own delay, with meanwhile: %s",
  async (meanwhile) => {
    const { counts, cycles, overflow } = await measure(860, {
      tested0: { ...LATE, meanwhile },
      tested1: { ...LATE, meanwhile, clockToOutput: '350ps' },
      '*': { unknown: 'coin' },
    });
    expect([cycles, overflow]).toEqual([CYCLES, false]);
    expectCount(counts[0], 30);
    expectCount(counts[1], 80);
  },
);

test('counts nothing for a flip-flop that is never late, and every change if it has no slack', async () => {
  const { counts } = await measure(900, { tested0: { clockToOutput: '400ps' }, tested1: { clockToOutput: '500ps' } });
  expect(counts[0]).toBe(0);
  expect(Math.abs(counts[1] - (CYCLES * 900) / SOURCE)).toBeLessThan(2);
});

test('counts nothing for locked clocks whose edges keep apart', async () => {
  const source = { frequency: '2700ps', phase: '200ps' };
  expect((await measure(900, { tested0: LATE, tested1: LATE }, { source })).counts).toEqual([0, 0]);
});

test('saturates', async () => {
  const design = MetastabilityMeter({ windowCycles: 100, countWidth: 3 });
  expect(await measure(900, { tested0: { clockToOutput: '500ps' } }, { design })).toMatchObject({
    counts: [7],
    overflow: true,
  });
});

test('needs the register that aligns the samples: without it, ordinary changes differ', () =>
  simulate(
    meter,
    { clocks: { source: `${SOURCE}ps`, sampling: '900ps' }, flipFlops: { tested0: { clockToOutput: '400ps' } } },
    async ({ sampling }, sim) => {
      const differences = { early0: 0, aligned0: 0 };
      for (let cycle = 0; cycle < 100; cycle++) {
        await sim.tick(1, sampling);
        await sim.wait('899ps');
        for (const name of Object.keys(differences)) differences[name] += Number(sim.peek(name) !== sim.peek('late0'));
      }
      expect([differences.early0 > 25, differences.aligned0]).toEqual([true, 0]);
    },
  ));
