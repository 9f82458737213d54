import { Async, Bool, connect, elaborate, Input, instance, Module, Output, range } from '@plesio/hdl-core';
import { simulate } from '@plesio/sim';
import { monitorPulses } from '@plesio/testing';
import { expect, test } from 'vitest';
import { benchOf } from '../../../../studies/handshake-clocks/bench.js';
import {
  accessTimeOf,
  exchangeCycleOf,
  fromFirst,
  paceOf,
  periodOf,
  saturated,
  traceOf,
} from '../../../../studies/handshake-clocks/measures.js';
import { programOf } from '../../../../studies/handshake-clocks/sequencer.js';
import * as family from './index.js';

const { HandshakeMemory, MemoryArbiter, OpenRingClock, Passivator, PipelinedExchangeModule } = family;

test('a ring has two half periods, and what its partner adds to each', () =>
  simulate(OpenRingClock({ halfPeriod: '700ps' }), {}, async ({ port, clocks }, sim) => {
    const lags = { 1: '130ps', 0: '50ps' };
    sim.watch(port.request, (level) => sim.after(lags[level], () => port.acknowledge.set(level === '1')));
    const { high, low } = monitorPulses(sim, clocks);
    await sim.edge(clocks, 'rising', 5);
    expect([high, low]).toEqual([750_000, 830_000].map((time) => ({ min: time, max: time })));
  }));

test.each([
  [false, 9],
  [true, 5],
])('with latchOutputs %s, the address just after the edge is %d', (latchOutputs, address) =>
  simulate(OpenRingClock({ latchOutputs }), {}, async ({ processor, port }, sim) => {
    processor.access.address.set(5);
    await sim.edge(port.request);
    port.acknowledge.set(true);
    await sim.wait('50ps');
    processor.access.address.set(9);
    await sim.wait('500ps');
    expect(port.access.address.get()).toBe(address);
    await sim.wait('500ps');
    expect(port.access.address.get()).toBe(9);
  }),
);

test('a memory is ready after its cycle and the fall of its request, and holds its word until then', () =>
  simulate(HandshakeMemory({ init: [7, 8] }), {}, async ({ active }, sim) => {
    const read = async (address, pulse) => {
      active.access.address.set(address);
      await sim.wait('370ps');
      const start = sim.now;
      active.request.set(true);
      await sim.wait(pulse);
      const meanwhile = active.readData.get();
      active.request.set(false);
      await sim.edge(active.ready);
      return [meanwhile, active.readData.get(), Number(sim.now - start) / 1000];
    };
    expect(await read(0, '300ps')).toEqual([0, 7, 3000]);
    expect(await read(1, '5ns')).toEqual([7, 8, 5100]);
  }));

test('a passivator costs two C-elements with a fast memory, and one with a slow one', async () => {
  expect([await periodOf('always', 1000, 900, 'R'), await periodOf('always', 1000, 6000, 'R')]).toEqual([2400, 6200]);
});

test.each([
  ['conditional', [6000], 'R S S W S S', [0, 6100, 8500, 11_000, 17_100, 19_500]],
  ['posted', [6000], 'R S S W S S', [0, 6100, 8500, 11_000, 13_500, 15_900]],
  ['multi', [1500, 7500], 'R0 R0 W1 R0 W1 R0 W1', [0, 2800, 5600, 8400, 13_300, 16_100, 21_000]],
])('%s access to memories of %j ps has its edges for %s', async (kind, cycleTimes, program, edges) => {
  expect(fromFirst((await traceOf(kind, 1000, cycleTimes, program)).edges[0])).toEqual(edges);
});

test('a saturated arbiter costs 880 ps, and its clients take turns', async () => {
  const accesses = await saturated(3000);
  expect(paceOf(accesses.map(({ time }) => time))).toBe(3880);
  expect(accesses.map(({ processor }) => processor ^ accesses[0].processor)).toEqual(range(16).map((turn) => turn % 2));
});

test('in a tree of arbiters, each of four clients has every fourth access', async () => {
  const order = (await saturated(3000, 4)).map(({ processor }) => processor);
  for (const round of range(8)) expect(order.slice(4 * round, 4 * round + 4).sort()).toEqual([0, 1, 2, 3]);
});

test('a pipelined exchange cycles in three gates and two C-elements', async () => {
  expect(await exchangeCycleOf()).toBe(700);
});

test('accesses to different memories overlap on a crossbar, and not on a bus', async () => {
  expect([await accessTimeOf('crossbar'), await accessTimeOf('bus')]).toEqual([5580, 10_160]);
});

test("the bound on an arbiter's matched delay is exact", async () => {
  const system = {
    kind: 'crossbar',
    halfPeriods: [600, 700],
    cycleTimes: [900],
    programs: ['S S', 'W R'].map(programOf),
  };
  expect((await benchOf({ ...system, requestDelay: '270ps' })()).readsChecked).toBe(1);
  expect(() => MemoryArbiter({ requestDelay: '269ps' })).toThrow(/memory set-up .* needs 270 ps ≤ 269 ps/);
  await expect(benchOf({ ...system, requestDelay: '269ps', unchecked: true })()).rejects.toThrow('Set-up violation');
});

test.each([
  ['OpenRingClock', { halfPeriod: '100ps' }, /ring .* needs 100 ps < 100 ps/],
  ['OpenRingClock', { halfPeriod: '180ps', latchOutputs: true }, /memory set-up .* needs 580 ps ≤ 560 ps/],
  ['ProcessorMemoryPair', { timing: { outputLogic: '1800ps' } }, /memory set-up .* needs 2220 ps ≤ 2200 ps/],
  ['MemoryCrossbar', { timing: { outputLogic: '1900ps' } }, /select set-up .* needs 2020 ps < 2000 ps/],
  ['HandshakeMemory', { cycleTime: '200ps' }, /cycle time .* needs 240 ps < 200 ps/],
  ['SharedMemory', { timing: { latch: '120ps' } }, /read bundling/],
  ['MemoryBus', { processors: 32, requestDelay: '500ps' }, /read hold .* needs 601 ps ≤ 500 ps/],
  ['Passivator', { timing: { hold: '50ps' } }, /hold .* needs 50 ps < 50 ps/],
  ['PipelinedExchangeModule', { timing: { cElement: '40ps' } }, /access bundling/],
])('%s refuses %j, unless it is unchecked', (name, options, message) => {
  expect(() => family[name](options)).toThrow(message);
  expect(family[name]({ ...options, unchecked: true }).name).toBe(name);
});

test.each([
  ['MemoryBus', { processors: 0 }, /processors/],
  ['MemoryCrossbar', { memories: 1.5 }, /memories/],
  ['HandshakeMemory', { addressWidth: 40 }, /addressWidth/],
  ['Passivator', { timing: { gates: '1ps' } }, /gates/],
  ['ProcessorMemoryPair', { halfPeriod: 5 }, /halfPeriod/],
])('%s refuses %j', (name, options, message) => expect(() => family[name](options)).toThrow(message));

test.each([
  ['two sources of activity', PipelinedExchangeModule, 'active'],
  ['none', Passivator, 'passive'],
])('a handshake loop with %s is refused', (_, Client, form) => {
  const design = Module('Loop', { reset: Async(Input(Bool)), out: Async(Output(Bool)) }, () => {
    connect(instance(Client()).memory, instance(HandshakeMemory({ form }))[form]);
  });
  expect(() => elaborate(design)).toThrow(/ready.*acknowledge|acknowledge.*ready/);
});
