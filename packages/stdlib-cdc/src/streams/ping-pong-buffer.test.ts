import fc from 'fast-check';
import { elaborate, range, UInt } from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import { PingPongBuffer } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { expect, test } from 'vitest';

const type = UInt(16);
const sampleOf = (frame, channel) => 16 * frame + channel + 1;
const clocksOf = (read, more = {}) => ({ clocks: { write: '1000ps', read: `${read}ps` }, seed: 1, ...more });

/** Writes that many frames, one in every `spacing` cycles. */
async function record(write, sim, { channels, input }, frames, spacing) {
  for (const frame of range(frames)) {
    const samples = range(channels).map((channel) => sampleOf(frame, channel));
    const words = input === 'tdm' ? samples : [samples];
    for (const word of words) {
      write.valid.set(true);
      write.data.set(word);
      await sim.tick(1, write);
    }
    write.valid.set(false);
    if (spacing > words.length) await sim.tick(spacing - words.length, write);
  }
}

/** Reads each buffer from the cycle of its `swapped` on, with `pace` cycles for a sample. */
async function readBack(read, sim, { channels, samples }, buffers, pace = 1) {
  for (const buffer of range(buffers)) {
    await sim.until(() => read.swapped.get(), { domain: read, limit: 5000 });
    for (const sample of range(samples)) {
      for (const channel of range(channels)) {
        read.channel.set(channel);
        read.sample.set(sample);
        await sim.tick(pace, read);
        expect(read.data.get()).toBe(sampleOf(buffer * samples + sample, channel));
      }
    }
  }
}

function watchSwaps(read, sim) {
  const swaps = [];
  sim.fork(async () => {
    for (;;) {
      await sim.tick(1, read);
      if (read.swapped.get()) swaps.push(sim.now);
    }
  });
  return swaps;
}

const SHAPES = [
  { channels: 1, samples: 1, input: 'parallel' },
  { channels: 3, samples: 5, input: 'parallel' },
  { channels: 2, samples: 4, input: 'tdm', stages: 3 },
  { channels: 3, samples: 3, input: 'tdm' },
];
const [, SHAPE] = SHAPES;
const Buffer = PingPongBuffer({ type, ...SHAPE });

test.each(SHAPES)('%o shows every buffer, at ratios from 1:16 to 16:1', (shape) => {
  const design = PingPongBuffer({ type, ...shape });
  expect(checkCrossings(design)).toMatchObject({ findings: [], waived: [] });
  return fc.assert(
    fc.asyncProperty(fc.integer({ min: -400, max: 400 }), fc.nat(), (exponent, seed) => {
      const period = Math.round(1000 * 2 ** (exponent / 100));
      const readingTime = ((shape.channels * shape.samples + 5) * period) / 1000;
      const spacing = Math.max(shape.channels, Math.ceil(readingTime / shape.samples));
      return simulate(design, clocksOf(period, { seed }), async ({ write, read }, sim) => {
        const swaps = watchSwaps(read, sim);
        await Promise.all([record(write, sim, shape, 4 * shape.samples, spacing), readBack(read, sim, shape, 4)]);
        await sim.tick(8, read);
        expect(swaps).toHaveLength(4);
      });
    }),
    { seed: 1, numRuns: 12, examples: [-400, 0, 400].map((exponent) => [exponent, 1]) },
  );
});

test.each([2, 3])('swapped follows read edge %i after the last write', (stages) => {
  const shape = { channels: 2, samples: 4, input: 'tdm', stages };
  const options = clocksOf(1000, { metastability: false });
  return simulate(PingPongBuffer({ type, ...shape }), options, async ({ write, read }, sim) => {
    const swaps = watchSwaps(read, sim);
    await record(write, sim, shape, 4, 2);
    const written = sim.now;
    await sim.tick(8, read);
    expect(swaps).toEqual([written + BigInt(stages) * 1_000_000n]);
  });
});

test.each([100, 2500])('a reset of one cycle starts anew and makes no swap, with a read period of %i', (period) =>
  simulate(Buffer, clocksOf(period), async ({ write, read }, sim) => {
    const swaps = watchSwaps(read, sim);
    await record(write, sim, SHAPE, 7, 12);
    await sim.reset(1, write);
    await Promise.all([record(write, sim, SHAPE, 10, 12), readBack(read, sim, SHAPE, 2)]);
    expect(swaps).toHaveLength(3);
  }),
);

test('frames that come too soon are reported, and are recorded wrongly', async () => {
  const run = (assertions) =>
    simulate(Buffer, clocksOf(100, { assertions }), ({ write, read }, sim) =>
      Promise.all([record(write, sim, SHAPE, 10, 2), readBack(read, sim, SHAPE, 1)]),
    );
  await expect(run(true)).rejects.toThrow(/frames must be at least 3 cycles apart/);
  await expect(run(false)).rejects.toThrow(/expected \d+ to be \d+/);
});

test('a reader that is slower than the writer gets wrong samples', () =>
  expect(
    simulate(Buffer, clocksOf(1000), ({ write, read }, sim) =>
      Promise.all([record(write, sim, SHAPE, 20, 3), readBack(read, sim, SHAPE, 1, 2)]),
    ),
  ).rejects.toThrow(/expected \d+ to be \d+/));

test('buffers that fill faster than the reader hears of them are reported', () =>
  expect(simulate(Buffer, clocksOf(16_000), ({ write }, sim) => record(write, sim, SHAPE, 40, 3))).rejects.toThrow(
    /a buffer must take longer to fill than 3 periods/,
  ));

test('one RAM has room for both counts rounded up', () => {
  const { modules } = elaborate(PingPongBuffer({ channels: 3, samples: 500 }));
  const memories = modules.flatMap(({ cells }) => cells.filter(({ kind }) => kind === 'memory'));
  expect(memories.map(({ depth }) => depth)).toEqual([2 * 4 * 512]);
});

test('illegal options are refused', () => {
  expect(() => PingPongBuffer({ samples: 0 })).toThrow(/samples must be a whole number from 1/);
  expect(() => PingPongBuffer({ input: 'serial' })).toThrow(/input must be one of/);
});
