import { range } from '@plesio/hdl-core';
import { BASE, type ClockScenario, PLAIN_CLOCK, type Ranges, type Scenario } from './scenario.js';

// What a scenario shrinks to. The candidates depend on the scenario alone, never on what a run did, so the path that
// fast-check prints leads to the same counterexample again. Each is simpler in the first of these that differs: its
// clocks, whether its seed is small, the number of its last event, how many events it has.

/** Other clocks move the edges at which events can happen, so they get a few tries. */
const SMALL_SEEDS = range(6);
const MOST_EVENTS = 2 ** 20;
const MOST_SUBSETS = 128;
const UNITS = [BASE, 1000, 100, 1];

/** Round numbers come first, and then small ones. */
const costOfTime = (time: number): number => UNITS.findIndex((unit) => time % unit === 0) * 1e10 + time;

function costOf({ period, phase, jitter, drift, stalls, skew }: ClockScenario): number {
  const extras = Number(phase > 0) + Number(jitter > 0) + Number(drift > 0) + stalls.length + Number(skew > 0);
  return extras * 1e11 + costOfTime(period) + costOfTime(phase) + skew;
}

const totalCostOf = (clocks: readonly ClockScenario[]): number => clocks.reduce((sum, clock) => sum + costOf(clock), 0);

function simplerTimes(time: number, least: number, most: number): number[] {
  const rounded = UNITS.flatMap((unit) => [Math.floor(time / unit) * unit, Math.ceil(time / unit) * unit]);
  const smaller = UNITS.slice(0, 2).flatMap((unit) => [Math.floor((least + time) / 2 / unit) * unit, time - unit]);
  return [...new Set([least, ...smaller, ...rounded])].filter(
    (each) => each >= least && each <= most && costOfTime(each) < costOfTime(time),
  );
}

function simplerClock(clock: ClockScenario, longest: number): ClockScenario[] {
  return [
    { ...clock, jitter: 0 },
    { ...clock, drift: 0 },
    ...clock.stalls.map((_, index) => ({ ...clock, stalls: clock.stalls.toSpliced(index, 1) })),
    ...[0, 1].map((skew) => ({ ...clock, skew })),
    ...simplerTimes(clock.phase, 0, clock.period).map((phase) => ({ ...clock, phase })),
    ...simplerTimes(clock.period, BASE, longest).map((period) => ({ ...clock, period })),
  ];
}

function simplerClocks(clocks: readonly ClockScenario[], longest: number): (readonly ClockScenario[])[] {
  const all = [
    clocks.map(() => PLAIN_CLOCK),
    clocks.map(({ period }) => ({ ...PLAIN_CLOCK, period })),
    clocks.map(({ period, phase }) => ({ ...PLAIN_CLOCK, period, phase })),
    ...clocks.flatMap((clock, index) => simplerClock(clock, longest).map((simpler) => clocks.with(index, simpler))),
  ];
  const distinct = new Map(all.map((each) => [JSON.stringify(each), each]));
  return [...distinct.values()].filter((each) => totalCostOf(each) < totalCostOf(clocks));
}

/** The ranges without `count` of their events, from the one at `position` on. */
function without(ranges: Ranges, position: number, count: number): Ranges {
  let passed = 0;
  return ranges.flatMap(([first, last]) => {
    const cut = first + position - passed;
    passed += last - first + 1;
    const parts = [[first, Math.min(last, cut - 1)] as const, [Math.max(first, cut + count), last] as const];
    return parts.filter(([from, to]) => from <= to);
  });
}

/** Halves first, and then ever smaller parts (Zeller and Hildebrandt, "Simplifying and Isolating Failure-Inducing Input"). */
function* subsetsOf(ranges: Ranges): Generator<Ranges> {
  const total = ranges.reduce((sum, [first, last]) => sum + last - first + 1, 0);
  let left = MOST_SUBSETS;
  for (let size = total >> 1; size >= 1; size >>= 1) {
    // The last go first, so that what stays comes early and the stimulus after it can be dropped.
    for (let end = total; end > 0 && left-- > 0; end -= size)
      yield without(ranges, Math.max(0, end - size), Math.min(end, size));
  }
}

/** `longest` is the longest period allowed. */
export function* simplerScenarios(scenario: Scenario, longest: number): Generator<Scenario> {
  const { clocks, seed, only } = scenario;
  const needsEvents = only?.length !== 0;
  if (needsEvents) yield { ...scenario, only: [] };

  for (const simpler of simplerClocks(clocks, longest)) {
    yield { ...scenario, clocks: simpler };
    if (needsEvents)
      for (const other of SMALL_SEEDS) yield { ...scenario, clocks: simpler, seed: other, only: undefined };
  }
  if (!SMALL_SEEDS.includes(seed))
    for (const other of SMALL_SEEDS) yield { ...scenario, seed: other, only: needsEvents ? undefined : only };
  if (!needsEvents) return;

  if (!only) {
    for (let last = 1; last <= MOST_EVENTS; last *= 2) yield { ...scenario, only: [[1, last]] };
    return;
  }
  yield* Array.from(subsetsOf(only), (subset) => ({ ...scenario, only: subset }));
  const last = only[only.length - 1][1];
  if (last > 1) for (const other of SMALL_SEEDS) yield { ...scenario, seed: other, only: [[1, last - 1]] };
}
