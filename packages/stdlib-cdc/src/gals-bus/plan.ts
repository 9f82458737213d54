// Checks the options of a bus, and fills in their defaults.
import {
  checkChoice,
  checkInteger,
  checkOptionNames,
  type DataType,
  delayRangeOf,
  log2Ceil,
  range,
  refuseOption,
} from '@plesio/hdl-core';
import { constraint, type TickConstraint } from '../clockless/constraints.js';
import { decisionConstraint, type PausedClock, setupConstraint } from '../gals/clock-plan.js';
import { cellsOf, DEFAULT_PERIOD, periodOf, type TimedOptions } from '../gals/timing.js';
import { flagOr, typeOr } from '../payload.js';
import { type BusCells, cellOf, twoLevelsOf } from './kit.js';
import type { GalsBusOptions, GalsBusSender, TmrBusReceiver, TmrGalsBusOptions } from './options.js';

export const BUS_OPTIONS = [
  'type',
  'senders',
  'receivers',
  'multicast',
  'period',
  'variant',
  'switchDelay',
  'timing',
  'unchecked',
];
export const REPLICAS = 3;
export const MOST_PORTS = 1024;

export type SenderPlan = Required<GalsBusSender>;
export type ReceiverPlan = Required<TmrBusReceiver>;

export interface BusPlan {
  readonly cells: BusCells;
  readonly settings: TimedOptions;
  readonly isReplicated: boolean;
  readonly multicast: boolean;
  /** Of the payload, and of a packet's `to`. */
  readonly width: number;
  readonly addressWidth: number;
  readonly senders: readonly SenderPlan[];
  readonly receivers: readonly ReceiverPlan[];
  /** The senders of each bus or pipeline. */
  readonly groups: readonly (readonly number[])[];
  /** For each island: the clock of each replica, and the quickest of them. */
  readonly islands: readonly { readonly replicas: readonly PausedClock[]; readonly quickest: PausedClock }[];
}

type Options = GalsBusOptions<DataType> | TmrGalsBusOptions<DataType>;

export function busCellsOf({ timing, switchDelay }: Pick<Options, 'timing' | 'switchDelay'>): BusCells {
  const cells = cellsOf(timing);
  const given = switchDelay === undefined ? undefined : cellOf(delayRangeOf(switchDelay, 'switchDelay'));
  return { ...cells, switch: given ?? twoLevelsOf(cells) };
}

export const isList = (value: unknown): value is readonly unknown[] => Array.isArray(value);

function portsOf<P extends object>(name: string, given: number | readonly P[], fields: string[]): Partial<P>[] {
  const limits = { min: 1, max: MOST_PORTS };
  if (!isList(given)) return range(checkInteger(name, given, limits)).map(() => ({}));
  checkInteger(`The number of ${name}`, given.length, limits);
  given.forEach((port, index) => checkOptionNames(`${name}[${index}]`, port, fields));
  return [...given];
}

function sendersIn(name: string, list: readonly number[], allowed: readonly number[]): readonly number[] {
  if (!isList(list) || new Set(list).size < list.length || list.some((sender) => !allowed.includes(sender)))
    refuseOption(`${name} must list different senders out of ${allowed.join(', ')}, not ${JSON.stringify(list)}.`);
  return list;
}

function planReceiver(name: string, given: TmrBusReceiver, senders: number, isReplicated: boolean) {
  const ports = ['table', 'poll', 'demand', ...(isReplicated ? ['none' as const] : [])] as const;
  const port = checkChoice(`${name}.port`, given.port ?? 'table', ports);
  const fallback = isReplicated ? 'table' : 'none';
  const voted = checkChoice(`${name}.voted`, given.voted ?? fallback, ['table', 'demand', 'separate', 'none']);
  const from = sendersIn(`${name}.from`, given.from ?? range(senders), range(senders));
  const overwrite = sendersIn(`${name}.overwrite`, given.overwrite ?? [], from);
  if (from.length === 0 || (port === 'none' && voted === 'none')) refuseOption(`${name} can receive nothing.`);
  if (overwrite.length > 0 && port !== 'table') refuseOption(`${name}.overwrite needs port: 'table'.`);
  if (from.length > 1 && (voted === 'demand' || voted === 'separate'))
    refuseOption(
      `With voted: '${voted}', ${name} serves one sender, not ${from.length}.`,
      "Name that sender in from, or use voted: 'table'.",
    );
  return { port, voted, from, overwrite };
}

