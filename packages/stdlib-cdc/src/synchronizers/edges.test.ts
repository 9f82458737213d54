import fc from 'fast-check';
import { range } from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import { EdgeDetector, EdgeSynchronizer, PulseCatcher, Synchronizer } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { describe, expect, test } from 'vitest';

const CLOCK = { clock: '10ns', seed: 1 };
const STYLES = ['rising', 'falling', 'both'].flatMap((edge) =>
  ['any', 'low', 'high'].map((resetLevel) => ({ edge, resetLevel })),
);

function edgesIn(levels, { edge, resetLevel }) {
  const first = { any: levels[0], low: false, high: true }[resetLevel];
  return levels.map(
    (level, index) => level !== (levels[index - 1] ?? first) && edge !== (level ? 'falling' : 'rising'),
  );
}

/** The cycles in which a port is high, as they come. */
function highCycles(sim, port) {
  const cycles = [];
  sim.fork(async () => {
    for (;;) await sim.tick().then(() => port.sampled() && cycles.push(sim.cycles()));
  });
  return cycles;
}

/** Sends pulses of that many picoseconds, each the given time after the one before, and counts the high cycles. */
async function countOf(sim, input, output, width, spacings) {
  await sim.wait('23.3ns');
  const cycles = highCycles(sim, output);
  for (const spacing of spacings) {
    input.set(true);
    await sim.wait(`${width}ps`);
    input.set(false);
    await sim.wait(`${spacing - width}ps`);
  }
  await sim.tick(8);
  return cycles.length;
}

describe.each(STYLES)('$edge edges, from $resetLevel', (style) => {
  const levels = fc.array(fc.boolean(), { minLength: 1 });

  test('EdgeDetector pulses in the cycle of each', () => {
    const design = EdgeDetector(style);
    return fc.assert(
      fc.asyncProperty(levels, (inputs) =>
        simulate(design, CLOCK, async (dut, sim) => {
          const pulses = [];
          for (const level of inputs) {
            dut.level.set(level);
            await sim.tick().then(() => pulses.push(dut.pulse.sampled()));
          }
          expect(pulses).toEqual(edgesIn(inputs, style));
        }),
      ),
      { seed: 1, numRuns: 20 },
    );
  });

  test.each([{}, { stages: 3, firstEdge: 'opposite' }])('EdgeSynchronizer %o gives one cycle for each', (crossing) => {
    const design = EdgeSynchronizer({ ...style, ...crossing });
    expect(checkCrossings(design).findings).toEqual([]);
    const lengths = fc.array(fc.integer({ min: 20_000, max: 160_000 }), { minLength: 1 });
    return fc.assert(
      fc.asyncProperty(fc.boolean(), lengths, fc.nat(), (first, times, seed) =>
        simulate(design, { ...CLOCK, seed }, async (dut, sim) => {
          const inputs = times.map((_, index) => first === (index % 2 === 0));
          dut.level.set(first);
          await sim.reset(2);
          const cycles = highCycles(sim, dut.pulse);
          for (const [index, time] of times.entries()) {
            dut.level.set(inputs[index]);
            await sim.wait(`${time}ps`);
          }
          await sim.tick(6);
          expect(cycles).toHaveLength(edgesIn(inputs, style).filter(Boolean).length);
        }),
      ),
      { seed: 1, numRuns: 15 },
    );
  });
});

test.each([
  ['EdgeSynchronizer', EdgeSynchronizer(), 'level', 2],
  ['EdgeSynchronizer', EdgeSynchronizer({ stages: 3 }), 'level', 3],
  ['PulseCatcher', PulseCatcher(), 'in', 2],
  ['PulseCatcher', PulseCatcher({ stages: 3 }), 'in', 3],
])('%s pulses after the last stage has had its edge (%#)', (_, design, input, edge) =>
  simulate(design, CLOCK, async (dut, sim) => {
    await sim.wait('53ns');
    dut[input].set(true);
    const pulses = [];
    while (pulses.length < 8) await sim.tick().then(() => pulses.push(dut.pulse.get()));
    expect(pulses).toEqual(range(8).map((index) => index + 1 === edge));
  }),
);

