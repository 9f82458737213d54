// Systems with one thing broken, each of which must be seen to fail.
import type { PulseTimeouts, TableTransition } from 'plesio/lib';
import { benchOf, type BenchOptions, type SystemOptions } from './bench.js';
import { afterGoodPoint, coldStart, hurriedStart, rejoin, SMALL, SMALL_CLOCK, staysStable } from './experiments.js';
import { promisesOf } from './trace.js';
import { clockedStage, type Conditions, type Stage, type World } from './world.js';

/** Whether a run has failed. Nothing, if it has shown nothing either way. */
type Trial = (world: World) => Promise<boolean | undefined>;

export interface Control {
  readonly name: string;
  readonly shows: string;
  /** The system before it is broken. */
  readonly sound: SystemOptions;
  readonly change?: Partial<SystemOptions>;
  readonly bench?: BenchOptions;
  readonly conditions: Conditions;
  readonly fails: Trial;
  /** In place of `fails` where time is no object. */
  readonly failsAtLength?: Trial;
}

export const stageOf = ({ sound, change, bench }: Control): Stage =>
  clockedStage(benchOf({ ...sound, ...change, unchecked: true }, bench), { ...sound, ...modulusIn(change) });

/** A count is judged by the modulus that it has. */
const modulusIn = (change: Partial<SystemOptions> = {}): Partial<SystemOptions> =>
  change.modulus === undefined ? {} : { ...change, unchecked: true };

const rewriting = (from: string, to: string, change: (row: TableTransition) => TableTransition | undefined) => ({
  rewrite: (row: TableTransition) => (row.from === from && row.to === to ? change(row) : row),
});

const timed = (system: SystemOptions, timeouts: Partial<PulseTimeouts> = {}) => ({
  timeouts: { ...promisesOf(system).timeouts, ...timeouts },
});

const CLOSURE = {
  shows: 'a stable system falls apart',
  sound: SMALL,
  conditions: { start: 'clean' },
  fails: async (world) => !(await staysStable(world)),
} as const satisfies Omit<Control, 'name'>;

const COUNTING = {
  ...CLOSURE,
  shows: 'the counts break their bounds',
  sound: SMALL_CLOCK,
  fails: async (world) => !(await staysStable(world, 4)),
} as const satisfies Omit<Control, 'name'>;

export const CONTROLS: readonly Control[] = [
  { ...CLOSURE, name: 'f + 1 faulty nodes', bench: { faulty: 2 } },
  {
    name: 'No node initiates',
    shows: 'a random start never stabilises',
    sound: SMALL,
    change: rewriting('wait', 'init', () => undefined),
    conditions: { start: 'random' },
    fails: async (world) => (await hurriedStart(world)).time === Infinity,
    failsAtLength: async (world) => (await coldStart(world, 1)).time === Infinity,
  },
  {
    name: 'No joining on T6',
    shows: 'a good point brings no common pulse in time',
    sound: SMALL,
    change: rewriting('recover', 'join', (row) => ({ ...row, when: row.when?.filter((all) => !all.includes('t6')) })),
    conditions: { start: 'random', splits: true },
    fails: async (world) => {
      const time = await afterGoodPoint(world);
      return time === undefined ? undefined : time > world.timeouts.r1 / world.system.driftRatio;
    },
  },
  {
    name: 'No way from recover to accept',
    shows: 'a scrambled node does not rejoin',
    sound: SMALL,
    change: rewriting('recover', 'accept', () => undefined),
    bench: { faulty: 0 },
    conditions: { start: 'clean' },
    fails: async (world) => (await rejoin(world)).time > world.bounds.rejoin,
  },
  {
    ...CLOSURE,
    name: 'Ready keeps the propose flags',
    change: rewriting('waking', 'ready', (row) => ({
      ...row,
      effects: row.effects?.filter((effect) => effect !== 'clearPropose'),
    })),
  },
  { ...CLOSURE, name: 'T1 = 15', change: timed(SMALL, { t1: 15 }) },
  { ...CLOSURE, name: 'T5 = 100', change: timed(SMALL, { t5: 100 }) },
  {
    ...CLOSURE,
    name: 'T3 = 100, with next high',
    change: timed(SMALL, { t3: 100 }),
    conditions: { start: 'clean', next: true },
  },
  { ...CLOSURE, name: 'A real drift of 1.5', conditions: { start: 'clean', realDrift: 1.5 } },
  { ...CLOSURE, name: 'A real delay of 2d', bench: { realDelay: 2 * SMALL.maxDelay } },
  { ...COUNTING, name: 'M = 90 with the timeouts of 64', change: { ...timed(SMALL_CLOCK), modulus: 90 } },
  { ...COUNTING, name: 'M = 16 with the timeouts of 64', change: { ...timed(SMALL_CLOCK), modulus: 16 } },
  { ...COUNTING, name: 'T1⁺ = 20', change: timed(SMALL_CLOCK, { t1Quick: 20 }) },
  { ...COUNTING, name: 'T3⁺ = 5', change: timed(SMALL_CLOCK, { t3Quick: 5 }) },
];
