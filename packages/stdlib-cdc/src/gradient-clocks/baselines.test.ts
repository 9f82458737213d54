import { range } from '@plesio/hdl-core';
import { simulate } from '@plesio/sim';
import { monitorLocalSkew, monitorPulses } from '@plesio/testing';
import { describe, expect, test } from 'vitest';
import { ClockTreeModel } from './clock-tree-model.js';
import { clockGraph } from './graph.js';
import { SelfTimedClockGrid } from './self-timed-clock-grid.js';
import { WaitForAllClock, WaitForOneClock } from './waiting-clocks.js';

const clocksOf = (count) => range(count).map((node) => `clocks[${node}]`);

describe.each([
  [WaitForAllClock, Math.max],
  [WaitForOneClock, Math.min],
])('%o', (generator, pick) => {
  test.each([{ topology: 'ring', nodes: 5 }, { topology: 'grid', rows: 3 }, { nodes: 2 }])(
    'makes each tick from the ticks that reach it, on %o',
    (graph) =>
      simulate(generator({ ...graph, linkDelay: ['200ps', '260ps'] }), { seed: 1, delays: 'edge' }, async (_, sim) => {
        const timesOf = (path) => {
          const times = [];
          sim.watch(path, (_, time) => times.push(Number(time)));
          return times;
        };
        const nodes = clockGraph(graph).neighbours.map((others, node) => ({
          ticks: timesOf(`clocks[${node}]`),
          arrivals: others.map((other) => timesOf(`link${other}_${node}`)),
        }));
        await sim.wait('20ns');
        for (const { ticks, arrivals } of nodes)
          expect(ticks.slice(1, 61)).toEqual(
            range(60).map((tick) => pick(...arrivals.map((times) => times[tick])) + 20_000),
          );
      }),
  );
});

describe('SelfTimedClockGrid', () => {
  const runOf = (graph, delays, halfPeriod) =>
    simulate(SelfTimedClockGrid(graph), { delays }, async (_, sim) => {
      const { nodes, links } = clockGraph(graph);
      const lags = range(nodes).map((node) => `${(node % 2) * halfPeriod}ps`);
      const skews = monitorLocalSkew(sim, clocksOf(nodes), links, { lags, after: '5ns' });
      const pulses = monitorPulses(sim, 'clocks[0]');
      await sim.wait('10ns');
      return [pulses.period.max, skews.local].map((time) => time / 1000);
    });

  test('runs at 2.5 GHz, with no skew while its links are alike', async () => {
    expect(await runOf({ topology: 'grid', rows: 3 }, 'min', 200)).toEqual([400, 0]);
    expect(await runOf({ nodes: 7 }, 'max', 207)).toEqual([414, 0]);
  });

  test('shows the whole spread of uneven links as skew', async () => {
    const fast = [2, 3, 4].flatMap((node) => [-1, 1].map((side) => [`link${node}_${node + side}`, 'min']));
    expect(await runOf({ nodes: 7 }, { '*': 'max', ...Object.fromEntries(fast) }, 207)).toEqual([414, 7]);
  });

  test('refuses an odd cycle, and links that are faster than its gates', () => {
    expect(() => SelfTimedClockGrid({ topology: 'ring', nodes: 5 })).toThrow('must be bipartite');
    expect(() => SelfTimedClockGrid({ linkDelay: '15ps' })).toThrow('15 ps is not above 20 ps');
  });
});

describe('ClockTreeModel', () => {
  const skewsOf = (size, delays) =>
    simulate(ClockTreeModel(size), { clock: '2GHz', delays, reset: 'manual' }, async (_, sim) => {
      const { nodes, links } = clockGraph({ topology: 'grid', ...size });
      const skews = monitorLocalSkew(sim, clocksOf(nodes), links);
      await sim.wait('2ns');
      return skews;
    });
  const WORST = { first: 'min', second: 'max' };

  test('is balanced whatever its shape', async () => {
    const { global, latest } = await skewsOf({ rows: 3, columns: 7 }, 'typical');
    expect([global, latest.number > 2]).toEqual([0, true]);
  });

  test('has a worst local skew that grows with its width', async () => {
    const skews = await Promise.all([2, 4, 8].map((rows) => skewsOf({ rows }, WORST)));
    expect(skews.map(({ local }) => local)).toEqual([2000, 6000, 14_000]);
  });

  test('numbers its leaves row by row', async () => {
    const { times } = (await skewsOf({ rows: 2, columns: 4 }, WORST)).latest;
    expect(Array.from(times, (time) => Number(time > times[0])).join('')).toBe('00110011');
  });
});
