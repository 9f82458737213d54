import { Async, Bool, cElement, concat, delay, gate, Input, instance, Module, Output, UInt } from '@plesio/hdl-core';
import { simulate } from '@plesio/sim';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { byzantine, injectByzantine } from './byzantine.js';
import { legalDelays } from './legal-delays.js';
import { upsetOnRunts } from './runts.js';

const [IN, OUT] = [Async(Input(Bool)), Async(Output(Bool))];
const Buffer = Module('Buffer', { in: IN, out: OUT }, (io) =>
  io.out.set(gate([io.in], ([level]) => level, { delay: { rise: ['10ps', '20ps'], fall: '70ps' }, name: 'cell' })),
);
const Race = Module('Race', { in: IN, out: Async(Output(UInt(2))) }, (io) => {
  const buffer = instance(Buffer, { name: 'buffer' });
  buffer.in.set(delay(io.in, ['100ps', '200ps'], { name: 'left' }));
  io.out.set(concat(delay(io.in, ['215ps', '300ps'], { name: 'right' }), buffer.out));
});

const arrivalsOf = (delays, seed = 1) =>
  simulate(Race, { delays, seed }, async (dut, sim) => {
    const times = [];
    for (const bit of [0, 1]) sim.watch(`out[${bit}]`, (_, now) => (times[bit] = Number(now) / 1000));
    dut.in.set(true);
    await sim.wait('1ns');
    return times;
  });

test('legalDelays fills the ranges of a design, and never leaves them', async () => {
  const all = await Promise.all(fc.sample(legalDelays(Race), { seed: 1, numRuns: 80 }).map(arrivalsOf));
  const ends = (bit) => [Math.min, Math.max].map((end) => end(...all.map((times) => times[bit])));
  expect([ends(0), ends(1)]).toEqual([
    [110, 220],
    [215, 300],
  ]);
  const steady = fc.sample(legalDelays(Race, { perEdge: false }), { seed: 1, numRuns: 80 });
  expect(steady.flatMap(Object.values)).not.toContain('edge');
});

test('legalDelays finds a race, and shrinks to what it takes', async () => {
  const leftWins = fc.asyncProperty(legalDelays(Race), (delays) => arrivalsOf(delays).then(([a, b]) => a < b));
  const [delays] = (await fc.check(leftWins, { seed: 1 })).counterexample;
  expect(Object.keys(delays).length).toBeLessThanOrEqual(4);
});

const senders = [['left', 'right'], ['buffer.in'], []];
const pace = ['10ps', '1ns'];

test('byzantine keeps to its budget, and shows two receivers different things', async () => {
  const all = fc.sample(byzantine({ senders, pace, startWithin: '1ns', echoes: ['in'] }), { seed: 1, numRuns: 60 });
  for (const { faulty, branches } of all) {
    expect(faulty.length).toBeLessThanOrEqual(1);
    expect(faulty.flatMap((node) => senders[node])).toEqual(expect.arrayContaining(Object.keys(branches)));
  }
  expect(new Set(all.flatMap(({ branches }) => Object.values(branches).map(({ kind }) => kind))).size).toBe(5);

  const views = (behaviour) =>
    simulate(Race, {}, async (_, sim) => {
      const heal = injectByzantine(sim, behaviour);
      await sim.wait('3ns');
      const seen = sim.levels('left') + sim.levels('right');
      heal();
      expect(sim.levels('left') + sim.levels('right')).toBe('00');
      return seen;
    });
  expect(new Set(await Promise.all(all.map(views))).size).toBe(4);
});

test('byzantine shrinks to one silent branch', () => {
  const spared = fc.property(byzantine({ senders, faults: 2, pace }), ({ branches }) => !('right' in branches));
  expect(fc.check(spared, { seed: 1 }).counterexample).toEqual([
    { faulty: [0], branches: { right: { kind: 'stuck', value: false } } },
  ]);
  expect(() => byzantine({ senders: ['left'], pace })).toThrow('a list of paths for each node');
});

test('upsetOnRunts lets some runts through a C-element, and leaves whole pulses alone', () => {
  const Muller = Module('Muller', { a: IN, b: IN, out: OUT }, (io) =>
    io.out.set(cElement([io.a, io.b], { delay: '50ps', name: 'element' })),
  );
  return simulate(Muller, { seed: 1 }, async ({ a, b, out }, sim) => {
    const counts = upsetOnRunts(sim, 'element', { tau: '10ps' });
    const isTaken = async (width) => {
      for (const input of [a, b]) input.set(true);
      await sim.wait(width);
      a.set(false);
      await sim.wait('1ns');
      const level = out.get();
      b.set(false);
      await sim.wait('1ns');
      return level;
    };
    expect([await isTaken('60ps'), counts.runts]).toEqual([true, 0]);
    let taken = 0;
    for (let pulse = 0; pulse < 40; pulse++) taken += await isTaken('40ps');
    expect(counts).toEqual({ runts: 40, upsets: taken });
    expect(Math.abs(taken - 20)).toBeLessThan(10);
  });
});
