import { Async, clockOf, concat, delay, Module, Output, UInt } from '@plesio/hdl-core';
import { simulate } from '@plesio/sim';
import { expect, test } from 'vitest';
import { monitorLocalSkew } from './local-skew.js';

// The last is more than a period behind the first, so only the numbers of the edges tell how far.
const Steps = Module(
  'Steps',
  { clocks: Async(Output(UInt(3))) },
  (io) => io.clocks.set(concat(['1300ps', '500ps', '100ps'].map((time) => delay(clockOf(), time)))),
  { reset: 'none' },
);
const CLOCKS = ['clocks[0]', 'clocks[1]', 'clocks[2]'];
const LINE = [
  [0, 1],
  [1, 2],
];

const skewsOf = (options, links = LINE) =>
  simulate(Steps, { clock: '1ns', reset: 'manual' }, async (_, sim) => {
    const monitor = monitorLocalSkew(sim, CLOCKS, links, options);
    await sim.wait('10ns');
    return [monitor.local, monitor.global];
  });

test('tells the skew on links from that between any two, less the lags that are meant', async () => {
  expect(await skewsOf({})).toEqual([800_000, 1_200_000]);
  expect(await skewsOf({ lags: ['0ps', '0ps', '700ps'] })).toEqual([400_000, 500_000]);
  expect(await skewsOf({ after: '20ns', maxLocal: '1ps' })).toEqual([0, 0]);
});

test.each([
  [
    { maxLocal: '799ps' },
    LINE,
    "'clocks[1]' and 'clocks[2]' were 800 ps apart, and the local skew may be at most 799 ps",
  ],
  [{ maxGlobal: '1ns' }, LINE, "'clocks[0]' and 'clocks[2]' were 1.2 ns apart"],
  [{}, [[0, 3]], 'A clock in links must be a whole number from 0 to 2'],
  [{ lags: ['1ps'] }, LINE, 'lags must list a time for each of the 3 clocks'],
])('fails with %o', (options, links, message) => expect(skewsOf(options, links)).rejects.toThrow(message));
