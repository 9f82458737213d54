import fc from 'fast-check';
import { Bool, Domain, Input, Module, Output, Reg, RegNext, UInt } from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import { ResetSynchronizer, synchronizeReset } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { clocking } from 'plesio/testing';
import { describe, expect, test } from 'vitest';

test.each([
  [{}, '11000000'],
  [{ stages: 4 }, '11110000'],
  [{ style: 'sync' }, '00110000'],
  [{ style: 'sync', stages: 3 }, '00011100'],
])('%o: after a request between two edges, the output goes %s', (options, expected) => {
  const design = ResetSynchronizer(options);
  expect(checkCrossings(design).findings).toEqual([]);
  return simulate(design, { clock: '10ns', seed: 1 }, async (dut, sim) => {
    expect(dut.reset.get()).toBe(true);
    await sim.tick(10);
    for (const level of [true, false]) await sim.wait('1ns').then(() => dut.request.set(level));
    let seen = '';
    for (; seen.length < 8; await sim.tick()) seen += Number(dut.reset.get());
    expect(seen).toBe(expected);
  });
});

/** A counter in `b` that a register of `a` resets. */
const Counted = (options, reset = 'sync') =>
  Module(
    'Counted',
    { a: Domain({ stop: Input(Bool) }), b: Domain({ count: Output(UInt(16)) }, { reset }) },
    ({ a, b }) => {
      const stop = RegNext(a.stop, { domain: a, reset: false, init: false });
      const count = Reg(UInt(16), { domain: synchronizeReset(stop, { ...options, domain: b }), reset: 0 });
      count.set(count.add(1));
      b.count.set(count);
    },
  );

describe.each(['async', 'sync'])('a domain with a foreign reset, style %s', (style) => {
  test('is reset by one cycle of any clock, even while its own stands still, and then runs again', () => {
    const design = Counted({ style });
    return fc.assert(
      fc.asyncProperty(clocking(design), fc.boolean(), (options, isStopped) =>
        simulate(design, options, async ({ a, b }, sim) => {
          await sim.tick(60, b);
          expect(b.count.get()).toBeGreaterThan(50);
          if (isStopped) sim.stopClock(b);
          for (const level of [true, false]) {
            a.stop.set(level);
            await sim.tick(1, a);
          }
          if (style === 'async') expect(b.count.get()).toBe(0);
          sim.startClock(b);
          await sim.tick(10, b);
          // The hold takes two edges, or four, and one more if its release is seen late.
          expect(style === 'async' ? [7, 8] : [5, 6]).toContain(b.count.get());
        }),
      ),
      { seed: 1, numRuns: 60 },
    );
  });

  test.each([true, false])('keepOwn: %s', (keepOwn) =>
    simulate(Counted({ style, keepOwn }), { clocks: { a: '7ns', b: '10ns' } }, async ({ b }, sim) => {
      await sim.tick(20, b);
      await sim.reset(1, b);
      expect(b.count.get() === 0).toBe(keepOwn);
    }),
  );

  test.each(['sync', 'async-low', 'none'])('has no finding where the reset was %s', (reset) => {
    expect(checkCrossings(Counted({ style, stages: 3 }, reset)).findings).toEqual([]);
  });
});

test.each([
  [{ stages: 1 }, /stages must be a whole number from 2 to 16/],
  [{ style: 'none' }, /style must be one of/],
])('%o is refused', (options, message) => expect(() => ResetSynchronizer(options)).toThrow(message));
