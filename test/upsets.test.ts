import { Domain, instance, Memory, Module, Output, Reg, RegNext, UInt } from 'plesio';
import { simulate } from 'plesio/sim';
import { describe, expect, test } from 'vitest';

const Counter = Module('Counter', { count: Output(UInt(40)), word: Output(UInt(32)) }, (io) => {
  const value = Reg(UInt(40), { reset: 0 });
  value.set(value.add(1));
  const words = Memory(UInt(32), 2, { init: [7] });
  words.write(1, 0, { enable: value.eq(0) });
  io.count.set(value);
  io.word.set(words.read(0));
});

const Pair = Module(
  'Pair',
  { a: Domain({ count: Output(UInt(40)), word: Output(UInt(32)) }), b: Domain({ count: Output(UInt(40)) }) },
  ({ a, b }) => {
    const first = instance(Counter, { domain: a });
    const second = instance(Counter, { domain: b });
    const copy = RegNext(first.count, { domain: b });
    a.count.set(first.count);
    a.word.set(first.word);
    b.count.set(second.count.or(copy.and(0)));
  },
);

describe.each(['cycle', 'timed'])('the %s engine', (engine) => {
  const options = { engine, seed: 1, clocks: { a: '10ns', b: '10ns' } };

  test('goes on from a deposited value', () =>
    simulate(Pair, options, async ({ a }, sim) => {
      sim.deposit('first.value', 2 ** 39 + 5);
      a.count.expect(2 ** 39 + 5);
      await sim.tick(3);
      a.count.expect(2 ** 39 + 8);
      expect(() => sim.deposit('first.count', 1)).toThrow('is no register or latch');
      expect(() => sim.deposit('first.value', 2 ** 40)).toThrow('Bad value');
    }));

  test('scrambles one instance, and no other', () =>
    simulate(Pair, options, async ({ a, b }, sim) => {
      sim.scramble('first');
      const from = a.count.get();
      await sim.tick(3);
      expect(from).toBeGreaterThan(1000);
      expect([a.count.get(), b.count.get()]).toEqual([from + 3, 3]);
      expect(a.word.get()).not.toBe(7);
      expect(() => sim.scramble('third')).toThrow('has no instance');
    }));
});
