import fc from 'fast-check';
import { Bool, Bundle, connect, Flipped, instance, Module, range, Stream, UInt } from 'plesio';
import { StreamNarrower, StreamWidener } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { monitor, receive, send } from 'plesio/testing';
import { describe, expect, test } from 'vitest';

const CLOCK = { clock: '100MHz', seed: 1 };
const RUNS = { seed: 1, numRuns: 15 };
const gaps = fc.array(fc.nat(5), { maxLength: 4 });
const packetLists = fc.array(fc.array(fc.nat(255), { minLength: 1, maxLength: 9 }), { minLength: 2, maxLength: 4 });
const beatsOf = (packets) => packets.flatMap((all) => all.map((word, at) => ({ word, last: at === all.length - 1 })));
const chunksOf = (all, size) => range(Math.ceil(all.length / size)).map((n) => all.slice(n * size, (n + 1) * size));
const keptOf = ({ words, keep }) => words.filter((_, at) => (keep >> at) % 2 === 1);

/** Sends and receives under the stream rule. Returns the words, and the cycles in which they entered and left. */
async function pass({ push, pop }, sim, words, count, pauses = [], stalls = []) {
  const [start, pushed, popped] = [sim.now, monitor(push), monitor(pop)];
  const [, got] = await Promise.all([send(push, words, { gaps: pauses }), receive(pop, count, { gaps: stalls })]);
  await sim.tick(3);
  expect(pop.valid.get()).toBe(false);
  const cyclesOf = ({ times }) => times.map((time) => Number((time - start) / 10_000_000n) - 1);
  return { got, entered: cyclesOf(pushed), left: cyclesOf(popped) };
}

const forAll = (design, inputs, body) =>
  fc.assert(
    fc.asyncProperty(inputs, gaps, gaps, (given, ...pace) =>
      simulate(design, CLOCK, (dut, sim) => body(given, (words, count) => pass(dut, sim, words, count, ...pace))),
    ),
    RUNS,
  );

