import { range } from '@plesio/hdl-core';
import { simulate } from '@plesio/sim';
import { expect, test } from 'vitest';
import { FLIP_FLOP, PUBLISHED, VARIED } from '../../../../studies/gals-bus/conditions.js';
import { shiftRegisterFor, TimeoutVoter, WatchdogVoter } from './voters.js';

/** Shows each word for its time in picoseconds, and gives the times at which the output changed. */
const edgesOf = (voter, steps, options = {}) =>
  simulate(voter, { seed: 1, ...options }, async (dut, sim) => {
    await sim.wait('20ns');
    const [start, edges] = [sim.now, []];
    sim.watch(dut.out, (_, now) => edges.push(Number(now - start) / 1000));
    for (const [votes, time] of steps) {
      dut.in.set(votes);
      await sim.wait(`${time}ps`);
    }
    return edges;
  });
const slowly = (...words) => words.map((votes) => [votes, 10_000]);
const timing = PUBLISHED;

test('a timeout voter rises with the third input or a timeout after the second, and falls with the second', async () => {
  const voter = TimeoutVoter({ timing });
  expect(await edgesOf(voter, [[1, 9000], [3, 1000], ...slowly(7, 6, 4)])).toEqual([10_070, 30_070]);
  expect(await edgesOf(voter, slowly(5, 4))).toEqual([5140, 10_070]);
  expect(await edgesOf(TimeoutVoter({ timing, guards: 'falling' }), slowly(1, 3, 7, 4))).toEqual([10_070, 35_140]);
});

test('messages that are closer than the timeout glitch a timeout voter, and not a watchdog voter', async () => {
  const steps = [
    [7, 1000],
    [0, 1000],
    [3, 4500],
    [0, 10_000],
  ];
  expect(await edgesOf(TimeoutVoter({ timing }), steps)).toHaveLength(4);
  expect(await edgesOf(WatchdogVoter({ timing }), steps)).toEqual([130, 1130]);
});

test('a watchdog runs in the six of sixteen states in which one input is awaited', () =>
  simulate(WatchdogVoter({ timing }), { assertions: false }, async (dut, sim) => {
    const running = [];
    for (const state of range(16)) {
      sim.force('vote', state % 2 === 1);
      dut.in.set(state >> 1);
      await sim.wait('1ns');
      if (sim.levels('awaits') === '1') running.push(state.toString(2).padStart(4, '0'));
    }
    expect(running).toEqual(['0011', '0101', '0110', '1001', '1010', '1100']);
  }));

test('a watchdog voter has a timeout for each edge, which starts again after a break', async () => {
  const voter = WatchdogVoter({ timing, timeout: { rise: '3ns', fall: '1ps' } });
  expect(await edgesOf(voter, slowly(1, 3, 2, 6, 0))).toEqual([13_200, 20_400, 33_200, 40_130]);
  expect(
    await edgesOf(voter, [
      [3, 2900],
      [1, 100],
      [5, 5000],
    ]),
  ).toEqual([6200]);
});

test('a watchdog voter with random gates never gives up early, whenever the third input comes', async () => {
  const voter = WatchdogVoter({ timing: VARIED, timeout: '2ns', tick: ['300ps', '500ps'] });
  for (const seed of range(24)) {
    const third = 1500 + 97 * seed;
    const options = { seed, delays: 'edge', flipFlops: { '*': FLIP_FLOP } };
    const edges = await edgesOf(
      voter,
      [
        [6, third],
        [7, 2000],
        [0, 2000],
      ],
      options,
    );
    expect(edges).toHaveLength(2);
    expect(edges[0]).toBeGreaterThan(Math.min(third, 2000));
    expect(edges[0]).toBeLessThanOrEqual(third + 250);
  }
});

test.each(range(19).map((at) => at + 2))('a shift register of %i bits visits every state', (bits) => {
  const { width, feedback } = shiftRegisterFor(2 ** bits - 1);
  let [state, steps] = [1, 0];
  do [state, steps] = [(state >> 1) ^ (state & 1 ? feedback : 0), steps + 1];
  while (state !== 1);
  expect([width, steps]).toEqual([bits, 2 ** bits - 1]);
});

test.each([
  [{ tick: '100ps' }, /tick .* needs 190 ps ≤ 100 ps/],
  [{ timeout: '1ms' }, /may be 1048575 ticks long/],
  [{ timeout: { rise: '1ns', down: '1ns' } }, /no option 'down'/],
])('WatchdogVoter refuses %j', (options, message) => expect(() => WatchdogVoter(options)).toThrow(message));
