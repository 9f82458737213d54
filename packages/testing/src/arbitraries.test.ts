import fc from 'fast-check';
import { Bool, Bundle, Domain, Enum, Module, SInt, UInt, Vec } from 'plesio';
import { simulate } from 'plesio/sim';
import { clocking, valueOf } from 'plesio/testing';
import { expect, test } from 'vitest';

const sample = (arbitrary) => fc.sample(arbitrary, { seed: 1, numRuns: 500 });

test('valueOf covers a type and stays inside it', () => {
  expect(new Set(sample(valueOf(SInt(2))))).toEqual(new Set([-2, -1, 0, 1]));
  expect(new Set(sample(valueOf(Enum('a', 'b', 'c'))))).toEqual(new Set(['a', 'b', 'c']));
  expect(sample(valueOf(UInt(64)))).toContain(2n ** 64n - 1n);
  expect(sample(valueOf(Bundle({ flags: Vec(Bool, 2), none: UInt(0) })))).toContainEqual({
    flags: [true, false],
    none: 0,
  });
});

const Two = Module('Two', { a: Domain({}), b: Domain({}) }, () => undefined);
const ratioOf = ({ clocks }) => parseInt(clocks.a.frequency) / parseInt(clocks.b.frequency);

test('clocking spans its ratios either way, and simulate accepts all it gives', async () => {
  const ratios = sample(clocking(Two)).map(ratioOf);
  expect([Math.min(...ratios), Math.max(...ratios), ratios.includes(1)]).toEqual([1 / 16, 16, true]);
  expect(Math.max(...sample(clocking(Two, { maxRatio: 2.5 })).map(ratioOf))).toBe(2.5);
  for (const options of sample(clocking(Two))) await simulate(Two, options, (_, sim) => sim.tick());
});

test('clocking shrinks to equal clocks in phase', () => {
  const { counterexample } = fc.check(
    fc.property(clocking(Two, { waveforms: false }), () => false),
    { seed: 5 },
  );
  const clock = { frequency: '4000ps' };
  expect(counterexample).toEqual([{ clocks: { a: clock, b: clock }, seed: 0, metastability: { only: [] } }]);
});