describe.each([1, 2, 3, 4])('at a ratio of %i', (ratio) => {
  const [Widener, Narrower] = [StreamWidener, StreamNarrower].map((block) => block({ ratio, packets: true }));
  const [PlainWidener, PlainNarrower] = [StreamWidener({ ratio }), StreamNarrower({ ratio })];
  const wide = fc.array(fc.nat(255), { minLength: ratio, maxLength: ratio });
  const wideWords = fc.array(wide, { minLength: 3, maxLength: 6 });

  test('plain words are collected and taken apart, lowest first', async () => {
    await forAll(PlainWidener, wideWords, async (words, run) => {
      expect((await run(words.flat(), words.length)).got).toEqual(words);
    });
    await forAll(PlainNarrower, wideWords, async (words, run) => {
      expect((await run(words, words.length * ratio)).got).toEqual(words.flat());
    });
  });

  test('the widener ends a word with its packet', () =>
    forAll(Widener, packetLists, async (packets, run) => {
      const expected = packets.flatMap((packet) =>
        chunksOf(packet, ratio).map((chunk, n, all) => [chunk, 2 ** chunk.length - 1, n === all.length - 1]),
      );
      const { got } = await run(beatsOf(packets), expected.length);
      expect(got.map((beat) => [keptOf(beat), beat.keep, beat.last])).toEqual(expected);
    }));

  test('the narrower sends what any mask keeps, with one last', () => {
    const beat = fc.record({ words: wide, keep: fc.nat(2 ** ratio - 1), last: fc.boolean() });
    const legal = beat.filter(({ keep, last }) => keep > 0 || !last);
    return forAll(Narrower, fc.array(legal, { minLength: 4 }), async (beats, run) => {
      const expected = beats.flatMap((each) =>
        beatsOf([keptOf(each)]).map(({ word, last }) => ({ word, last: last && each.last })),
      );
      expect((await run(beats, expected.length)).got).toEqual(expected);
    });
  });

  test('one after the other they change no packet', () => {
    const Beats = Stream(Bundle({ word: UInt(8), last: Bool }));
    const Both = Module('Both', { push: Flipped(Beats), pop: Beats }, (io) => {
      const [widener, narrower] = [instance(Widener), instance(Narrower)];
      connect(io.push, widener.push);
      connect(widener.pop, narrower.push);
      connect(narrower.pop, io.pop);
    });
    return forAll(Both, packetLists.map(beatsOf), async (beats, run) => {
      expect((await run(beats, beats.length)).got).toEqual(beats);
    });
  });

  test('the widener takes a word in every cycle, across packets, with a latency of 2', () =>
    simulate(Widener, CLOCK, async (dut, sim) => {
      const packets = [1, 1, 9, 4, 2, 1].map(range);
      let end = -1;
      const ends = packets.flatMap((packet) => chunksOf(packet, ratio)).map((chunk) => (end += chunk.length));
      const { entered, left } = await pass(dut, sim, beatsOf(packets), ends.length);
      expect([entered, left]).toEqual([range(18), ends.map((cycle) => cycle + 2)]);
    }));

  test('the narrower gives a word in every cycle, with a latency of 1', () =>
    simulate(PlainNarrower, CLOCK, async (dut, sim) => {
      const { entered, left } = await pass(dut, sim, chunksOf(range(5 * ratio), ratio), 5 * ratio);
      expect([entered, left]).toEqual([range(5).map((n) => n * ratio), range(5 * ratio).map((n) => n + 1)]);
    }));

  test.each([1, 2, 12])('a reset after %i cycles of a stall leaves nothing behind', async (cycles) => {
    const words = chunksOf(range(2 * ratio + 1).slice(1), ratio);
    for (const [design, given, expected] of [
      [PlainWidener, words.flat(), words],
      [PlainNarrower, words, words.flat()],
    ]) {
      await simulate(design, CLOCK, async (dut, sim) => {
        dut.push.valid.set(true);
        await sim.tick(cycles);
        if (cycles > ratio + 1) expect(dut.pop.valid.get()).toBe(true);
        sim.setReset(true);
        await sim.tick();
        expect([dut.push.ready.get(), dut.pop.valid.get()]).toEqual([false, false]);
        sim.setReset(false);
        expect((await pass(dut, sim, given, expected.length)).got).toEqual(expected);
      });
    }
  });
});

test('a stalled widener holds two wide words', () =>
  simulate(StreamWidener({ ratio: 3 }), CLOCK, async ({ push }, sim) => {
    const pushed = monitor(push);
    push.valid.set(true);
    await sim.tick(12);
    expect(pushed.words).toHaveLength(6);
  }));

test('the published example', () =>
  simulate(StreamNarrower({ type: UInt(4), ratio: 2, packets: true }), CLOCK, async (dut, sim) => {
    const beats = [
      { words: [0xb, 0xa], keep: 0b11, last: false },
      { words: [0xd, 0xc], keep: 0b01, last: true },
    ];
    expect((await pass(dut, sim, beats, 3)).got).toEqual(beatsOf([[0xb, 0xa, 0xd]]));
  }));

test('the narrower skips an element in a cycle, without waiting for ready', () =>
  simulate(StreamNarrower({ packets: true }), CLOCK, async ({ push, pop }, sim) => {
    await send(push, [{ words: [1, 2, 3, 4], keep: 0b0100, last: true }]);
    await sim.tick();
    expect(pop.valid.get()).toBe(false);
    await sim.tick();
    expect([pop.valid.get(), pop.data.get()]).toEqual([true, { word: 3, last: true }]);
  }));

test('a last word that keeps nothing is reported', () =>
  expect(
    simulate(StreamNarrower({ packets: true }), CLOCK, ({ push }) =>
      send(push, [{ words: range(4), keep: 0, last: true }]),
    ),
  ).rejects.toThrow(/must keep at least one element/));

test.each([StreamWidener, StreamNarrower])('a ratio that is no whole number is refused', (block) => {
  expect(() => block({ ratio: 1.5 })).toThrow(/ratio must be a whole number from 1/);
});
