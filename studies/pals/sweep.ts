import { range } from 'plesio';
import { type ClockGraphOptions, GradientClockNetwork, gradientSkewBounds } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { monitorGradientClocks } from 'plesio/testing';
import type { Row, Table } from '../support/study.js';
import { picoseconds, shown } from './common.js';

/** Ten times the published drift and speed-up, so that free clocks would be 40 ps apart at the end. */
const QUICK = { drift: 1e-4, speedUp: 1e-3, uncertainty: '3ps', startSkew: '9.9ps' };
const TIME = '300ns';

const RUNS = [
  { meter: 'in-ring', wander: 0, delays: 'extreme' },
  { meter: 'in-ring', wander: 0.5, delays: 'instance' },
  { meter: 'in-ring', wander: 0.9, delays: 'edge' },
  { meter: 'delay-line', wander: 0.2, delays: 'extreme' },
] as const;

/** A random tree, with a few further links. */
function randomLinks(nodes: number, seed: number): [number, number][] {
  let state = seed;
  const below = (count: number): number => (state = (48_271 * state) % 2_147_483_647) % count;
  return range(nodes).flatMap((node) => {
    const others = node === 0 ? [] : range(1 + Number(below(3) === 0)).map(() => below(node));
    return [...new Set(others)].map((other): [number, number] => [other, node]);
  });
}

const GRAPHS: Record<string, ClockGraphOptions> = {
  'Line of 4': { nodes: 4 },
  'Line of 7': { nodes: 7 },
  'Line of 20': { nodes: 20 },
  'Ring of 5': { topology: 'ring', nodes: 5 },
  'Ring of 16': { topology: 'ring', nodes: 16 },
  'Grid of 2 by 7': { topology: 'grid', rows: 2, columns: 7 },
  'Grid of 5 by 5': { topology: 'grid', rows: 5 },
  'Random, of 9': { links: randomLinks(9, 1) },
  'Random, of 16': { links: randomLinks(16, 2) },
};

async function rowOf(name: string, graph: ClockGraphOptions, firstSeed: number): Promise<Row> {
  const seen = { local: 0, global: 0, demands: 0, metastable: 0 };
  const bounds = gradientSkewBounds({ ...QUICK, ...graph });
  for (const [index, { delays, ...circuit }] of RUNS.entries()) {
    const options = { ...QUICK, ...graph, ...circuit };
    await simulate(GradientClockNetwork(options), { seed: firstSeed + index, delays }, async (_, sim) => {
      const { skews, decisions } = monitorGradientClocks(sim, gradientSkewBounds(options));
      await sim.wait(TIME);
      [seen.local, seen.global] = [Math.max(seen.local, skews.local), Math.max(seen.global, skews.global)];
      seen.demands += decisions.fast + decisions.slow;
      seen.metastable += sim.timingCounts().metastable;
    });
  }
  const { localSkew, globalSkew } = bounds;
  return {
    cells: [name, localSkew, shown(seen.local), globalSkew, shown(seen.global), seen.demands, seen.metastable].map(
      String,
    ),
    holds: picoseconds(seen.local) <= localSkew && picoseconds(seen.global) <= globalSkew && seen.demands > 0,
  };
}

export async function sweep(): Promise<Table> {
  const rows: Row[] = [];
  for (const [name, graph] of Object.entries(GRAPHS))
    rows.push(await rowOf(name, graph, 1 + RUNS.length * rows.length));
  return {
    title: `The bounds on simulated edges, in ps: ${RUNS.length} runs of ${TIME} each, with random delays, drifts and starts`,
    columns: ['Graph', 'Local bound', 'Simulated', 'Global bound', 'Simulated', 'Modes demanded', 'Metastable bits'],
    rows,
    notes: [
      `The bounds are calculated, for ρ = 1e-4 and μ = 1e-3. Nodes start up to ${QUICK.startSkew} apart. Both kinds of meter take part.`,
      'Each period, each code and each demanded mode is checked too, and a wrong one would have ended the study.',
    ],
  };
}
