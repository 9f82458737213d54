import { Async, Bool, clockOf, Module, Output, Vec } from '@plesio/hdl-core';
import { simulate } from '@plesio/sim';
import { expect, test } from 'vitest';
import { clockTree } from './clock-tree.js';

const arrivalsOf = (options, seed = 1) =>
  simulate(
    Module('Tree', { clocks: Async(Output(Vec(Bool, options.sinks))) }, (io) =>
      clockTree(clockOf(), options).forEach((clock, index) => io.clocks[index].set(clock)),
    ),
    { clock: '10ns', reset: 'manual', seed, engine: 'timed' },
    ({ clocks }, sim) =>
      Promise.all(clocks.map((clock) => sim.edge(clock).then(() => Number(sim.now) / 1000 - 10_000))),
  );

test.each([
  [1, 4, 0],
  [4, 4, 1],
  [16, 4, 2],
  [17, 4, 3],
  [9, 2, 4],
])('%d sinks with a fan-out of %d are behind %d equal buffers, with no skew', async (sinks, fanout, levels) => {
  expect(new Set(await arrivalsOf({ sinks, fanout, delay: '100ps' }))).toEqual(new Set([100 * levels]));
});

test('each buffer draws its own delay', async () => {
  const arrivals = await arrivalsOf({ sinks: 16, delay: ['90ps', '110ps'] });
  expect(new Set(arrivals).size).toBe(16);
  expect(arrivals.filter((time) => time < 180 || time > 220)).toEqual([]);
});
