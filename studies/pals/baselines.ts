import { range } from 'plesio';
import {
  clockGraph,
  ClockTreeModel,
  GradientClockNetwork,
  gradientSkewBounds,
  SelfTimedClockGrid,
  WaitForAllClock,
  WaitForOneClock,
} from 'plesio/lib';
import { type Sim, simulate } from 'plesio/sim';
import type { Skews } from 'plesio/testing';
import type { Row, Table } from '../support/study.js';
import { FOR_GRIDS, gridLags, monitorClocks, picoseconds, shown } from './common.js';

/** In picoseconds: what the published load adds to a link of the self-timed grid, and to one of the gradient clocks. */
const [LOAD, LOAD_ON_GRADIENT] = [7, 1];
const [GRID_LINK, WAITING_LINK, GRADIENT_LINK] = [180, 230, 5];
const WIDTHS = [4, 8, 16, 32];

/** In picoseconds, for the `change`-th change, from 0, that a node sends to a neighbour. */
type Delays = (from: number, to: number, change: number) => number;

const baselineLink = (from: number, to: number): string => `link${from}_${to}`;
/** A node's clock travels to the meter that it has at each neighbour. */
const meterLink = (from: number, to: number): string => `node${from}.meter${Number(from > 0 && to > from)}.link`;

/** Takes the place of the links of a line, so that their delays can change during the run. */
function driveLinks(sim: Sim, nodes: number, pathOf: typeof baselineLink, delayOf: Delays): void {
  clockGraph({ nodes }).neighbours.forEach((others, from) => {
    let changes = 0;
    for (const to of others) sim.force(pathOf(from, to), false);
    sim.watch(`clocks[${from}]`, (level) => {
      for (const to of others)
        sim.after(`${delayOf(from, to, changes)}ps`, () => sim.force(pathOf(from, to), level === '1'));
      changes++;
    });
  });
}

const gridSkews = (nodes: number, halfPeriod: number, time: string, delaysOf: (sim: Sim) => Delays): Promise<Skews> =>
  simulate(SelfTimedClockGrid({ nodes }), {}, async (_, sim) => {
    driveLinks(sim, nodes, baselineLink, delaysOf(sim));
    const skews = monitorClocks(sim, clockGraph({ nodes }), { lags: gridLags(nodes, nodes, halfPeriod), after: '3ns' });
    await sim.wait(time);
    return skews;
  });

export async function sevenNodeLine(): Promise<Table> {
  const isOuter = (node: number): boolean => node < 2 || node > 4;
  const grid = (halfPeriod: number, isLoaded: (node: number, sim: Sim) => boolean): Promise<Skews> =>
    gridSkews(7, halfPeriod, '60ns', (sim) => (from) => GRID_LINK + (isLoaded(from, sim) ? LOAD : 0));
  const network = GradientClockNetwork({ nodes: 7 });
  const gradient = (load: number): Promise<Skews> => {
    const links = clockGraph({ nodes: 7 }).neighbours.flatMap((others, from) =>
      others.map((to) => [meterLink(from, to), `${GRADIENT_LINK + (isOuter(from) ? load : 0)}ps`] as const),
    );
    return simulate(network, { seed: 1, delays: { '*': 'extreme', ...Object.fromEntries(links) } }, async (_, sim) => {
      const skews = monitorClocks(sim, clockGraph({ nodes: 7 }));
      await sim.wait('1000ns');
      return skews;
    });
  };

  const [fast, slow] = [await grid(200, () => false), await grid(200 + LOAD, () => true)];
  const mixed = await grid(200 + LOAD, isOuter);
  const switched = await grid(200 + LOAD, (node, sim) => isOuter(node) || (node > 2 && sim.now > 50_000_000n));
  const [plain, loaded] = [await gradient(0), await gradient(LOAD_ON_GRADIENT)];
  const bound = 1000 * gradientSkewBounds({ nodes: 7 }).localSkew;
  const row = (name: string, published: string, { local, global }: Skews, trend: string, holds: boolean): Row => ({
    cells: [name, published, `${shown(local)} / ${shown(global)}`, trend],
    holds,
  });
  return {
    title: 'Seven nodes in a line, with uneven links: local / global skew in ps',
    columns: ['Links', 'Published', 'Simulated', 'Trend that must show'],
    rows: [
      row('Self-timed grid, all fast', '15 / 22', fast, 'less than uneven', fast.local < mixed.local),
      row(
        'Self-timed grid, all slow',
        '16 / 23',
        slow,
        'within 1 of all fast',
        Math.abs(slow.local - fast.local) <= 1000,
      ),
      row(
        'Self-timed grid, fast out of 2, 3 and 4',
        '38 / 61',
        mixed,
        'the whole load shows',
        mixed.local >= 1000 * LOAD,
      ),
      row('The same, 3 and 4 slow from 50 ns on', '47', switched, 'no less than uneven', switched.local >= mixed.local),
      row('Gradient clocks, all fast', '18 / 20', plain, 'within the bound', plain.local <= bound),
      row(
        'Gradient clocks, fast out of 2, 3 and 4',
        '19 / 20',
        loaded,
        'at most 1 more',
        loaded.local <= plain.local + 1000,
      ),
    ],
    notes: [
      `The published figures are of transistors, and are not reproduced. Their load adds ${LOAD} ps to a link of the grid, and ${LOAD_ON_GRADIENT} ps to one`,
      'of the gradient clocks. Ideal gates have no skew on even links, and the published rise after the switch does not show.',
      'They gather more than one load only as in the next table.',
    ],
  };
}

