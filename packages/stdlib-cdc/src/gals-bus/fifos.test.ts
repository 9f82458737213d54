import { checkCrossings } from '@plesio/analysis';
import { Async, Bool, Flipped, Input, instance, Module, Output, range, RegNext, Stream, UInt } from '@plesio/hdl-core';
import { simulate } from '@plesio/sim';
import { monitor, receive, send } from '@plesio/testing';
import { expect, test } from 'vitest';
import { stressOf, VARIED, watchClock } from '../../../../studies/gals-bus/conditions.js';
import { expectDelivery, wordsOf } from '../../../../test/support/gals.js';
import { islandDomain } from '../gals/channels.js';
import { MullerTokenFifo } from './muller-token-fifo.js';
import { PausableFifo } from './pausable-fifo.js';

const CLOCKS = ['writeClock', 'readClock'];
const endsOf = (dut) => ({ push: dut.write?.push ?? dut.push, pop: dut.read?.pop ?? dut.pop });

const capacityOf = (fifo, options = {}) =>
  simulate(fifo, { seed: 1, ...options }, async (dut, sim) => {
    const { push } = endsOf(dut);
    const { words } = monitor(push);
    sim.fork(() => send(push, wordsOf(20)));
    await sim.tick(60, push);
    return words.length;
  });

/** The cycles in which a side waits, once the words flow. */
const stallsOf = (fifo, options, side) =>
  simulate(fifo, { seed: 1, ...options }, async (dut, sim) => {
    const ends = endsOf(dut);
    const flows = side === 'push' ? ends.push.ready : ends.pop.valid;
    sim.fork(() => send(ends.push, wordsOf(500)));
    sim.fork(() => receive(ends.pop, 500));
    await sim.tick(20, flows);
    let stalls = 0;
    for (let cycle = 0; cycle < 60; cycle++) {
      await sim.tick(1, flows);
      stalls += Number(!flows.sampled());
    }
    return stalls;
  });

test.each([
  [1, 1, 'basic', VARIED],
  [4, 3, 'shared-mutex', { ...VARIED, tau: '3ns' }],
])(
  'a pausable FIFO of %i words with %i pairs on %s clocks keeps every invariant',
  async (depth, pairs, variant, timing) => {
    const fifo = PausableFifo({ depth, pairs, variant, timing, writePeriod: '1ns', readPeriod: '1ns' });
    expect(checkCrossings(fifo).findings).toEqual([]);
    for (const seed of range(4))
      await simulate(fifo, stressOf(2 * seed, variant === 'basic' ? [] : CLOCKS), (dut, sim) => {
        for (const clock of CLOCKS) watchClock(sim, clock);
        return expectDelivery(dut, seed);
      });
    expect(await capacityOf(fifo)).toBe(depth);
  },
);

test('three pairs give the full rate at ratios from a half to two, and one does not', async () => {
  for (const [writePeriod, readPeriod, side] of [
    ['2ns', '4ns', 'pop'],
    ['2ns', '2.01ns', 'pop'],
    ['4ns', '2ns', 'push'],
  ])
    expect(await stallsOf(PausableFifo({ writePeriod, readPeriod }), {}, side)).toBe(0);
  expect(await stallsOf(PausableFifo({ pairs: 1 }), {}, 'pop')).toBeGreaterThan(20);
});

test('the crossing check finds a word of a pausable FIFO that is read on the wrong island', () => {
  const ports = { reset: Async(Input(Bool)), push: Async(Flipped(Stream(UInt(8)))), word: Async(Output(UInt(8))) };
  const rulesOn = (island) => {
    const design = Module('Reader', ports, (io) => {
      const fifo = instance(PausableFifo());
      fifo.reset.set(io.reset);
      fifo.push.valid.set(true);
      fifo.push.data.set(1);
      io.push.ready.set(false);
      fifo.pop.ready.set(true);
      io.word.set(RegNext(fifo.pop.data, { domain: islandDomain(fifo[island]) }));
    });
    return [...new Set(checkCrossings(design).findings.map(({ rule }) => rule))];
  };
  expect([rulesOn('reader'), rulesOn('writer')]).toEqual([[], ['unsynchronized']]);
});

test.each([
  [1, 2],
  [2, 2],
  [5, 3],
  [8, 2],
])('a token FIFO of %i words with %i stages loses nothing, with wide windows', async (depth, stages) => {
  const fifo = MullerTokenFifo({ depth, stages, delay: ['20ps', '190ps'] });
  expect(checkCrossings(fifo).findings).toEqual([]);
  for (const [seed, [write, read]] of [
    ['1ns', '1.03ns'],
    ['1.1ns', '4.3ns'],
    ['5.2ns', '1ns'],
    ['1.7ns', '1.3ns'],
  ].entries()) {
    const options = { seed, clocks: { write, read }, delays: 'edge', metastability: { window: '45%' } };
    await simulate(fifo, options, (dut) => expectDelivery(endsOf(dut), seed, 40));
  }
  expect(await capacityOf(fifo, { clocks: { write: '2ns', read: '3ns' } })).toBe(depth);
});

test('a token FIFO has the full rate from a depth of twice its stages and two', async () => {
  const options = { clocks: { write: '10ns', read: { frequency: '10ns', phase: '4ns' } } };
  expect(await stallsOf(MullerTokenFifo({ depth: 6 }), options, 'pop')).toBe(0);
  expect(await stallsOf(MullerTokenFifo({ depth: 4 }), options, 'pop')).toBeGreaterThan(5);
});

test('a pipeline that is too slow for its clocks is refused, and fails', async () => {
  expect(() => MullerTokenFifo({ delay: '900ps' })).toThrow(/settling .* needs 3600 ps < 1000 ps/);
  const fifo = MullerTokenFifo({ delay: '900ps', unchecked: true });
  const run = simulate(fifo, { seed: 1, clocks: { write: '1ns', read: '1.1ns' } }, (dut) =>
    expectDelivery(endsOf(dut), 1),
  );
  await expect(run).rejects.toThrow(/protocol of a crossing is broken|both are lost/);
});
