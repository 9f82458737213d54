// The theorems of Függer, "Analysis of On-Chip Fault-Tolerant Distributed Algorithms", and with ticks in flight those of
// Függer, Dielacher and Schmid, "How to Speed-up Fault-Tolerant Clock Generation in VLSI Systems-on-Chip via Pipelining".
import { constraint, rounded, spreadOf, sumOf, type TickConstraint } from '../clockless/constraints.js';
import { joinConstraintsOf, type JoinDelays, type JoinTimes, joinTimesOf } from '../clockless/join-timing.js';
import { sizeConstraintOf } from './tick-generator.js';

export interface TickModel {
  readonly nodes: number;
  readonly faults: number;
  readonly ticksInFlight: number;
  readonly stages: number;
  readonly delays: JoinDelays;
  /** B: all correct nodes leave reset within this time. */
  readonly bootSkew: number;
  /** The most by which the delays of two successive edges on one wire differ. */
  readonly wireJitter: number;
}

/** What holds for the correct nodes while no constraint is broken. Times are in picoseconds, and a tick is an edge of either direction. */
export interface TickGeneratorBounds extends TickModel, JoinTimes {
  readonly constraints: readonly TickConstraint[];
  /** The names of those that do not hold. */
  readonly broken: readonly string[];
  /** Tfirst: the least time from the first tick k of any node to the first tick k + `ticksInFlight` + 1. */
  readonly remoteLoop: number;
  /** TP: the most time from the last tick k to the last tick k + 1, for k above `ticksInFlight`. */
  readonly progress: number;
  /** TQS: the most time from the first tick k + `ticksInFlight` + 1 to the last tick k. It may be negative. */
  readonly quasiSimultaneity: number;
  /** TBS: the most time from the first to the last tick of a number above `ticksInFlight`. */
  readonly bootSimultaneity: (tick: number) => number;
  /** π: the most by which the tick counts of two nodes differ. */
  readonly precision: number;
  /** The same for their rising edges. */
  readonly cyclePrecision: number;
  /** The ticks of a node in a window of this length. The least holds once it has sent tick `settledAfter`. */
  readonly ticksWithin: (window: number) => { readonly min: number; readonly max: number };
  readonly settledAfter: number;
  /** The most ticks in a pipeline between correct nodes, with the last removed one. That takes one stage less. */
  readonly fill: { readonly local: number; readonly remote: number };
  /** Of the clocks, in the long run. */
  readonly megahertz: { readonly min: number; readonly max: number };
  /** The most that C3 allows with these delays, or −1. */
  readonly mostTicksInFlight: number;
}

/** It closes a half-open window. */
const FEMTOSECOND = 0.001;
const floor = (value: number): number => Math.floor(Number(value.toPrecision(12)));
const ceil = (value: number): number => 0 - floor(-value);

export function tickBoundsOf(model: TickModel): TickGeneratorBounds {
  const { nodes, faults, ticksInFlight: ahead, stages, delays, bootSkew, wireJitter } = model;
  const { remote, local, removal, flag, threshold } = delays;
  const times = joinTimesOf(delays);
  const { minSpacing, maxDisable, localLoop } = times;
  const decision = sumOf(flag, threshold);
  const { min: remoteLoop, max: slowestRemoteLoop } = sumOf(remote, removal, decision);
  const bootSpread = bootSkew + spreadOf(decision);

  const progress = rounded(Math.max(localLoop, slowestRemoteLoop - ahead * minSpacing));
  const whileRunning = remote.max + decision.max + ahead * (localLoop - minSpacing);
  const afterBoot = ahead === 0 ? bootSpread : bootSkew + (ahead + 1) * (maxDisable - minSpacing) - spreadOf(local);
  const quasiSimultaneity = rounded(Math.max(whileRunning, afterBoot) - remoteLoop);
  const bootSimultaneity = (tick: number): number =>
    rounded(bootSpread + (tick - 1) * (progress - (ahead === 0 ? remoteLoop : minSpacing)));

  /** The most tick numbers that can be sent for the first time in a half-open window. */
  const newTicksWithin = (window: number): number => {
    if (window <= 0) return 0;
    const loops = floor(window / remoteLoop);
    return loops * (ahead + 1) + Math.min(ahead + 1, ceil(rounded(window - loops * remoteLoop) / minSpacing));
  };
  const precision = ahead + 1 + newTicksWithin(quasiSimultaneity);
  const longestWait = Math.max(ahead === 0 ? bootSpread : -Infinity, quasiSimultaneity + (ahead + 1) * progress);
  const ticksWithin: TickGeneratorBounds['ticksWithin'] = (window) => ({
    min: Math.max(0, floor((window - longestWait) / progress)),
    max: Math.min(newTicksWithin(window) + precision, ceil(window / minSpacing)),
  });

  // A tick is removed within `wait` of the last node's, and whatever is sent until then lies in the pipeline.
  const fillAfter = (wait: number, passage: number): number =>
    ahead + 2 + newTicksWithin(quasiSimultaneity + wait + removal.max - passage + FEMTOSECOND);
  const bunched = ceil((spreadOf(remote) + removal.max) / minSpacing) + 1;
  const fill = {
    local: fillAfter(Math.max(local.max, remote.max), local.min),
    remote: ahead + Math.max(fillAfter(local.max, remote.min), bunched),
  };
  // To come near that with ticks in flight, a laggard must depend on the catch-up rule. With one fault, the correct
  // nodes alone are enough for it to advance, and this is the most that simulation has shown.
  const fullest = ahead > 0 && faults < 2 ? ahead + 3 : Math.max(fill.local, fill.remote);

  const constraints = [
    sizeConstraintOf(nodes, faults, 2),
    ...[
      ...joinConstraintsOf(delays, wireJitter),
      constraint('C3', 'a laggard outruns the fastest remote loop', [(ahead + 1) * localLoop, '≤', remoteLoop]),
      constraint('CB', 'no tick reaches a node in reset', [bootSkew, '≤', remote.min]),
    ].sort((one, other) => (one.name < other.name ? -1 : 1)),
    constraint('capacity', 'the pipelines hold their ticks', [fullest - 1, '≤', stages], 'stages'),
  ];
  return {
    ...model,
    ...times,
    constraints,
    broken: constraints.filter(({ holds }) => !holds).map(({ name }) => name),
    remoteLoop,
    progress,
    quasiSimultaneity,
    bootSimultaneity,
    precision,
    cyclePrecision: Math.ceil(precision / 2),
    ticksWithin,
    settledAfter: ahead === 0 ? 1 : 2 * ahead + 2,
    fill,
    megahertz: { min: 1e6 / (2 * progress), max: (1e6 * (ahead + 1)) / (2 * remoteLoop) },
    mostTicksInFlight: floor(remoteLoop / localLoop) - 1,
  };
}