function planIslands({ period = DEFAULT_PERIOD, variant }: Options, count: number, copies: number): BusPlan['islands'] {
  if (isList(period) && period.length !== count)
    refuseOption(`period lists ${period.length} islands, but the ports lie on ${count}.`);
  return range(count).map((island) => {
    const own = isList(period) ? period[island] : period;
    if (isList(own) && (copies === 1 || own.length !== copies))
      refuseOption(`period[${island}] must be one period${copies > 1 ? ', or one for each of three replicas' : ''}.`);
    const replicas = range(copies).map((replica) => ({ period: isList(own) ? own[replica] : own, variant }));
    const periods = replicas.map((clock) => periodOf(clock.period));
    return { replicas, quickest: replicas[periods.indexOf(Math.min(...periods))] };
  });
}

export function planBus(options: Options, isReplicated: boolean): BusPlan {
  const usual = isReplicated ? 1 : 2;
  const senderFields = ['island', 'port', ...(isReplicated ? [] : ['group', 'burst'])];
  const receiverFields = ['island', 'port', 'from', 'overwrite', ...(isReplicated ? ['voted'] : [])];
  const sending = portsOf<GalsBusSender>('senders', options.senders ?? usual, senderFields);
  const receiving = portsOf<TmrBusReceiver>('receivers', options.receivers ?? usual, receiverFields);

  const named = [...sending, ...receiving].map(({ island }) =>
    island === undefined ? -1 : checkInteger('island', island, { max: 2 * MOST_PORTS }),
  );
  let islands = Math.max(...named) + 1;
  const senders = sending.map((given, index) => ({
    island: given.island ?? islands++,
    port: checkChoice(`senders[${index}].port`, given.port ?? 'demand', ['demand', 'poll']),
    group: checkInteger(`senders[${index}].group`, given.group ?? 0, { max: sending.length - 1 }),
    burst: checkInteger(`senders[${index}].burst`, given.burst ?? 1, { min: 1, max: 2 ** 16 }),
  }));
  const receivers = receiving.map((given, index) => ({
    island: given.island ?? islands++,
    ...planReceiver(`receivers[${index}]`, given, senders.length, isReplicated),
  }));
  const groups = range(Math.max(...senders.map(({ group }) => group)) + 1).map((group) =>
    range(senders.length).filter((sender) => senders[sender].group === group),
  );
  const empty = groups.findIndex((group) => group.length === 0);
  if (empty >= 0) refuseOption(`No sender is in group ${empty}.`, 'Number the groups from 0, with no gap.');

  const multicast = flagOr('multicast', options.multicast);
  return {
    cells: busCellsOf(options),
    settings: { timing: options.timing, unchecked: options.unchecked },
    isReplicated,
    multicast,
    width: typeOr(options.type).width,
    addressWidth: multicast ? receivers.length : log2Ceil(receivers.length),
    senders,
    receivers,
    groups,
    islands: planIslands(options, islands, isReplicated ? REPLICAS : 1),
  };
}

/** Whether some receiver takes voted words from this sender. */
export const canVote = ({ receivers }: BusPlan, sender: number): boolean =>
  receivers.some(({ voted, from }) => voted !== 'none' && from.includes(sender));

/** Those that no port checks for itself. */
export function busConstraints({ cells, senders, receivers, islands }: BusPlan): TickConstraint[] {
  const perIsland = islands.flatMap(({ quickest }, island) => {
    const [sending, receiving] = [senders, receivers].map((ports) => ports.filter((port) => port.island === island));
    const own = receivers.filter((port) => port.island === island);
    const voted = own.map(({ voted: kind, from }) => ({ none: 0, demand: 1, separate: 1, table: from.length })[kind]);
    const ports = [...sending, ...receiving].filter(({ port }) => port !== 'none');
    const count = voted.reduce((sum, each) => sum + each, ports.length);
    const demands = ports.filter(({ port }) => port === 'demand');
    const bursting = senders.filter((port) => port.island === island && port.burst > 1);
    const blockers = Math.max(0, ...bursting.map((one) => demands.filter((other) => other !== one).length));
    const hasMutexEach = (quickest.variant ?? 'shared-mutex') !== 'shared-mutex';
    const waiting = `with a mutex for each port, one that holds the clock of island ${island} shuts the others out`;
    const stopping = `no demand port stops the clock of island ${island} while a burst has the channel`;
    return [
      ...(hasMutexEach ? [constraint('variant', waiting, [count, '≤', 1], 'ports')] : []),
      constraint('burst', stopping, [blockers, '≤', 0], 'ports'),
      ...(own.some(({ port }) => port === 'table') ? [decisionConstraint(quickest, cells)] : []),
    ];
  });
  // All islands have the same cells, so most of these are alike.
  const distinct = new Map(perIsland.map((each) => [each.meaning + each.statement, each]));
  return [setupConstraint(cells), ...distinct.values()];
}
