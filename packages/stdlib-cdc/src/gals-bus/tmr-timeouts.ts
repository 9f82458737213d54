// How long the voters of a replicated bus wait, and the conditions on that. Times are picoseconds.
import { checkOptionNames, delayRangeOf, type DelaySpan, log2Ceil, refuseOption } from '@plesio/hdl-core';
import { constraint, type DelayInterval, spreadOf, type TickConstraint } from '../clockless/constraints.js';
import { settlingOf } from '../gals/timing.js';
import type { BusCells } from './kit.js';
import type { TmrTimeouts } from './options.js';
import { DEFAULT_TICK, watchdogTimeOf } from './voters.js';

export interface Timeouts extends TmrTimeouts<number> {
  /** For the third acknowledge to end. */
  readonly rest: number;
}

export interface Traffic {
  readonly senders: number;
  readonly channels: number;
  readonly stages: number;
  readonly concurrent: number;
  readonly catchUp: number;
  /** Words that are not voted can hold the channels. */
  readonly hasBestEffort: boolean;
  /** Some receiver has no request voter before its data voter. */
  readonly hasTable: boolean;
}

export interface Waiting {
  readonly skew?: string;
  readonly timeouts?: Partial<TmrTimeouts>;
  readonly tick?: DelaySpan;
}

const NAMES = ['start', 'request', 'data', 'completion', 'release'] as const;
const MOST_ROUNDS = 200;

export const arbiterCellTimeOf = ({ mutex, and, or, cElement }: BusCells): number =>
  mutex.max + and.max + or.max + cElement.max;

/** One way through a tree whose root is a bare mutex. */
export const treeTimeOf = (cells: BusCells, clients: number): number =>
  clients === 1 ? 0 : cells.mutex.max + (log2Ceil(clients) - 1) * arbiterCellTimeOf(cells);

/** Generous bounds: on the gates from one voter to the next, and on how much longer one replica waits for a channel. */
function allowancesOf(cells: BusCells, traffic: Traffic): { hop: number; queueing: number } {
  const { senders, channels, stages, concurrent, catchUp, hasBestEffort } = traffic;
  const hop = settlingOf(cells) + 4 * cells.switch.max + 4 * catchUp * cells.cElement.max;
  const trees = treeTimeOf(cells, senders) + log2Ceil(channels) * arbiterCellTimeOf(cells);
  const access = 2 * trees + stages * cells.cElement.max + hop;
  const transfer = 2 * treeTimeOf(cells, channels) + 2 * hop;
  const uncertainty = Math.max(
    ...[cells.mutex, cells.and, cells.or, cells.cElement].map((each) => 1 - each.min / each.max || 0),
  );
  const ahead = (concurrent - 1) * access + (hasBestEffort ? access + channels * transfer : 0);
  return { hop, queueing: Math.ceil(ahead + uncertainty * access) };
}

export interface TimeoutPlan {
  readonly timeouts: Timeouts;
  /** From the second input of a voter with such a timeout to its output. */
  readonly timeOf: (timeout: number) => DelayInterval;
  readonly constraints: readonly TickConstraint[];
}

export function planTimeouts(cells: BusCells, traffic: Traffic, waiting: Waiting): TimeoutPlan {
  const { timeouts: given = {} } = waiting;
  checkOptionNames('timeouts', given, NAMES);
  const skew = delayRangeOf(waiting.skew ?? '10ns', 'skew').max;
  const tick = delayRangeOf(waiting.tick ?? DEFAULT_TICK, 'tick');
  if (tick.min <= 0) refuseOption('tick must be above 0.');
  const { hop, queueing } = allowancesOf(cells, traffic);
  const timeOf = (timeout: number): DelayInterval => watchdogTimeOf(timeout, tick, cells);
  const longest = (timeout: number): number => timeOf(timeout).max;
  const spread = (timeout: number): number => spreadOf(timeOf(timeout));
  const reordering = (traffic.concurrent - 1) * treeTimeOf(cells, traffic.senders);
  const or = (name: keyof TmrTimeouts, least: number): number =>
    given[name] === undefined ? Math.ceil(least) + 1 : delayRangeOf(given[name], `timeouts.${name}`).max;

  // Each outlasts the one before it, so that a replica which one bad wire has held up is still waited for.
  const after = (lastRelease: number): Timeouts => {
    const rest = Math.ceil(spread(lastRelease) + hop);
    const start = or('start', skew + longest(rest) + hop);
    const request = or('request', reordering);
    const data = or('data', Math.max(skew + spread(start), longest(start)) + queueing + hop);
    const completion = or('completion', skew + spread(lastRelease) + longest(request) + longest(data) + hop);
    return { rest, start, request, data, completion, release: or('release', longest(completion) + hop) };
  };
  // The last of them in turn delays the next word, by as much as two watchdogs can differ.
  let timeouts = after(0);
  for (let round = 0; after(timeouts.release).release > timeouts.release; round++) {
    if (round === MOST_ROUNDS)
      refuseOption(
        `With a tick from ${tick.min} ps to ${tick.max} ps, no timeout outlasts the others.`,
        'Give a tick that varies less, or all the timeouts.',
      );
    timeouts = after(timeouts.release);
  }
  timeouts = after(timeouts.release);

  const { rest, start, request, data, completion, release } = timeouts;
  const acknowledgeSkew = Math.max(skew + spread(release), spread(request)) + spread(data);
  const constraints = [
    constraint('start', 'a healthy sender is waited for', [skew + spread(rest), '<', start]),
    constraint('request', 'the replicas may arbitrate in different orders', [reordering, '<', request]),
    constraint('data', 'a healthy copy is waited for', [
      skew + spread(start) + queueing,
      '<',
      data + (traffic.hasTable ? 0 : request),
    ]),
    constraint('completion', 'a healthy receiver is waited for', [Math.max(data, acknowledgeSkew), '≤', completion]),
    constraint('release', 'a receiver waits for a sender that has timed out', [completion, '≤', release]),
  ];
  return { timeouts, timeOf, constraints };
}
