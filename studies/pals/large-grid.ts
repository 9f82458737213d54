import type { Module } from 'plesio';
import {
  clockGraph,
  ClockTreeModel,
  GradientClockNetwork,
  gradientSkewBounds,
  SelfTimedClockGrid,
  WaitForAllClock,
  WaitForOneClock,
} from 'plesio/lib';
import { simulate, type SimulationOptions } from 'plesio/sim';
import type { LocalSkewOptions, TickSkews } from 'plesio/testing';
import type { Row, Table } from '../support/study.js';
import { FOR_GRIDS, gridLags, monitorClocks, nanoseconds, picoseconds, type Point, shown } from './common.js';

const WIDTH = 32;
const GRID = { topology: 'grid', rows: WIDTH } as const;
const [DRIFT, START_SKEW, PUBLISHED] = [1e-5, 9.9, 20];
/** In nanoseconds. Free clocks would have left the bound by then. A baseline has found its pattern much sooner. */
const [TIME, BASELINE_TIME] = [1050, 25];

const graph = clockGraph(GRID);

const skewsOf = (design: Module, time: number, monitor: LocalSkewOptions = {}, settings: SimulationOptions = {}) =>
  simulate(design, { seed: 1, delays: 'extreme', ...settings }, async (_, sim) => {
    const skews = monitorClocks(sim, graph, monitor);
    await sim.wait(`${time}ns`);
    return skews;
  });

export async function largeGrid(): Promise<Table> {
  const options = { ...GRID, ...FOR_GRIDS, drift: DRIFT, startSkew: `${START_SKEW}ps` };
  const { localSkew, globalSkew } = gradientSkewBounds(options);
  const ticks: TickSkews[] = [];
  const gradient = await skewsOf(GradientClockNetwork(options), TIME, {
    onTick: (tick) => tick.number % 10 === 1 && ticks.push(tick),
  });
  const baselines = {
    'Clock tree, ±5 %': await skewsOf(ClockTreeModel({ rows: WIDTH }), 2, {}, { clock: '2GHz', reset: 'manual' }),
    'Self-timed grid': await skewsOf(SelfTimedClockGrid(GRID), BASELINE_TIME, {
      lags: gridLags(graph.nodes, WIDTH, 207),
    }),
    'Wait for all': await skewsOf(WaitForAllClock(GRID), BASELINE_TIME),
    'Wait for one': await skewsOf(WaitForOneClock(GRID), BASELINE_TIME),
  };

  const row = (name: string, published: string, { local, global, latest }: typeof gradient, holds = true): Row => ({
    cells: [name, published, shown(local), shown(global), String(latest.number)],
    holds: holds && latest.number > 0,
  });
  const isWithin = picoseconds(gradient.local) <= PUBLISHED && picoseconds(gradient.global) <= globalSkew;
  const freeSkewAt = (time: number): number => START_SKEW + 1000 * DRIFT * time;
  const curve = (skewAt: (tick: TickSkews, time: number) => number): Point[] =>
    ticks.map((tick) => [nanoseconds(tick.times[0]), skewAt(tick, nanoseconds(tick.times[0]))]);
  return {
    title: `${WIDTH} by ${WIDTH} nodes, simulated with each delay at a random end of its range: skew in ps`,
    columns: ['System', 'Published local', 'Local', 'Global', 'Cycles'],
    rows: [
      row('Gradient clocks', `at most ${PUBLISHED}`, gradient, isWithin),
      ...Object.entries(baselines).map(([name, skews]) => row(name, 'no figure', skews)),
    ],
    notes: [
      `The gradient clocks start up to ${START_SKEW} ps apart, and end with a local skew of ${shown(gradient.latest.local)} ps. Their calculated bounds are`,
      `${localSkew} and ${globalSkew.toFixed(1)} ps. Left to their drift, neighbours would by then be up to ${freeSkewAt(TIME).toFixed(1)} ps apart.`,
      'Delays that are random and constant are kind to the baselines. The table before this has their bad cases.',
    ],
    plots: [
      {
        name: 'grid',
        title: `${WIDTH} by ${WIDTH} gradient clocks`,
        x: { label: 'Time, ns' },
        y: { label: 'Skew, ps' },
        series: [
          { name: 'Local', points: curve(({ local }) => picoseconds(local)) },
          { name: 'Global', points: curve(({ global }) => picoseconds(global)) },
          { name: 'Local bound', points: curve(() => localSkew), style: 'bound' },
          { name: 'Free clocks, calculated', points: curve((_, time) => freeSkewAt(time)), style: 'bound' },
        ],
      },
    ],
  };
}
