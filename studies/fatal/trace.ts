// What the correct nodes of a run have done, and whether that is stable. Times are in ticks.
import { type PulseBounds, pulseBounds, type PulseTimeouts, solvePulseTimeouts } from 'plesio/lib';
import type { SystemOptions } from './bench.js';

export type EventKind = 'pulse' | 'pulseEnd' | 'recover' | 'join' | 'joinEnd' | 'resync' | 'quickPulse' | 'count';

export interface NodeEvent {
  readonly node: number;
  readonly time: number;
  readonly count: number;
}

type Range = readonly [least: number, most: number];
type Round = readonly NodeEvent[];

export interface Rhythm {
  /** The start of the unbroken row of good rounds that lasts until now, or Infinity if there is none. */
  readonly since: number;
  readonly rounds: number;
  /** The extremes in those rounds. */
  readonly skew: number;
  readonly period: Range;
}

export interface Verdict extends Rhythm {
  readonly quick?: Rhythm;
  readonly countSkew?: number;
}

export interface Promises {
  readonly system: SystemOptions;
  readonly timeouts: PulseTimeouts;
  readonly bounds: PulseBounds;
}

export function promisesOf(system: SystemOptions): Promises {
  const { nodes, faults, driftRatio, maxDelay, modulus, maxQuickDelay, revision, timeouts, unchecked } = system;
  const parameters = { nodes, faults, driftRatio, maxDelay, modulus, maxQuickDelay, revision, timeouts, unchecked };
  return { system, timeouts: solvePulseTimeouts(parameters), bounds: pulseBounds(parameters) };
}

export const mostOf = (values: readonly number[]): number => values.reduce((a, b) => Math.max(a, b), -Infinity);
export const leastOf = (values: readonly number[]): number => values.reduce((a, b) => Math.min(a, b), Infinity);

/** Each round has the events that come within `skew` of its first. */
function roundsOf(events: readonly NodeEvent[], skew: number): Round[] {
  const rounds: NodeEvent[][] = [];
  for (const event of events) {
    const open = rounds.at(-1);
    if (open && event.time - open[0].time <= skew) open.push(event);
    else rounds.push([event]);
  }
  return rounds;
}

const isCommon = (round: Round, nodes: readonly number[]): boolean =>
  round.length === nodes.length && nodes.every((node) => round.some((event) => event.node === node));

const periodsOf = (before: Round, after: Round): number[] =>
  after.map(({ node, time }) => time - (before.find((event) => event.node === node)?.time ?? NaN));

export class Trace {
  private readonly events = new Map<EventKind, NodeEvent[]>();

  constructor(
    readonly promises: Promises,
    readonly nodes: readonly number[],
    private readonly now: () => number,
  ) {}

  add(kind: EventKind, node: number, count: number): void {
    const events = this.events.get(kind) ?? [];
    this.events.set(kind, events);
    events.push({ node, time: this.now(), count });
  }

  of(kind: EventKind, nodes = this.nodes): NodeEvent[] {
    return (this.events.get(kind) ?? []).filter(({ node }) => nodes.includes(node));
  }

  /** Since when these nodes have kept every bound, stayed in the basic cycle, and counted in step. */
  verdict(nodes = this.nodes): Verdict {
    const { bounds, system } = this.promises;
    const strayed = mostOf([...this.of('recover', nodes), ...this.of('join', nodes)].map(({ time }) => time));
    const slow = (after: number): Rhythm => this.rhythm('pulse', nodes, bounds, after);
    const { modulus } = system;
    if (!bounds.quick || modulus === undefined) return slow(strayed);

    const { countSkew, period } = bounds.quick;
    const steps = (before: Round, after: Round): boolean =>
      after.every(({ count }) => before.every((earlier) => count === (earlier.count + 1) % modulus));
    const counts = this.rhythm('count', nodes, { skew: countSkew, period: [0, period[1] + countSkew] }, 0, steps);
    const offBeat = this.of('pulse', nodes).filter(({ count }) => count !== 0 && count !== modulus - 1);
    const unsteady = [counts.since, this.rhythm('quickPulse', nodes, bounds.quick, 0).since];
    const whole = slow(mostOf([strayed, ...unsteady, ...offBeat.map(({ time }) => time)]));
    return { ...whole, quick: this.rhythm('quickPulse', nodes, bounds.quick, whole.since), countSkew: counts.skew };
  }

  /** The first pulse from then on that all give within 3d. */
  commonPulseAfter(time: number): number {
    const later = this.of('pulse').filter((event) => event.time >= time);
    const rounds = roundsOf(later, 3 * this.promises.system.maxDelay);
    return rounds.find((round) => isCommon(round, this.nodes))?.[0].time ?? Infinity;
  }

  /** Whether all have answered an initiator at this time, with no node fresh asleep and none joining. */
  isGoodPoint(time: number): boolean {
    const { system, timeouts } = this.promises;
    const { driftRatio, maxDelay: d } = system;
    const within = (kind: EventKind, from: number, to: number): NodeEvent[] =>
      this.of(kind).filter((event) => event.time >= from && event.time <= to);
    const sleepFree = (2 * driftRatio + 3) * timeouts.t1 + 2 * d;
    const latest = (kind: EventKind, node: number): number =>
      mostOf(this.of(kind, [node]).flatMap((event) => (event.time <= time + 7 * d ? event.time : [])));
    const isJoining = (node: number): boolean =>
      latest('join', node) > latest('joinEnd', node) || latest('joinEnd', node) >= time - timeouts.t1 - d;
    return (
      isCommon(within('resync', time, time + timeouts.tSuppResync + 4 * d), this.nodes) &&
      within('pulseEnd', time - sleepFree, time + 3 * d).length === 0 &&
      !this.nodes.some(isJoining)
    );
  }

  private rhythm(
    kind: EventKind,
    nodes: readonly number[],
    { skew, period }: Pick<PulseBounds, 'skew' | 'period'>,
    after: number,
    follows: (before: Round, after: Round) => boolean = () => true,
  ): Rhythm {
    const now = this.now();
    const rounds = roundsOf(this.of(kind, nodes), skew).filter(([{ time }]) => time >= after && time < now - skew);
    const isOverdue = now - (rounds.at(-1)?.[0].time ?? -Infinity) > period[1] + 2 * skew;
    const leadsOn = (index: number): boolean =>
      index === rounds.length - 1 ||
      (follows(rounds[index], rounds[index + 1]) &&
        periodsOf(rounds[index], rounds[index + 1]).every((each) => each >= period[0] && each <= period[1]));
    let first = rounds.length;
    while (!isOverdue && first > 0 && isCommon(rounds[first - 1], nodes) && leadsOn(first - 1)) first--;

    const good = rounds.slice(first);
    const periods = good.slice(1).flatMap((round, index) => periodsOf(good[index], round));
    return {
      since: good.at(0)?.[0].time ?? Infinity,
      rounds: good.length,
      skew: mostOf(good.map((round) => round[round.length - 1].time - round[0].time)),
      period: [leastOf(periods), mostOf(periods)],
    };
  }
}
