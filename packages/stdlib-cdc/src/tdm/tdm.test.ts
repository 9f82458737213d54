import fc from 'fast-check';
import { Bool, Bundle, Input, instance, Module, Output, range, SInt, Vec } from 'plesio';
import { ParallelToTdm, TdmChannelSelect, TdmToParallel } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { valueOf } from 'plesio/testing';
import { describe, expect, test } from 'vitest';

const CLOCK = { clock: '100MHz', seed: 1 };
const RUNS = { seed: 1, numRuns: 15 };
const type = SInt(9);
const gaps = fc.array(fc.nat(2), { minLength: 1, maxLength: 4 });

/** Drives `[cycle, data]` pairs into one port, and returns those that come out of the other. */
async function play(sim, input, output, events, { each = () => undefined, holds = false } = {}) {
  const [given, got] = [new Map(events), []];
  for (const cycle of range(events.at(-1)[0] + 12)) {
    input.valid.set(given.has(cycle));
    if (given.has(cycle)) input.data.set(given.get(cycle));
    each(cycle);
    if (output.valid.get()) got.push([cycle, output.data.get()]);
    else if (holds && got.length > 0) expect(output.data.get()).toEqual(got.at(-1)[1]);
    await sim.tick();
  }
  return got;
}

function spaced(items, least, extra) {
  let cycle = -least;
  return items.map((item, index) => [(cycle += least + extra[index % extra.length]), item]);
}

describe.each([1, 2, 3, 8])('%i channels', (channels) => {
  const frames = fc.array(valueOf(Vec(type, channels)), { minLength: 2, maxLength: 5 });
  const forAll = (design, body, ...more) =>
    fc.assert(
      fc.asyncProperty(frames, gaps, ...more, (...given) =>
        simulate(design, CLOCK, (dut, sim) => body(dut, sim, ...given)),
      ),
      { ...RUNS, examples: [[fc.sample(frames, RUNS)[0], [0], ...more.map((each) => fc.sample(each, RUNS)[0])]] },
    );

  test('ParallelToTdm puts channel k out 1 + k cycles later', () =>
    forAll(ParallelToTdm({ type, channels }), async ({ parallel, tdm }, sim, words, extra) => {
      const events = spaced(words, channels, extra);
      const expected = events.flatMap(([cycle, frame]) => frame.map((sample, k) => [cycle + 1 + k, sample]));
      expect(await play(sim, parallel, tdm, events)).toEqual(expected);
    }));

  test('TdmToParallel shows a frame two cycles after its last sample, and holds it', () =>
    forAll(TdmToParallel({ type, channels }), async ({ tdm, parallel }, sim, words, extra) => {
      const events = spaced(words.flat(), 1, extra);
      const expected = words.map((frame, n) => [events[(n + 1) * channels - 1][0] + 2, frame]);
      expect(await play(sim, tdm, parallel, events, { holds: true })).toEqual(expected);
    }));

  test('TdmChannelSelect shows one sample two cycles after the frame, or none', () =>
    forAll(
      TdmChannelSelect({ type, channels }),
      async ({ select, tdm, selected }, sim, words, extra, picks) => {
        const events = spaced(words.flat(), 1, extra);
        const ends = words.map((_, n) => events[(n + 1) * channels - 1][0]);
        const each = (cycle) => select.set(picks[ends.findIndex((end) => cycle <= end)] ?? 0);
        const expected = words.map((frame, n) => [ends[n] + 2, frame[picks[n]]]).filter((_, n) => picks[n] < channels);
        expect(await play(sim, tdm, selected, events, { each, holds: true })).toEqual(expected);
      },
      fc.array(fc.nat(2 ** Math.ceil(Math.log2(channels)) - 1), { minLength: 5, maxLength: 5 }),
    ));

  test('the round trip is the identity, also after a reset within a frame', () => {
    const Frames = Bundle({ valid: Bool, data: Vec(type, channels) });
    const RoundTrip = Module('RoundTrip', { sent: Input(Frames), back: Output(Frames) }, (io) => {
      const there = instance(ParallelToTdm({ type, channels }));
      const home = instance(TdmToParallel({ type, channels }));
      there.parallel.set(io.sent);
      home.tdm.set(there.tdm);
      io.back.set(home.parallel);
    });
    return forAll(RoundTrip, async ({ sent, back }, sim, words, extra) => {
      sent.valid.set(true);
      await sim.tick();
      sent.valid.set(false);
      await sim.tick();
      await sim.reset(1);
      expect((await play(sim, sent, back, spaced(words, channels, extra))).map(([, frame]) => frame)).toEqual(words);
    });
  });
});

test('frames one cycle too close are reported, and lose a channel', async () => {
  const events = [
    [0, [1, 2, 3, 4]],
    [3, [5, 6, 7, 8]],
  ];
  const run = (assertions) =>
    simulate(ParallelToTdm(), { ...CLOCK, assertions }, async ({ parallel, tdm }, sim) => {
      expect((await play(sim, parallel, tdm, events)).map(([, sample]) => sample)).toEqual([1, 2, 3, 5, 6, 7, 8]);
    });
  await expect(run(true)).rejects.toThrow(/frames must be at least 4 cycles apart/);
  await run(false);
});

test('a select that changes within a frame is reported', () =>
  expect(
    simulate(TdmChannelSelect(), CLOCK, async ({ select, tdm }, sim) => {
      tdm.valid.set(true);
      await sim.tick(2);
      select.set(1);
      await sim.tick(2);
    }),
  ).rejects.toThrow(/select must not change within a frame/));

test('no channels are refused', () => {
  expect(() => TdmToParallel({ channels: 0 })).toThrow(/channels must be a whole number from 1/);
});