/** A patch of delay that moves one node on with each half period. `changes` is how many of them it lasts. */
const isInPatch = (from: number, to: number, change: number, changes = 1): boolean =>
  to > from && Math.floor(change / changes) === Math.floor((20 + from) / changes);

function waitingSkew(generator: typeof WaitForAllClock, nodes: number, patch: number, rest: number): Promise<number> {
  return simulate(generator({ nodes }), {}, async (_, sim) => {
    driveLinks(sim, nodes, baselineLink, (...place) => WAITING_LINK + (isInPatch(...place) ? patch : rest));
    const skews = monitorClocks(sim, clockGraph({ nodes }));
    await sim.wait('20ns');
    return skews.local;
  });
}

function gradientSkew(nodes: number): Promise<number> {
  const options = { nodes, variation: 0, uncertainty: `${LOAD / 2}ps` };
  return simulate(GradientClockNetwork(options), { seed: 1, delays: 'extreme' }, async (_, sim) => {
    driveLinks(sim, nodes, meterLink, (...place) => GRADIENT_LINK + ((isInPatch(...place, 2) ? 1 : -1) * LOAD) / 2);
    const skews = monitorClocks(sim, clockGraph({ nodes }));
    await sim.wait('20ns');
    return skews.local;
  });
}

function treeSkew(rows: number, variation: number): Promise<number> {
  const options = { clock: '2GHz', delays: { first: 'min', second: 'max' }, reset: 'manual' } as const;
  return simulate(ClockTreeModel({ rows, variation }), options, async (_, sim) => {
    const skews = monitorClocks(sim, clockGraph({ topology: 'grid', rows }));
    await sim.wait('2ns');
    return skews.local;
  });
}

const BASELINES: Record<string, (width: number) => Promise<number>> = {
  'Clock tree, ±5 %': (width) => treeSkew(width, 0.05),
  'Clock tree, ±10 %': (width) => treeSkew(width, 0.1),
  'Wait for all': (width) => waitingSkew(WaitForAllClock, width, LOAD, 0),
  'Wait for one': (width) => waitingSkew(WaitForOneClock, width, 0, LOAD),
  'Self-timed grid': async (width) =>
    (
      await gridSkews(
        width,
        200,
        '20ns',
        () => (from, to, change) => GRID_LINK + (isInPatch(from, to, change, 2) ? LOAD : 0),
      )
    ).local,
};

export async function widths(): Promise<Table> {
  const across = async (skewAt: (width: number) => Promise<number>): Promise<number[]> => {
    const skews: number[] = [];
    for (const width of WIDTHS) skews.push(picoseconds(await skewAt(width)));
    return skews;
  };
  const curves: { name: string; skews: number[]; how: string; holds: boolean }[] = [];
  for (const [name, skewAt] of Object.entries(BASELINES)) {
    const skews = await across(skewAt);
    curves.push({
      name,
      skews,
      how: 'simulated',
      holds: range(WIDTHS.length - 1).every((at) => skews[at + 1] >= 1.8 * skews[at]),
    });
  }
  const bounds = WIDTHS.map((rows) => gradientSkewBounds({ diameter: 2 * rows - 2, ...FOR_GRIDS }).localSkew);
  const skews = await across(gradientSkew);
  curves.push(
    { name: 'Gradient clocks', skews, how: 'simulated', holds: skews.every((skew, at) => skew <= bounds[at]) },
    { name: 'Their bound on a grid', skews: bounds, how: 'calculated', holds: bounds.every((bound) => bound <= 20) },
  );
  return {
    title: 'Local skew in ps under hostile delays, by the width in nodes',
    columns: ['System', ...WIDTHS.map(String), 'How'],
    rows: curves.map(({ name, skews, how, holds }) => ({
      cells: [name, ...skews.map((skew) => skew.toFixed(1)), how],
      holds,
    })),
    notes: [
      'The published trend is that a baseline grows in step with the width: here by a factor of 1.8 or more for twice the width.',
      `A tree has one half fast and the other slow. The others are lines, along which a patch of ${LOAD} ps travels with the ticks.`,
      "The tree's 20 ps for each pitch are chosen for the study. The published trees were laid out, and are not reproduced.",
    ],
    plots: [
      {
        name: 'widths',
        title: 'Local skew under hostile delays',
        x: { label: 'Width, nodes' },
        y: { label: 'Local skew, ps' },
        series: curves.map(({ name, skews, how }) => ({
          name,
          points: skews.map((skew, at) => [WIDTHS[at], skew]),
          style: how === 'calculated' ? 'bound' : 'line',
        })),
      },
    ],
  };
}
