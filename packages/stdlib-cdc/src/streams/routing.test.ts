import fc from 'fast-check';
import { Bool, Bundle, connect, elaborate, Flipped, Module, range, Stream, UInt, Vec } from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import {
  filterStream,
  forkStream,
  joinStreams,
  mapStream,
  mergeStreams,
  pipeStream,
  StreamFork,
  StreamMerge,
} from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { monitor, receive, send } from 'plesio/testing';
import { describe, expect, test } from 'vitest';

const CLOCK = { clock: '100MHz', seed: 1 };
const RUNS = { seed: 1, numRuns: 15 };
const Bytes = Stream(UInt(8));
const bytes = fc.array(fc.nat(255), { minLength: 8 });
const paces = fc.array(fc.array(fc.nat(3), { maxLength: 4 }), { minLength: 4, maxLength: 4 });
const FULL_RATE = [[], [], [], []];

const forAll = (design, inputs, body) =>
  fc.assert(
    fc.asyncProperty(inputs, paces, (given, pace) =>
      simulate(design, CLOCK, (dut, sim) => body(dut, sim, given, pace)),
    ),
    { ...RUNS, examples: [[fc.sample(inputs, RUNS)[0], FULL_RATE]] },
  );

/** Runs the transfers, which at full rate must take exactly that many cycles. */
async function within(sim, pace, cycles, transfers) {
  const start = sim.cycles();
  const results = await Promise.all(transfers);
  if (pace.flat().length === 0) expect(sim.cycles() - start).toBe(cycles);
  return results;
}

describe('StreamFork', () => {
  test.each([1, 3])('gives every word once to each of %i branches', (outputs) =>
    forAll(StreamFork({ outputs }), bytes, async ({ push, pop }, sim, words, pace) => {
      const branches = range(outputs).map((index) => pop[index]);
      branches.forEach((branch) => monitor(branch));
      const [, ...got] = await within(sim, pace, words.length, [
        send(push, words, { gaps: pace[3] }),
        ...branches.map((branch, index) => receive(branch, words.length, { gaps: pace[index] })),
      ]);
      expect(got).toEqual(branches.map(() => words));
    }),
  );

  test('waits for no ready, and forgets in a reset who has taken the word', () =>
    simulate(StreamFork(), CLOCK, async ({ push, pop }, sim) => {
      const state = () => [push.ready.get(), pop[0].valid.get(), pop[1].valid.get()];
      push.valid.set(true);
      expect(state()).toEqual([false, true, true]);
      await receive(pop[0], 1);
      expect(state()).toEqual([false, false, true]);
      pop[1].ready.set(true);
      sim.setReset(true);
      expect(state()).toEqual([false, false, false]);
      await sim.tick();
      sim.setReset(false);
      expect(state()).toEqual([false, true, true]);
    }));
});

describe.each([
  ['a list', Vec(UInt(8), 2), (a, b) => [a, b]],
  ['an object', Bundle({ a: UInt(8), b: UInt(8) }), (a, b) => ({ a, b })],
])('joinStreams of %s', (_, type, pair) => {
  const ports = { a: Flipped(Bytes), b: Flipped(Bytes), pop: Stream(type) };
  const Join = Module('Join', ports, ({ a, b, pop }) => connect(joinStreams(pair(a, b)), pop));

  test('pairs the words', () =>
    forAll(Join, bytes, async ({ a, b, pop }, sim, words, pace) => {
      const others = words.toReversed();
      monitor(pop);
      const [got] = await within(sim, pace, words.length, [
        receive(pop, words.length, { gaps: pace[0] }),
        send(a, words, { gaps: pace[1] }),
        send(b, others, { gaps: pace[2] }),
      ]);
      expect(got).toEqual(words.map((word, index) => pair(word, others[index])));
    }));
});

test.each([0, 2])('branches of %i stages meet again, without a loop and at full rate', (stages) => {
  const Diamond = Module('Diamond', { push: Flipped(Bytes), pop: Stream(UInt(16)) }, ({ push, pop }) => {
    const [left, right] = forkStream(push).map((branch) => pipeStream(branch, { stages }));
    const joined = joinStreams({ word: left, next: mapStream(right, (word) => word.add(1)) });
    const products = mapStream(joined, ({ word, next }) => word.mul(next));
    connect(products, pop);
  });
  return forAll(Diamond, bytes, async ({ push, pop }, sim, words, pace) => {
    monitor(pop);
    const [got] = await within(sim, pace, words.length + stages, [
      receive(pop, words.length, { gaps: pace[0] }),
      send(push, words, { gaps: pace[1] }),
    ]);
    expect(got).toEqual(words.map((word) => word * ((word + 1) % 256)));
  });
});