test('of pulses of an eighth of a period, EdgeSynchronizer sees one in eight and PulseCatcher all', async () => {
  // The phase moves on by a 400th of a period each time.
  const spacings = Array(400).fill(50_025);
  const exact = { ...CLOCK, metastability: false };
  expect(await simulate(EdgeSynchronizer(), exact, (d, sim) => countOf(sim, d.level, d.pulse, 1250, spacings))).toBe(
    50,
  );
  expect(await simulate(PulseCatcher(), CLOCK, (d, sim) => countOf(sim, d.in, d.pulse, 1250, spacings))).toBe(400);
});

test('a slow pulse through a bare Synchronizer counts several times', async () => {
  expect(await simulate(Synchronizer(), CLOCK, (dut, sim) => countOf(sim, dut.in, dut.out, 40_000, [90_000]))).toBe(4);
});

describe('PulseCatcher', () => {
  const design = PulseCatcher();
  const caught = (options, width, spacings) =>
    simulate(design, { ...CLOCK, ...options }, (dut, sim) => countOf(sim, dut.in, dut.pulse, width, spacings));

  test.each([{}, { stages: 3 }, { edge: 'falling', firstEdge: 'opposite' }])('%o catches any width', (options) => {
    const catcher = PulseCatcher(options);
    expect(checkCrossings(catcher).findings).toEqual([]);
    const least = (2 * (options.stages ?? 2) + 1) * 10_000;
    const extras = fc.array(fc.nat(20_000), { minLength: 1 });
    return fc.assert(
      fc.asyncProperty(fc.integer({ min: 1, max: 160_000 }), extras, fc.nat(), (width, times, seed) =>
        simulate(catcher, { ...CLOCK, seed }, async (dut, sim) => {
          const spacings = times.map((extra) => Math.max(least, width + 1) + extra);
          expect(await countOf(sim, dut.in, dut.pulse, width, spacings)).toBe(times.length);
        }),
      ),
      { seed: 1, numRuns: 50 },
    );
  });

  test('needs just over four periods without metastability, and loses half at three', async () => {
    expect(await caught({ metastability: false }, 100, Array(100).fill(40_101))).toBe(100);
    expect(await caught({ assertions: false }, 100, Array(100).fill(30_000))).toBe(50);
    await expect(caught({}, 100, [30_000, 30_000])).rejects.toThrow(/edges must be 5 periods apart/);
  });

  test('takes a glitch for an event', async () => expect(await caught({}, 1, [60_000])).toBe(1));

  test('makes nothing of an input that rose during reset, or just before it', () =>
    simulate(design, CLOCK, async (dut, sim) => {
      const cycles = highCycles(sim, dut.pulse);
      for (const isDuring of [false, true]) {
        dut.in.set(false);
        await sim.wait('33ns');
        if (isDuring) sim.fork(() => sim.wait('12ns').then(() => dut.in.set(true)));
        else dut.in.set(true);
        await sim.reset(isDuring ? 3 : 1);
        await sim.tick(8);
      }
      expect(cycles).toEqual([]);
    }));
});

test.each([
  [EdgeDetector, { edge: 'up' }, /edge must be one of/],
  [EdgeDetector, { resetLevel: true }, /resetLevel must be one of/],
  [EdgeSynchronizer, { stages: 0 }, /stages must be a whole number from 2 to 16/],
  [PulseCatcher, { stages: 1 }, /stages must be a whole number from 2 to 16/],
  [PulseCatcher, { edge: 'both' }, /edge must be one of/],
])('an illegal option is refused (%#)', (block, options, message) => expect(() => block(options)).toThrow(message));
