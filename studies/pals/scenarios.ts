import { GradientClockNetwork, type GradientClockNetworkOptions, gradientSkewBounds } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { monitorGradientClocks, type TickSkews } from 'plesio/testing';
import type { Plot } from '../support/plot.js';
import { compared, type Row, type Table } from '../support/study.js';
import { nanoseconds, picoseconds, type Point } from './common.js';

/** `due` is when the local skew falls below 9 ps in a model of phases alone, in nanoseconds. */
const SCENARIOS = [
  { name: 'ahead', starts: [40, 0, 40, 40], due: 310 },
  { name: 'behind', starts: [0, 40, 0, 0], due: 310 },
  { name: 'gradient', starts: [0, 35, 70, 105], due: 862 },
];
const SETTLED = 9;

const EXACT = { margin: '5ps', uncertainty: '0ps', variation: 0 };
/** All that gates of ±5 % add to a measurement. */
const VARYING = { margin: '5ps', uncertainty: '2.05ps', wander: 0.5 };

function ticksOf(options: GradientClockNetworkOptions, delays: 'max' | 'instance'): Promise<TickSkews[]> {
  return simulate(GradientClockNetwork(options), { seed: 1, delays }, async (_, sim) => {
    const ticks: TickSkews[] = [];
    monitorGradientClocks(sim, gradientSkewBounds(options), { onTick: (tick) => ticks.push(tick) });
    await sim.wait('1000ns');
    return ticks;
  });
}

function plotOf(name: string, ticks: readonly TickSkews[]): Plot {
  const curve = (skewOf: (tick: TickSkews) => number): Point[] =>
    ticks
      .filter(({ number }) => number % 4 === 1)
      .map((tick) => [nanoseconds(tick.times[0]), picoseconds(skewOf(tick))]);
  const links = [0, 1, 2].map((node) => ({
    name: `Nodes ${node} and ${node + 1}`,
    points: curve(({ times }) => Math.abs(times[node] - times[node + 1])),
  }));
  return {
    name,
    title: `Scenario "${name}", with drift and gates of ±5 %`,
    x: { label: 'Time, ns' },
    y: { label: 'Skew, ps' },
    series: [
      ...links,
      { name: 'Global', points: curve(({ global }) => global) },
      { name: `${SETTLED} ps`, points: curve(() => 1000 * SETTLED), style: 'bound' },
    ],
  };
}

export async function scenarios(): Promise<Table> {
  const [rows, plots] = [new Array<Row>(), new Array<Plot>()];
  const endOf = (quantity: string, ticks: readonly TickSkews[]): Row =>
    compared(quantity, {
      published: [-Infinity, SETTLED],
      measured: picoseconds(ticks[ticks.length - 1].local),
      how: 'simulated',
    });
  for (const { name, starts, due } of SCENARIOS) {
    const startDelays = starts.map((time) => `${time}ps`);
    const exact = await ticksOf({ ...EXACT, startDelays }, 'max');
    const varying = await ticksOf({ ...VARYING, startDelays }, 'instance');
    const measured = nanoseconds(exact.findLast(({ local }) => picoseconds(local) >= SETTLED)?.times[0] ?? 0);
    rows.push(
      endOf(`${name}: local skew at 1000 ns, ps`, exact),
      endOf(`${name}: the same with drift and variation, ps`, varying),
      compared(`${name}: below ${SETTLED} ps from, ns *`, {
        published: due,
        measured,
        how: 'simulated',
        tolerance: 0.05,
      }),
    );
    plots.push(plotOf(name, varying));
  }
  return {
    title: 'Four nodes in a line that start far apart, at μ = 1e-4',
    columns: ['Quantity', 'Published', 'Measured', 'How'],
    rows,
    plots,
    notes: [
      '* Not published: the time in a model of phases alone, with no drift and exact meters. Taking 31 ps away at μ = 1e-4 needs 310 ns.',
      'The published 175 to 200 ns are not reproduced, and imply a μ of 1.6e-4 or more.',
      'The published gradient is known only as 105 ps in all. Here each link has 35 ps.',
      'The published area, power and process corners are of transistors, and are not reproduced.',
    ],
  };
}
