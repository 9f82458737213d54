// From the gates of a ThresholdJoin to the delays of the model in which it is proved
// (Függer, "Analysis of On-Chip Fault-Tolerant Distributed Algorithms").
import { pathDelay } from '@plesio/analysis';
import { type Module, range } from '@plesio/hdl-core';
import { constraint, type DelayInterval, hullOf, sumOf, type TickConstraint } from './constraints.js';

/** In picoseconds. */
export interface JoinDelays {
  /** τrem: from a sender's output to the end of a remote pipeline. For a lone join, from its input. */
  readonly remote: DelayInterval;
  /** τloc: from its own output through a local pipeline. */
  readonly local: DelayInterval;
  /** τDiff: from a tick at the end of both pipelines to its removal. The most includes refilling the last stage. */
  readonly removal: DelayInterval;
  /** τPC: a flag's gate. */
  readonly flag: DelayInterval;
  /** τTH: from the input of a threshold gate to the output. */
  readonly threshold: DelayInterval;
  readonly cElement: DelayInterval;
  /** From its own output to a local pipeline. */
  readonly localWire: DelayInterval;
}

export interface JoinShape {
  readonly inputs: number;
  readonly stages: number;
  readonly rules: readonly ('advance' | 'catchUp')[];
}

export function intervalBetween(design: Module, from: string, to: string, avoiding: string[] = []): DelayInterval {
  const { shortest, longest } = pathDelay(design, from, to, { avoiding });
  return { min: shortest.delay, max: longest.delay };
}

/** Its counters are instances of one module, so the first stands for all. */
export function joinDelaysOf(join: Module, { inputs, stages, rules }: JoinShape): JoinDelays {
  const between = (from: string, to: string, ...avoiding: string[]): DelayInterval =>
    intervalBetween(join, from, to, ['tick', ...avoiding]);
  const stage = (side: string, fromEnd = 1): string => `counter0.${side}.element${stages - fromEnd}`;
  const removed = 'counter0.removed';
  const localWire = hullOf(range(inputs).map((input) => between('tick', `feedback${input}`)));
  const parities = ['Even', 'Odd'];
  const flags = parities.flatMap((parity) => [`counter0.geq${parity}`, `counter0.gr${parity}`]);
  const thresholds = rules.flatMap((rule) => parities.map((parity) => `${rule}${parity}.in`));
  return {
    remote: between('requests_0', stage('remote')),
    // A flag falls as soon as the tick reaches the stage before the last.
    local: sumOf(localWire, {
      min: between('feedback0', stage('local', 2)).min,
      max: between('feedback0', stage('local')).max,
    }),
    removal: { min: between(stage('remote'), removed).min, max: between(removed, removed).max },
    flag: hullOf(flags.map((flag) => between(removed, flag, stage('local')))),
    threshold: hullOf(thresholds.map((input) => between(input, 'tick'))),
    cElement: between('requests_0', stage('remote', stages)),
    localWire,
  };
}

/** In picoseconds. */
export interface JoinTimes {
  /** Tdis: the least time from a tick until its flags stop acting. */
  readonly minDisable: number;
  /** Tmax: the most. */
  readonly maxDisable: number;
  /** Tmin: the least time between two ticks, and so the shortest pulse. */
  readonly minSpacing: number;
  /** Tloop: the most time from a tick to the next, if no input is late. */
  readonly localLoop: number;
}

export function joinTimesOf({ local, removal, flag, threshold }: JoinDelays): JoinTimes {
  const disable = sumOf(local, flag, threshold);
  const loop = sumOf(disable, removal);
  return { minDisable: disable.min, maxDisable: disable.max, minSpacing: loop.min, localLoop: loop.max };
}

/** `jitter` is the most by which the delays of two successive edges on one wire differ. */
export function joinConstraintsOf(delays: JoinDelays, jitter: number): TickConstraint[] {
  const { minDisable, maxDisable, minSpacing } = joinTimesOf(delays);
  const { removal, cElement } = delays;
  return [
    constraint('C1', 'an old flag never counts for a new tick', [maxDisable, '≤', minSpacing + minDisable]),
    constraint('C2', 'ticks are removed as fast as they come', [removal.max, '≤', minSpacing]),
    constraint('C4', 'a first stage is free before the next edge', [2 * cElement.max + jitter, '≤', minSpacing]),
    constraint('C5', 'one C-element is faster than two', [cElement.max, '<', 2 * cElement.min]),
  ];
}
