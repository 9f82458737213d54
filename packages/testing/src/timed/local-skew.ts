import { checkInteger, checkOptionNames, refuseOption } from '@plesio/hdl-core';
import { formatTime } from '@plesio/hdl-core/internal';
import { type Duration, type SignalRef, type Sim, TestbenchError } from '@plesio/sim';
import { durationOf, nameOf } from '@plesio/sim/internal';
import { checkOneBit } from './pulses.js';

/** In femtoseconds. */
export interface Skews {
  /** Between the two ends of a link. */
  readonly local: number;
  /** Between any two clocks. */
  readonly global: number;
}

/** The rising edges of one number on all clocks. */
export interface TickSkews extends Skews {
  /** From 1. */
  readonly number: number;
  /** By clock, in femtoseconds from the start of the monitor. */
  readonly times: ArrayLike<number>;
}

export interface LocalSkewOptions {
  /** Each fails the run at a greater skew. */
  readonly maxLocal?: Duration;
  readonly maxGlobal?: Duration;
  /** Ticks before so much time has passed count for neither the limits nor the greatest skews. */
  readonly after?: Duration;
  /** By clock, a lag that is meant to be there, and is taken off its times. */
  readonly lags?: readonly Duration[];
  /** Hears of each tick once all clocks have made it. */
  readonly onTick?: (tick: TickSkews) => void;
}

/** The greatest skews so far. It follows the simulation. */
export interface LocalSkewMonitor extends Skews {
  /** The latest tick that all have made. Before the first, its number is 0. */
  readonly latest: TickSkews;
}

type Link = readonly [number, number];

/**
 * Compares clocks by the number of their rising edges, as `monitorSkew` does, and tells the skew between neighbours from
 * that between any two. `links` has the neighbours, as pairs of places in `clocks`.
 */
export function monitorLocalSkew(
  sim: Sim,
  clocks: readonly SignalRef[],
  links: readonly Link[],
  options: LocalSkewOptions = {},
): LocalSkewMonitor {
  checkOptionNames('monitorLocalSkew', options, ['maxLocal', 'maxGlobal', 'after', 'lags', 'onTick']);
  if (links.length === 0) refuseOption('monitorLocalSkew needs at least one link.');
  for (const end of links.flat()) checkInteger('A clock in links', end, { max: clocks.length - 1 });
  if (options.lags && options.lags.length !== clocks.length)
    refuseOption(`lags must list a time for each of the ${clocks.length} clocks.`);
  const femtoseconds = (time: Duration | undefined, fallback: number): number =>
    time === undefined ? fallback : Number(durationOf(time));
  const limits = { local: femtoseconds(options.maxLocal, Infinity), global: femtoseconds(options.maxGlobal, Infinity) };
  const after = femtoseconds(options.after, -Infinity);
  const first: TickSkews = { number: 0, times: [], local: 0, global: 0 };
  const monitor = { local: 0, global: 0, latest: first };

  function judge(number: number, times: Float64Array): void {
    const skewOf = ([a, b]: Link): number => Math.abs(times[a] - times[b]);
    const [earliest, latest] = [times.reduce((a, b) => Math.min(a, b)), times.reduce((a, b) => Math.max(a, b))];
    const worst: Record<keyof Skews, Link> = {
      local: links.reduce((most, link) => (skewOf(link) > skewOf(most) ? link : most)),
      global: [times.indexOf(earliest), times.indexOf(latest)],
    };
    monitor.latest = { number, times, local: skewOf(worst.local), global: latest - earliest };
    options.onTick?.(monitor.latest);
    if (earliest < after) return;
    for (const kind of ['local', 'global'] as const) {
      monitor[kind] = Math.max(monitor[kind], monitor.latest[kind]);
      if (monitor[kind] <= limits[kind]) continue;
      const names = worst[kind].map((index) => `'${nameOf(clocks[index])}'`).join(' and ');
      const [skew, most] = [monitor[kind], limits[kind]].map((time) => formatTime(BigInt(time)));
      throw new TestbenchError(
        `At tick ${number}, ${names} were ${skew} apart, and the ${kind} skew may be at most ${most}.`,
      );
    }
  }

  /** The ticks that some have made and others have not, by number. */
  const open = new Map<number, { readonly times: Float64Array; missing: number }>();
  clocks.forEach((clock, index) => {
    checkOneBit(sim, clock);
    const origin = sim.now + durationOf(options.lags?.[index] ?? 0n);
    let number = 0;
    sim.watch(clock, (level, now) => {
      if (level !== '1') return;
      let tick = open.get(++number);
      if (!tick) open.set(number, (tick = { times: new Float64Array(clocks.length), missing: clocks.length }));
      tick.times[index] = Number(now - origin);
      if (--tick.missing > 0) return;
      open.delete(number);
      judge(number, tick.times);
    });
  });
  return monitor;
}
