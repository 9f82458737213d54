import fc from 'fast-check';
import { Bool, Domain, Input, Module, Output, range, Reg, RegNext, UInt, when } from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import { CreditCounterFifo, synchronize } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { clocking, monitor, receive, send, valueOf } from 'plesio/testing';
import { describe, expect, test } from 'vitest';

const RUNS = { seed: 1, numRuns: 20 };
const ANY_RATIO = [1 / 16, 16];
const gaps = fc.array(fc.nat(40), { maxLength: 4 });
const clocksOf = (write, read) => ({ clocks: { write: `${write}ns`, read: { frequency: `${read}ns`, phase: '3ns' } } });

async function rest({ write, read }, sim) {
  for (const side of [write, read]) await sim.tick(5, side);
  return [write.free.get(), read.available.get()];
}

describe.each([
  [1, ANY_RATIO],
  [5, ANY_RATIO],
  [8, [1 / 2, 2]],
])('at depth %i', (depth, clockRatio) => {
  const fifo = CreditCounterFifo({ depth, clockRatio });
  const clocks = clocking(fifo, { maxRatio: clockRatio[1] });

  test('it delivers every word in order, with counts that are never too high', () =>
    fc.assert(
      fc.asyncProperty(
        clocks,
        fc.array(valueOf(UInt(8)), { maxLength: 20 }),
        gaps,
        gaps,
        (options, words, pauses, stalls) =>
          simulate(fifo, options, async (dut, sim) => {
            const { write, read } = dut;
            const pushed = monitor(write.push);
            const popped = monitor(read.pop, { follows: pushed });
            const before = ({ times }) => times.filter((time) => time < sim.now).length;
            const watch = (count, flag, most) =>
              sim.fork(async () => {
                for (;;) {
                  await sim.tick(1, count);
                  if (
                    count.sampled() > most(before(pushed) - before(popped)) ||
                    flag.sampled() !== (count.sampled() === 0)
                  )
                    throw new Error('A count or its flag is wrong.');
                }
              });
            watch(write.free, write.full, (inside) => depth - inside);
            watch(read.available, read.empty, (inside) => inside);
            const [, got] = await Promise.all([
              send(write.push, words, { gaps: pauses }),
              receive(read.pop, words.length, { gaps: stalls }),
            ]);
            expect([got, await rest(dut, sim)]).toEqual([words, [depth, 0]]);
          }),
      ),
      RUNS,
    ));

  test('a reset of one side empties it, and then it holds exactly its depth', () =>
    fc.assert(
      fc.asyncProperty(
        clocks,
        fc.constantFrom('write', 'read'),
        fc.nat(2),
        fc.nat(3),
        (options, side, edges, earlier) =>
          simulate(fifo, options, async (dut, sim) => {
            const { write, read } = dut;
            await Promise.all([send(write.push, range(earlier + 1)), receive(read.pop, earlier)]);
            sim.setReset(true, side);
            expect([write.push.ready.get(), read.pop.valid.get()]).toEqual([false, false]);
            await sim.reset(edges, side);
            const fresh = range(depth).map((index) => 100 + index);
            await send(write.push, fresh);
            expect([write.full.get(), await rest(dut, sim), write.push.ready.get()]).toEqual([true, [0, depth], false]);
            expect(await receive(read.pop, depth)).toEqual(fresh);
          }),
      ),
      RUNS,
    ));

  test('it has no finding', () =>
    expect(checkCrossings(CreditCounterFifo({ depth, clockRatio, stages: 3 }))).toMatchObject({
      findings: [],
      waived: [],
    }));
});

test('it takes nothing until the reader has left reset', () =>
  simulate(CreditCounterFifo(), clocksOf(10, 10), async ({ write, read }, sim) => {
    sim.stopClock(read);
    await sim.reset(1, write);
    await sim.tick(20, write);
    expect(write.push.ready.get()).toBe(false);
    sim.startClock(read);
    const [, got] = await Promise.all([send(write.push, [1, 2, 3]), receive(read.pop, 3)]);
    expect(got).toEqual([1, 2, 3]);
  }));

test.each([2, 3])('with %i stages a side counts an access of the other one edge after the last', (stages) =>
  simulate(CreditCounterFifo({ depth: 1, stages }), clocksOf(10, 10), async ({ write, read }, sim) => {
    const edgesUntilLow = async (flag) => {
      const start = sim.cycles(flag);
      await sim.until(() => !flag.get(), { domain: flag });
      return sim.cycles(flag) - start;
    };
    await send(write.push, [1]);
    expect([write.full.get(), await edgesUntilLow(read.empty)]).toEqual([true, stages + 1]);
    await receive(read.pop, 1);
    expect([read.empty.get(), await edgesUntilLow(write.full)]).toEqual([true, stages + 1]);
  }),
);

test.each([
  [10, 10, 1 / 2],
  [10, 40, 1 / 2],
  [40, 10, 1 / 2],
  [10, 490, 1 / 2],
  [490, 10, 1 / 2],
  [10, 12, 12 / 30],
])('with periods of %i and %i ns it passes %f words in a cycle of the slower clock', (writing, reading, rate) =>
  simulate(CreditCounterFifo({ clockRatio: reading / writing }), clocksOf(writing, reading), async (dut, sim) => {
    dut.write.push.valid.set(true);
    await receive(dut.read.pop, 20);
    const start = sim.now;
    await receive(dut.read.pop, 40);
    expect((40 * Math.max(writing, reading) * 1e6) / Number(sim.now - start)).toBe(rate);
  }),
);

describe.each([
  ['write', 10, 83],
  ['read', 83, 10],
])('with too short a rest on the %s side', (side, writing, reading) => {
  const run = (options) =>
    simulate(CreditCounterFifo(), { ...clocksOf(writing, reading), ...options }, async (dut, sim) => {
      await send(dut.write.push, range(8));
      if (side === 'read') await rest(dut, sim).then(() => receive(dut.read.pop, 8));
      await rest(dut, sim);
      return rest(dut, sim);
    });

  test('the contract fails the run', () =>
    expect(run({})).rejects.toThrow(new RegExp(`every ${side} reaches the other side.*clockRatio`)));

  test('places leak', async () => {
    const [free, available] = await run({ assertions: false });
    expect(free + available).toBeLessThan(8);
  });
});

test('a level synchronizer in place of the pulse crossing counts one access several times', () => {
  const ports = { write: Domain({ access: Input(Bool) }), read: Domain({ count: Output(UInt(4)) }) };
  const design = Module('LevelStrobe', ports, ({ write, read }) => {
    const count = Reg(UInt(4), { domain: read, reset: 0 });
    const strobe = RegNext(write.access, { domain: write, reset: false });
    when(synchronize(strobe, { domain: read }), () => count.set(count.add(1)));
    read.count.set(count);
  });
  return simulate(design, clocksOf(40, 10), async ({ write, read }, sim) => {
    write.access.set(true);
    await sim.tick(1, write);
    write.access.set(false);
    await sim.tick(4, write);
    expect(read.count.get()).toBe(4);
  });
});

test.each([
  [{ depth: 0 }, /depth must be a whole number from 1/],
  [{ stages: 1 }, /stages must be a whole number from 2/],
  ...[0, -1, NaN, Infinity, '2', [2, 1], [1], [1, 2, 3]].map((clockRatio) => [{ clockRatio }, /clockRatio must be/]),
])('an illegal option is refused by name: %j', (options, message) =>
  expect(() => CreditCounterFifo(options)).toThrow(message),
);