test('filterStream drops the other words, also while its sink is not ready', () => {
  const Odd = Module('Odd', { push: Flipped(Bytes), pop: Bytes }, ({ push, pop }) => {
    const odd = filterStream(push, (word) => word.bit(0));
    connect(odd, pop);
  });
  return forAll(Odd, bytes, async ({ push, pop }, sim, words, pace) => {
    const odd = words.filter((word) => word % 2 === 1);
    monitor(pop);
    const [got] = await within(sim, pace, words.length + 1, [
      receive(pop, odd.length, { gaps: pace[0] }),
      send(push, [...words, 0], { gaps: pace[1] }),
    ]);
    expect(got).toEqual(odd);
  });
});

describe('StreamMerge', () => {
  const type = Bundle({ from: UInt(2), word: UInt(8), last: Bool });
  const isLast = (word) => word.last;
  const packet = (from, words) => words.map((word, at) => ({ from, word, last: at === words.length - 1 }));
  const traffic = fc
    .array(fc.array(fc.array(fc.nat(255), { minLength: 1, maxLength: 3 }), { maxLength: 4 }), {
      minLength: 3,
      maxLength: 3,
    })
    .map((inputs) => inputs.map((packets, from) => packets.flatMap((words) => packet(from, words))));

  async function merged({ push, pop }, sim, inputs, pace) {
    monitor(pop);
    const [got] = await within(sim, pace, inputs.flat().length, [
      receive(pop, inputs.flat().length, { gaps: pace[3] }),
      ...inputs.map((words, index) => send(push[index], words, { gaps: pace[index] })),
    ]);
    return got;
  }

  test.each([
    ['round-robin', undefined],
    ['priority', undefined],
    ['round-robin', isLast],
    ['priority', isLast],
  ])('%s with isLast %o loses nothing, and holds a waiting word', (policy, ends) =>
    forAll(StreamMerge({ type, inputs: 3, policy, isLast: ends }), traffic, async (dut, sim, inputs, pace) => {
      sim.fork(async () => {
        for (;;) {
          await sim.tick();
          if (dut.pop.valid.sampled()) expect(dut.source.sampled()).toBe(dut.pop.data.sampled().from);
        }
      });
      const got = await merged(dut, sim, inputs, pace);
      expect(inputs.map((_, index) => got.filter(({ from }) => from === index))).toEqual(inputs);
      if (ends) expect(got.filter((word, at) => !word.last && got[at + 1].from !== word.from)).toEqual([]);
    }),
  );

  test.each([
    [{}, '012012012012'],
    [{ isLast }, '001122001122'],
    [{ policy: 'priority' }, '000011112222'],
  ])('mergeStreams with %o serves busy inputs as %s', (options, order) => {
    const ports = { push: Vec(Flipped(Stream(type)), 3), pop: Stream(type) };
    const Merging = Module('Merging', ports, ({ push, pop }) => connect(mergeStreams([...push], options), pop));
    expect(checkCrossings(Merging).findings).toEqual([]);
    return simulate(Merging, CLOCK, async (dut, sim) => {
      const inputs = range(3).map((from) => [...packet(from, [1, 2]), ...packet(from, [3, 4])]);
      expect((await merged(dut, sim, inputs, FULL_RATE)).map(({ from }) => from).join('')).toBe(order);
    });
  });

  test('a reset takes nothing, and ends the turn of a packet', () =>
    simulate(StreamMerge({ type, isLast }), CLOCK, async ({ push, pop }, sim) => {
      pop.ready.set(true);
      await send(push[0], [{ from: 0, word: 1, last: false }]);
      push[1].valid.set(true);
      expect(pop.valid.get()).toBe(false);
      sim.setReset(true);
      await sim.tick();
      expect([pop.valid.get(), push[1].ready.get()]).toEqual([false, false]);
      sim.setReset(false);
      expect([pop.valid.get(), push[1].ready.get()]).toEqual([true, true]);
    }));

  test('passes a single input', () =>
    forAll(StreamMerge({ inputs: 1 }), bytes, async (dut, sim, words, pace) => {
      expect(await merged(dut, sim, [words], pace)).toEqual(words);
    }));
});

test('misuse is refused', () => {
  const building = (body) => () => elaborate(Module('Misuse', {}, () => void body()));
  expect(building(() => joinStreams([]))).toThrow(/at least one stream/);
  expect(building(() => mergeStreams([]))).toThrow(/at least one stream/);
  expect(() => StreamFork({ outputs: 0 })).toThrow(/outputs must be a whole number from 1/);
  expect(() => StreamMerge({ policy: 'fair' })).toThrow(/policy must be one of/);
  expect(() => StreamMerge({ isLast: 'last' })).toThrow(/isLast must be a function/);
});
