// FATAL and FATAL+, as circuits, from random states and against Byzantine nodes. It takes over three minutes.
import { range } from 'plesio';
import { SelfStabilizingClockNode } from 'plesio/lib';
import type { TimingEvent } from 'plesio/sim';
import { benchOf, type SystemOptions } from './fatal/bench.js';
import { CONTROLS, stageOf } from './fatal/controls.js';
import {
  afterGoodPoint,
  coldStart,
  hurriedStart,
  PROTOTYPE,
  rejoin,
  SMALL,
  SMALL_2011,
  SMALL_CLOCK,
  type Stabilisation,
  staysStable,
} from './fatal/experiments.js';
import { PAPER, prototypeTable, THESIS, timeoutTable } from './fatal/published.js';
import { synthesised } from './fatal/synthesised.js';
import { leastOf, mostOf, promisesOf } from './fatal/trace.js';
import { clockedStage, type Conditions, hybridStage, type Stage, type World } from './fatal/world.js';
import type { Series } from './support/plot.js';
import { compared, COMPARISON, type Row, type Study, type Table } from './support/study.js';

const RANDOM: Conditions = { start: 'random', metastability: true };
const CLEAN: Conditions = { start: 'clean', metastability: true };
const SEVEN: SystemOptions = { ...SMALL, nodes: 7, faults: 2 };
const EIGHT: SystemOptions = { ...SMALL, nodes: 8, faults: 2 };
/** About the least modulus, which has the shortest timeouts. */
const BRISK_CLOCK: SystemOptions = { ...SMALL, modulus: 22 };

async function runs<T>(
  count: number,
  stage: Stage,
  conditions: Conditions,
  experiment: (world: World) => Promise<T>,
): Promise<T[]> {
  const results: T[] = [];
  for (const run of range(count)) results.push(await stage(run + 1, conditions, experiment));
  return results;
}

const simulated = (quantity: string, published: number | readonly [number, number], measured: number): Row =>
  compared(quantity, { published, measured, how: 'simulated' });
const atMost = (quantity: string, most: number, values: readonly number[]): Row =>
  simulated(quantity, [-Infinity, most], mostOf(values));
const allOf = (quantity: string, outcomes: readonly boolean[]): Row =>
  simulated(quantity, outcomes.length, outcomes.filter(Boolean).length);

function boundRows(system: SystemOptions, results: readonly Stabilisation[]): Row[] {
  const { bounds } = promisesOf(system);
  const verdicts = results.map(({ verdict }) => verdict);
  const periods = (name: string, bound: readonly [number, number], seen: readonly (readonly number[])[]): Row[] => [
    simulated(`Shortest ${name}`, bound, leastOf(seen.flat())),
    simulated(`Longest ${name}`, bound, mostOf(seen.flat())),
  ];
  const quick = verdicts.flatMap((verdict) => verdict.quick ?? []);
  return [
    allOf(
      'Runs that stabilise and stay so',
      results.map(({ isKept }) => isKept),
    ),
    atMost(
      'Skew',
      bounds.skew,
      verdicts.map(({ skew }) => skew),
    ),
    ...periods(
      'period',
      bounds.period,
      verdicts.map(({ period }) => period),
    ),
    ...(bounds.quick
      ? [
          atMost(
            'Quick skew',
            bounds.quick.skew,
            quick.map(({ skew }) => skew),
          ),
          ...periods(
            'quick period',
            bounds.quick.period,
            quick.map(({ period }) => period),
          ),
          atMost(
            'Skew of the count',
            bounds.quick.countSkew,
            verdicts.flatMap(({ countSkew }) => countSkew ?? []),
          ),
        ]
      : []),
  ];
}

async function coldStarts(
  name: string,
  system: SystemOptions,
  count: number,
  stage = clockedStage(benchOf(system)),
  conditions = RANDOM,
): Promise<{ table: Table; series: Series }> {
  const results = await runs(count, stage, conditions, coldStart);
  const times = results.map(({ time }) => time).sort((a, b) => a - b);
  const { time: bound, probability } = promisesOf(system).bounds.stabilization(1);
  const share = times.filter((time) => time <= bound).length / count;
  const [median, longest] = [times[count >> 1], times[count - 1]].map(Math.round);
  return {
    table: {
      title: `${name}: ${count} cold starts with f = ${system.faults}, in ticks (${system.revision ? PAPER : THESIS})`,
      columns: COMPARISON,
      rows: [
        simulated(`Share stable by T(1) = ${Math.round(bound)}`, [probability, 1], share),
        ...boundRows(system, results),
      ],
      notes: [`The median is ${median} ticks, and the longest ${longest}.`],
    },
    series: { name, points: times.map((time, index) => [Math.max(time, 100), (index + 1) / count]) },
  };
}

async function* coldStartTables(): AsyncIterable<Table> {
  const series: Series[] = [];
  for (const [name, system, count] of [
    ['FATAL 2011, n = 4', SMALL_2011, 20],
    ['FATAL, n = 7', SEVEN, 10],
    ['FATAL, n = 8', EIGHT, 6],
    ['FATAL+, n = 4', SMALL_CLOCK, 10],
  ] as const) {
    const outcome = await coldStarts(name, system, count);
    series.push({ ...outcome.series, style: 'dots' });
    yield outcome.table;
  }
  const main = await coldStarts('FATAL, n = 4', SMALL, 200);
  const { stabilization } = promisesOf(SMALL).bounds;
  const bound = [1, 2, 3].map(stabilization).map(({ time, probability }) => [time, probability] as const);
  yield {
    ...main.table,
    plots: [
      {
        name: 'stabilisation',
        title: 'Cold starts that are stable by a time',
        x: { label: 'Ticks', isLogarithmic: true },
        y: { label: 'Share of the runs' },
        series: [main.series, ...series, { name: 'Bound for FATAL, n = 4', points: bound, style: 'bound' }],
      },
    ],
  };
}

