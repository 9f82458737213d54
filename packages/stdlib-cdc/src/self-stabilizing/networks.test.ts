import { range } from 'plesio';
import { describe, expect, test } from 'vitest';
import { benchOf } from '../../../../studies/fatal/bench.js';
import { CONTROLS, stageOf } from '../../../../studies/fatal/controls.js';
import {
  afterGoodPoint,
  hurriedStart,
  rejoin,
  SMALL,
  SMALL_2011,
  SMALL_CLOCK,
  staysStable,
} from '../../../../studies/fatal/experiments.js';
import { clockedStage, hybridStage } from '../../../../studies/fatal/world.js';

// `study fatal` has the full cold starts, and many more seeds.

const seeds = (count) => range(count).map((index) => index + 1);
const small = clockedStage(benchOf(SMALL));

describe.each([
  ['FATAL', small, 6],
  ['FATAL of 2011', clockedStage(benchOf(SMALL_2011)), 3],
  ['FATAL+', clockedStage(benchOf(SMALL_CLOCK)), 2],
])('%s with a faulty node', (_, stage, runs) => {
  test.each(seeds(runs))('stabilises from random state %i, and keeps its bounds', async (seed) => {
    expect(await stage(seed, { start: 'random' }, hurriedStart)).toMatchObject({ isKept: true });
  });

  test.each(seeds(runs))('stays stable through resynchronisation points, with seed %i', async (seed) => {
    expect(await stage(seed, { start: 'clean' }, (world) => staysStable(world, 8))).toBe(true);
  });
});

test('the first stages of its synchronizers may miss changes', () =>
  small(1, { start: 'random', metastability: true }, async (world) => {
    expect(await hurriedStart(world)).toMatchObject({ isKept: true });
    expect(world.sim.metastableEvents().length).toBeGreaterThan(0);
  }));

test('a good point brings a common pulse within R1 / ϑ', async () => {
  const times = [];
  for (const seed of seeds(10)) times.push(await small(seed, { start: 'random', splits: true }, afterGoodPoint));
  const good = times.filter((time) => time !== undefined);
  expect(good.length).toBeGreaterThan(3);
  expect(Math.max(...good)).toBeLessThan(10337 / 1.1);
});

test('a scrambled node rejoins within R1, and does not disturb the others', async () => {
  const stage = clockedStage(benchOf(SMALL, { faulty: 0 }));
  for (const seed of seeds(8)) {
    const { time, leavesOthersAlone } = await stage(seed, { start: 'clean' }, rejoin);
    expect([time > 0, time < 10337, leavesOthersAlone]).toEqual([true, true, true]);
  }
});

test('the hybrid form goes round its cycles with no timing violation', () =>
  hybridStage({ ...SMALL, driftRatio: 1.05, maxDelay: 4, maxQuickDelay: 4, modulus: 14 })(
    1,
    { start: 'clean' },
    async (world) => {
      await world.wait(2.1 * world.bounds.period[1]);
      expect(world.trace.verdict()).toMatchObject({ rounds: 2 });
      expect(world.sim.timingCounts()).toEqual({ setup: 0, hold: 0, metastable: 0, unknown: 0 });
    },
  ));

test.each(CONTROLS)('$name: $shows', async (control) => {
  const stage = stageOf(control);
  let hasFailed = false;
  for (const seed of seeds(10)) hasFailed ||= await stage(seed, control.conditions, control.fails);
  expect(hasFailed).toBe(true);
});
