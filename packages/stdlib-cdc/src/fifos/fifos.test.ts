import fc from 'fast-check';
import { Bool, Bundle, range, SInt, UInt } from 'plesio';
import { DualClockFifo, StreamFifo } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { clocking, receive, send, valueOf } from 'plesio/testing';
import { describe, expect, test } from 'vitest';

const CLOCK = { clock: '100MHz' };
const RUNS = { seed: 1, numRuns: 60 };
const Packet = Bundle({ value: SInt(70), last: Bool });
const gaps = fc.array(fc.nat(6), { maxLength: 5 });
const flagsOf = (level, depth) => ({
  level,
  full: level === depth,
  empty: level === 0,
  almostFull: level >= depth - 1,
  almostEmpty: level <= 1,
});

/** The two kinds of FIFO behind one face. */
const ends = (dut) =>
  dut.write
    ? { push: dut.write.push, pop: dut.read.pop, pushStatus: dut.write.status, popStatus: dut.read.status }
    : dut;

/** Counts the words that move, and checks at every edge that a waiting word stays, and that the levels are safe. */
function watch(sim, { push, pop, pushStatus, popStatus }, depth) {
  const moved = { pushed: [], popped: [] };
  const before = (times) => times.filter((time) => time < sim.now).length;
  const inside = () => before(moved.pushed) - before(moved.popped);
  sim.fork(async () => {
    for (;;) {
      await sim.tick(1, push);
      expect(pushStatus.level.sampled()).toBeGreaterThanOrEqual(inside());
      expect(pushStatus.sampled()).toEqual(flagsOf(pushStatus.level.sampled(), depth));
      if (push.valid.sampled() && push.ready.sampled()) moved.pushed.push(sim.now);
    }
  });
  sim.fork(async () => {
    for (let waiting; ;) {
      await sim.tick(1, pop);
      expect(popStatus.level.sampled()).toBeLessThanOrEqual(inside());
      expect([pop.valid.sampled(), popStatus.sampled()]).toEqual([
        !popStatus.empty.sampled(),
        flagsOf(popStatus.level.sampled(), depth),
      ]);
      if (waiting) expect([pop.valid.sampled(), pop.data.sampled()]).toEqual([true, waiting]);
      waiting = pop.valid.sampled() && !pop.ready.sampled() ? pop.data.sampled() : undefined;
      if (pop.valid.sampled() && pop.ready.sampled()) moved.popped.push(sim.now);
    }
  });
}

describe.each([
  ...[1, 2, 3, 5, 16].map((depth) => ['StreamFifo', depth, StreamFifo({ type: Packet, depth, status: true })]),
  ...[2, 5, 16].map((depth) => ['DualClockFifo', depth, DualClockFifo({ type: Packet, depth, status: true })]),
])('%s of depth %i', (_, depth, fifo) => {
  test('delivers every word in order, with safe levels', () =>
    fc.assert(
      fc.asyncProperty(
        clocking(fifo),
        fc.array(valueOf(Packet), { maxLength: 40, size: 'max' }),
        gaps,
        gaps,
        (options, words, pauses, stalls) =>
          simulate(fifo, options, async (dut, sim) => {
            const { push, pop } = ends(dut);
            watch(sim, ends(dut), depth);
            const [, got] = await Promise.all([
              send(push, words, { gaps: pauses }),
              receive(pop, words.length, { gaps: stalls }),
            ]);
            expect(got).toEqual(words);
            await sim.tick(8, pop);
            expect(pop.valid.get()).toBe(false);
          }),
      ),
      { ...RUNS, numRuns: 25 },
    ));

  test('holds exactly its depth, and both sides then agree', () =>
    fc.assert(
      fc.asyncProperty(clocking(fifo), (options) =>
        simulate(fifo, options, async (dut, sim) => {
          const { push, pop, pushStatus, popStatus } = ends(dut);
          await send(
            push,
            range(depth).map((value) => ({ value, last: false })),
          );
          await sim.tick(6, pop);
          expect([push.ready.get(), pushStatus.get(), popStatus.get()]).toEqual([
            false,
            flagsOf(depth, depth),
            flagsOf(depth, depth),
          ]);
        }),
      ),
      RUNS,
    ));
});

/** Words for each cycle, with both sides eager. */
const throughputOf = (fifo, options) =>
  simulate(fifo, options, async (dut, sim) => {
    const { push, pop } = ends(dut);
    push.valid.set(true);
    await receive(pop, 16);
    const start = sim.cycles(pop);
    await receive(pop, 144);
    return 144 / (sim.cycles(pop) - start);
  });

