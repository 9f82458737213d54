import { simulate } from '@plesio/sim';
import { expect, test } from 'vitest';
import { ShortPulseFilter } from './short-pulse-filter.js';

const filter = ShortPulseFilter({ ignoreBelow: '10ps', acceptFrom: '14ps' });

/** The width and the edges of the output are in femtoseconds. */
const edgesAfter = (width, assertions = false) =>
  simulate(filter, { assertions }, async (dut, sim) => {
    const [start, edges] = [sim.now, []];
    sim.watch(dut.out, (_, now) => edges.push(Number(now - start)));
    dut.in.set(width > 0);
    await sim.wait(BigInt(width));
    dut.in.set(false);
    await sim.wait(BigInt(60_000 - width));
    return edges;
  });

test('ignores a short pulse, and rises once for a long one', async () => {
  for (const width of [0, 1, 9999]) expect(await edgesAfter(width, true)).toEqual([]);
  for (const width of [14_000, 14_001, 50_000]) expect(await edgesAfter(width, true)).toEqual([10_000]);
});

test('a pulse in the forbidden window circles for ever, and fails the run', async () => {
  const edges = await edgesAfter(11_000);
  expect([edges.slice(0, 4), edges.at(-1)]).toEqual([[10_000, 11_000, 14_000, 15_000], 59_000]);
  await expect(edgesAfter(11_000, true)).rejects.toThrow('a pulse was between 10 ps and 14 ps wide');
});

test('bisection finds an output pulse of one femtosecond', async () => {
  let [quiet, loud] = [0, 20_000];
  while (loud - quiet > 1) {
    const middle = (quiet + loud) >> 1;
    if ((await edgesAfter(middle)).length > 0) loud = middle;
    else quiet = middle;
  }
  // At the limit itself, the output rises and falls in one instant.
  expect((await edgesAfter(loud)).slice(0, 2)).toEqual([10_000, 10_000]);
  expect((await edgesAfter(loud + 1)).slice(0, 2)).toEqual([10_000, 10_001]);
});

test('refuses an empty window', () =>
  expect(() => ShortPulseFilter({ acceptFrom: '100ps' })).toThrow('below acceptFrom'));
