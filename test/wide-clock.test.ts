import { Async, elaborate, instance, Module, Output, range, UInt } from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import { WideSynchronizedClock } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { expect, test } from 'vitest';
import { coldStart, networkOf } from '../studies/labeling/wide-clock.js';

test('from a random state, the times agree two wraps after the counts', async () => {
  const network = networkOf();
  const wraps = [];
  for (const seed of range(3)) wraps.push((await coldStart(network, seed, { isHurried: true })).wraps);
  expect(Math.max(...wraps)).toBe(2);
});

test('the hybrid form counts through its wraps too, and has no finding', async () => {
  const Node = WideSynchronizedClock({ form: 'hybrid', nodes: 1, width: 2, powerUp: 'clean' });
  expect([...elaborate(Node).warnings, ...checkCrossings(Node).findings]).toEqual([]);
  const Alone = Module('Alone', { time: Async(Output(UInt(8))) }, (io) => {
    const node = instance(Node);
    for (const kind of ['main', 'init', 'supp', 'quick', 'label']) node[`${kind}In`].set([node[`${kind}Out`]]);
    io.time.set(node.now);
  });
  await simulate(Alone, { seed: 1 }, async (dut, sim) => {
    // Its first pass begins at the first wrap.
    await sim.waitFor(dut.time, 40);
    for (const time of range(50)) {
      await sim.edge(dut.time, 'any');
      expect(dut.time.get()).toBe(41 + time);
    }
  });
});

test('refuses a modulus that is too short for the label', () => {
  expect(() => WideSynchronizedClock({ nodes: 8, width: 17, modulus: 130 })).toThrow('modulus must be at least 132');
});