describe('StreamFifo', () => {
  test('offers a word two cycles after it was taken, and none during reset', () =>
    simulate(StreamFifo(), CLOCK, async ({ push, pop }, sim) => {
      await send(push, [7]);
      expect(pop.valid.get()).toBe(false);
      await sim.tick();
      expect([pop.valid.get(), pop.data.get()]).toEqual([true, 7]);
      sim.setReset(true);
      expect([push.ready.get(), pop.valid.get()]).toEqual([false, false]);
      await sim.reset(1);
      const [, got] = await Promise.all([send(push, [8]), receive(pop, 1)]);
      expect(got).toEqual([8]);
    }));

  test.each([1, 2, 3, 4, 16])('of depth %i passes min(1, depth / 4) words in a cycle', async (depth) => {
    expect(await throughputOf(StreamFifo({ depth }), CLOCK)).toBe(Math.min(1, depth / 4));
  });
});

describe('DualClockFifo', () => {
  const offset = { clocks: { write: '10ns', read: { frequency: '10ns', phase: '3ns' } } };

  test.each([2, 3])('with %i stages offers a word, and frees its place, at the stated edges', (stages) =>
    simulate(DualClockFifo({ depth: 2, stages }), offset, async ({ write, read }, sim) => {
      const edgesUntil = async (port) => {
        const start = sim.cycles(port);
        await sim.until(() => port.get(), { domain: port });
        return sim.cycles(port) - start;
      };
      await send(write.push, [1]);
      expect(await edgesUntil(read.pop.valid)).toBe(stages + 2);
      await send(write.push, [2]);
      await receive(read.pop, 1);
      expect(await edgesUntil(write.push.ready)).toBe(stages + 1);
    }),
  );

  test.each([2, 4, 8, 16])(
    'of depth %i passes depth / 9 words in a cycle on coincident edges, and depth / 8 otherwise',
    async (depth) => {
      expect(await throughputOf(DualClockFifo({ depth }), { clocks: { write: '10ns', read: '10ns' } })).toBeCloseTo(
        Math.min(1, depth / 9),
        10,
      );
      expect(await throughputOf(DualClockFifo({ depth }), offset)).toBe(Math.min(1, depth / 8));
    },
  );

  const fifo = DualClockFifo({ type: UInt(8), depth: 8 });

  test('sends pointers that change one bit at a time', () =>
    simulate(fifo, { clocks: { write: '7ns', read: '10ns' } }, async ({ write, read }, sim) => {
      write.push.valid.set(true);
      read.pop.ready.set(true);
      for (const [side, path] of [
        [write, 'writeGray_sync.in'],
        [read, 'readGray_sync.in'],
      ]) {
        const codes = [];
        while (codes.length < 100) await sim.tick(1, side).then(() => codes.push(sim.peek(path)));
        const steps = codes.slice(1).map((code, index) => code ^ codes[index]);
        expect([new Set(codes).size, steps.filter((step) => step & (step - 1n))]).toEqual([16, []]);
      }
    }));

  test('is emptied by a reset of one side, however short, and even while the other clock stands still', () =>
    fc.assert(
      fc.asyncProperty(
        clocking(fifo),
        fc.constantFrom('write', 'read'),
        fc.nat(3),
        fc.boolean(),
        fc.nat(20),
        (options, side, edges, stopsOther, earlier) =>
          simulate(fifo, options, async ({ write, read }, sim) => {
            await Promise.all([send(write.push, range(earlier + 3)), receive(read.pop, earlier)]);
            await sim.tick(6, read);
            const other = side === 'write' ? 'read' : 'write';
            if (stopsOther) sim.stopClock(other);
            sim.setReset(true, side);
            expect([write.push.ready.get(), read.pop.valid.get()]).toEqual([false, false]);
            await sim.reset(edges, side);

            const fresh = range(20).map((index) => 100 + index);
            const restart = sim.wait('1us').then(() => sim.startClock(other));
            const [, got] = await Promise.all([send(write.push, fresh), receive(read.pop, fresh.length), restart]);
            expect(got).toEqual(fresh);
            await sim.tick(8, read);
            expect(read.pop.valid.get()).toBe(false);
          }),
      ),
      { ...RUNS, numRuns: 300 },
    ));
});

test.each([
  [() => StreamFifo({ depth: 0 }), /depth must be a whole number from 1/],
  [() => StreamFifo({ status: true, almostFull: 17 }), /almostFull must be a whole number from 0 to 16/],
  [() => StreamFifo({ almostEmpty: 2 }), /no effect without/],
  [() => StreamFifo({ deep: 4 }), /no option 'deep'/],
])('an illegal option is refused by name: %#', (make, message) => expect(make).toThrow(message));
