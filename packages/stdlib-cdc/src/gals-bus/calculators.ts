// The formulas of Dür, "Fault-Tolerant GALS Architecture based on Pausable Clocking".
import {
  checkInteger,
  checkOptionNames,
  type DataType,
  delayRangeOf,
  type DelaySpan,
  log2Ceil,
  refuseOption,
} from '@plesio/hdl-core';
import { rounded, type TickConstraint } from '../clockless/constraints.js';
import type { GalsTiming } from '../gals/timing.js';
import { twoLevelsOf } from './kit.js';
import type { TmrGalsBusOptions, TmrTimeouts } from './options.js';
import { busCellsOf } from './plan.js';
import { planTmrBus } from './tmr-bus.js';
import { arbiterCellTimeOf, treeTimeOf } from './tmr-timeouts.js';

const ADAPTER_STEPS = ['request', 'withdraw', 'grant', 'release'] as const;

/** The options of `galsBusTiming`. A time that is left out is that of this library's gates, with a refusing demand port. */
export interface GalsBusTimingOptions {
  /** By default 2. */
  readonly senders?: number;
  /** In place of `senders`: the levels of cells below the root of their arbiter. */
  readonly arbiterStages?: number;
  /** By default 1. */
  readonly channels?: number;
  readonly timing?: GalsTiming;
  readonly switchDelay?: DelaySpan;
  /** A sender's adapter: from a claim to the arbiter, from the queue's answer to the end of that, from an offer to the grant, and from the end of the claim to that of the grant. */
  readonly adapter?: Partial<Record<(typeof ADAPTER_STEPS)[number], string>>;
  /** From a grant to the end of its claim. */
  readonly transferTime?: string;
  /** A whole cycle of a channel, with the transfer. */
  readonly channelTime?: string;
  /** How much longer a word takes in a burst than alone. By default 0. */
  readonly burstOverhead?: string;
}

/** Times are picoseconds, at the slow end of each range. */
export interface GalsBusTiming {
  /** One way through the senders' arbiter. */
  readonly arbitration: number;
  /** From one transaction of a `SharedGalsBus` to the next, if they share the whole arbiter. */
  readonly sharedTime: number;
  /** The least by which a transaction of a `MultiChannelGalsBus` takes longer. */
  readonly extraLatency: number;
  /** What a port that several channels share adds to a transfer. */
  readonly sharedInputTime: number;
  /** To put one sender into the pipeline. */
  readonly prepareTime: number;
  readonly transferTime: number;
  readonly channelTime: number;
  /** From one transaction of a `MultiChannelGalsBus` to the next. */
  readonly transactionTime: number;
  /** More channels than these gain nothing. */
  readonly usefulChannels: number;
  /** From so many words on, a burst pays. It is Infinity if none does. */
  readonly burstWords: number;
}

/**
 * The latency and throughput of the buses, after Dür, "Fault-Tolerant GALS Architecture based on Pausable Clocking".
 * The root of this library's arbiters has a C-element more, which the formulas leave out.
 */
export function galsBusTiming(options: GalsBusTimingOptions = {}): GalsBusTiming {
  const names = ['senders', 'arbiterStages', 'channels', 'timing', 'switchDelay', 'adapter'];
  checkOptionNames('galsBusTiming', options, [...names, 'transferTime', 'channelTime', 'burstOverhead']);
  const { adapter = {}, arbiterStages } = options;
  checkOptionNames('adapter', adapter, ADAPTER_STEPS);
  if (arbiterStages !== undefined && options.senders !== undefined)
    refuseOption('Give senders or arbiterStages, not both.');
  const senders =
    arbiterStages === undefined
      ? checkInteger('senders', options.senders ?? 2, { min: 1, max: 2 ** 30 })
      : 2 ** (checkInteger('arbiterStages', arbiterStages, { max: 29 }) + 1);
  const channels = checkInteger('channels', options.channels ?? 1, { min: 1, max: senders });
  const cells = busCellsOf(options);
  const [and, or, xor, cElement, mutex, latch, multiplexer] = (
    ['and', 'or', 'xor', 'cElement', 'mutex', 'latch', 'switch'] as const
  ).map((name) => cells[name].max);
  const time = (name: string, given: string | undefined, fallback: number): number =>
    rounded(given === undefined ? fallback : delayRangeOf(given, name).max);

  const own = { request: and, withdraw: cElement + and, grant: cElement, release: 2 * cElement };
  const [request, withdraw, grant, release] = ADAPTER_STEPS.map((step) =>
    time(`adapter.${step}`, adapter[step], own[step]),
  );
  const roundTrips = 4 * multiplexer + 4 * and + 2 * mutex + 2 * cElement;
  const transferTime = time('transferTime', options.transferTime, roundTrips + latch + xor + or);
  const fetch = 2 * log2Ceil(channels) * arbiterCellTimeOf(cells) + 4 * cElement + 5 * and;
  const channelTime = time(
    'channelTime',
    options.channelTime,
    fetch + 2 * multiplexer + grant + transferTime + release,
  );

  const arbitration = rounded(treeTimeOf(cells, senders));
  const prepareTime = rounded(2 * arbitration + 2 * cElement + withdraw);
  const saving = 2 * arbitration - time('burstOverhead', options.burstOverhead, 0);
  return {
    arbitration,
    sharedTime: rounded(2 * arbitration + transferTime),
    extraLatency: rounded(request + withdraw + 4 * cElement + grant + release),
    sharedInputTime: channels > 1 ? rounded(2 * treeTimeOf(cells, channels) + 3 * multiplexer) : 0,
    prepareTime,
    transferTime,
    channelTime,
    transactionTime: rounded(Math.max(prepareTime, channelTime / channels)),
    usefulChannels: Math.ceil(channelTime / prepareTime),
    burstWords: saving > 0 ? Math.ceil((2 * arbitration) / saving) : Infinity,
  };
}

/** Times are picoseconds. */
export interface TmrBusTiming {
  readonly timeouts: TmrTimeouts<number>;
  /** The sum of the timeouts that a voted word meets if one replica is silent. */
  readonly deadReplicaTimeouts: number;
  /** The most by which that word takes longer, with the ticks and gates of the watchdogs. */
  readonly deadReplicaPenalty: number;
  /** The conditions on the timeouts, for `reportTickConstraints`. */
  readonly constraints: readonly TickConstraint[];
}

/** The timeouts of the `TmrGalsBus` with these options, also those that it works out itself, and what they cost. */
export function tmrBusTiming(options: TmrGalsBusOptions<DataType> = {}): TmrBusTiming {
  const [{ cells, receivers }, , { timeouts, timeOf, constraints }] = planTmrBus('tmrBusTiming', options);
  const { start, request, data, completion, release } = timeouts;
  const votesOnRequests = receivers.some(({ voted }) => voted === 'demand' || voted === 'separate');
  const met = [start, ...(votesOnRequests ? [request] : []), data, completion];
  const healthy = twoLevelsOf(cells).min + cells.cElement.min;
  const sumOver = (cost: (timeout: number) => number): number =>
    rounded(met.reduce((sum, each) => sum + cost(each), 0));
  return {
    timeouts: { start, request, data, completion, release },
    deadReplicaTimeouts: sumOver((timeout) => timeout),
    deadReplicaPenalty: sumOver((timeout) => timeOf(timeout).max - healthy),
    constraints,
  };
}