async function rejoinRows(name: string, system: SystemOptions, stage: Stage, count: number): Promise<Row[]> {
  const results = await runs(count, stage, CLEAN, rejoin);
  return [
    atMost(
      `${name}: time to rejoin`,
      promisesOf(system).bounds.rejoin,
      results.map(({ time }) => time),
    ),
    allOf(
      `${name}: the others undisturbed`,
      results.map(({ leavesOthersAlone }) => leavesOthersAlone),
    ),
  ];
}

async function invariantTable(): Promise<Table> {
  const small = clockedStage(benchOf(SMALL));
  const points = (await runs(200, small, RANDOM, afterGoodPoint)).filter((time) => time !== undefined);
  const rows = [
    allOf('Clean starts that stay stable', await runs(100, small, CLEAN, staysStable)),
    atMost(`Common pulse after ${points.length} good points`, promisesOf(SMALL).timeouts.r1 / SMALL.driftRatio, points),
  ];
  for (const [name, system, count] of [
    ['FATAL, n = 4', SMALL, 200],
    ['FATAL, n = 7', SEVEN, 30],
    ['FATAL+, n = 4', SMALL_CLOCK, 30],
  ] as const)
    rows.push(...(await rejoinRows(name, system, clockedStage(benchOf(system, { faulty: 0 })), count)));
  return { title: 'Closure, good points, and f scrambled nodes, in ticks', columns: COMPARISON, rows };
}

async function prototypeRuns(): Promise<Table> {
  const results = await runs(2, clockedStage(benchOf(PROTOTYPE)), RANDOM, (world) => hurriedStart(world));
  return {
    title:
      'The size of the prototype: n = 8, f = 2, ϑ = 1.3 and M = 132, from random states with R3 cut short, in ticks',
    columns: COMPARISON,
    rows: boundRows(PROTOTYPE, results),
    notes: ['Not reproduced: its 3000 cold starts, of up to 10 s or 60 million ticks each.'],
  };
}

async function hybridTable(): Promise<Table> {
  const sound = hybridStage(BRISK_CLOCK);
  const cycles = await runs(4, sound, CLEAN, async (world) => {
    await world.wait(4 * world.bounds.period[1]);
    const verdict = world.trace.verdict();
    const events = Object.values(world.sim.timingCounts()).reduce((sum, count) => sum + count);
    return { events, time: verdict.since, isKept: verdict.rounds >= 3, verdict };
  });
  const starts = await runs(3, hybridStage(BRISK_CLOCK, 1), RANDOM, async (world) => {
    const outcome = await hurriedStart(world, 3);
    const isLate = ({ time }: TimingEvent): boolean => world.ticksOf(time) > outcome.time;
    return { ...outcome, lateEvents: world.sim.timingEvents().filter(isLate).length };
  });
  return {
    title: `The hybrid form of FATAL+, with n = 4 and M = 22, in ticks (${THESIS})`,
    columns: COMPARISON,
    rows: [
      atMost(
        'Timing violations while stable',
        0,
        cycles.map(({ events }) => events),
      ),
      ...boundRows(BRISK_CLOCK, cycles),
      allOf(
        'Random starts that stabilise, f = 1',
        starts.map(({ isKept }) => isKept),
      ),
      ...(await rejoinRows('A scrambled node', BRISK_CLOCK, sound, 2)),
    ],
    notes: [
      'The random starts have R3 cut short, and a faulty node that sends pulses of any width.',
      `Once stable they have had at most ${mostOf(starts.map(({ lateEvents }) => lateEvents))} timing violations. A faulty node may cause some.`,
    ],
  };
}

async function netlistTable(): Promise<Table> {
  const built = [];
  for (const index of range(BRISK_CLOCK.nodes - BRISK_CLOCK.faults))
    built.push(await synthesised(SelfStabilizingClockNode({ ...BRISK_CLOCK, index })));
  const stage = clockedStage(benchOf(BRISK_CLOCK, { nodes: built.map(({ design }) => design) }));
  const { table } = await coldStarts('The synthesised FATAL+', BRISK_CLOCK, 10, stage, { start: 'random' });
  return { ...table, notes: [...(table.notes ?? []), `A node has ${built[0].cells} gates and flip-flops.`] };
}

async function controlTable(): Promise<Table> {
  const rows: Row[] = [];
  for (const control of CONTROLS) {
    const { name, shows, conditions, fails, failsAtLength } = control;
    const all = await runs(failsAtLength ? 6 : 30, stageOf(control), conditions, failsAtLength ?? fails);
    const [failed, judged] = [all.filter(Boolean), all.filter((outcome) => outcome !== undefined)];
    rows.push({ cells: [name, shows, `${failed.length} of ${judged.length}`], holds: failed.length > 0 });
  }
  return { title: 'Negative controls (simulated)', columns: ['Broken', 'Must be seen', 'Seen in'], rows };
}

const study: Study = async function* () {
  yield timeoutTable();
  yield prototypeTable();
  yield* coldStartTables();
  for (const table of [invariantTable, prototypeRuns, hybridTable, netlistTable, controlTable]) yield await table();
};

export default study;
