import {
  type Bool,
  checkChoice,
  checkOptionNames,
  type DelaySpan,
  delayLine,
  delayRangeOf,
  parsePeriod,
} from '@plesio/hdl-core';
import { type DelayInterval, refuseBroken, rounded, type TickConstraint } from '../clockless/constraints.js';

/** The cells that a wrapper is made of, and what it must know of its island. A delay is a time or a range. */
export interface GalsTiming {
  /** Of a gate without state. By default 50 ps. The next four default to it. */
  readonly gate?: DelaySpan;
  readonly inverter?: DelaySpan;
  readonly and?: DelaySpan;
  readonly or?: DelaySpan;
  readonly xor?: DelaySpan;
  /** Of a gate with state. By default 100 ps. */
  readonly cElement?: DelaySpan;
  /** By default 100 ps. */
  readonly mutex?: DelaySpan;
  /** The time constant of a mutex. By default a quarter of its delay. */
  readonly tau?: string;
  /** By default 50 ps. */
  readonly latch?: DelaySpan;
  /** Of the island's flip-flops. By default 100, 40 and 0 ps. */
  readonly clockToOutput?: DelaySpan;
  readonly setup?: string;
  readonly hold?: string;
  /** The island's longest logic. By default 0. */
  readonly logic?: string;
  /** From the ring to the island's flip-flops. By default 0. */
  readonly clockTree?: DelaySpan;
}

/** What every block of the family takes. */
export interface TimedOptions {
  readonly timing?: GalsTiming;
  /** Builds it even if it breaks a timing condition. */
  readonly unchecked?: boolean;
}

export interface Cell extends DelayInterval {
  readonly delay: DelaySpan;
}

type CellName = Exclude<keyof GalsTiming, 'tau'>;
export type Cells = Readonly<Record<CellName, Cell>> & Pick<GalsTiming, 'tau'>;

export function cellsOf(timing: GalsTiming = {}): Cells {
  const cell = (name: CellName, fallback: DelaySpan): Cell => {
    const delay = timing[name] ?? fallback;
    return { delay, ...delayRangeOf(delay, `timing.${name}`) };
  };
  checkOptionNames('timing', timing, TIMING_NAMES);
  const gate = cell('gate', '50ps');
  return {
    gate,
    inverter: cell('inverter', gate.delay),
    and: cell('and', gate.delay),
    or: cell('or', gate.delay),
    xor: cell('xor', gate.delay),
    cElement: cell('cElement', '100ps'),
    mutex: cell('mutex', '100ps'),
    tau: timing.tau,
    latch: cell('latch', '50ps'),
    clockToOutput: cell('clockToOutput', '100ps'),
    setup: cell('setup', '40ps'),
    hold: cell('hold', '0ps'),
    logic: cell('logic', '0ps'),
    clockTree: cell('clockTree', '0ps'),
  };
}

const GATES = ['gate', 'inverter', 'and', 'or', 'xor', 'cElement'] as const;
const ISLAND = ['clockToOutput', 'setup', 'hold', 'logic', 'clockTree'] as const;
const TIMING_NAMES = [...GATES, 'mutex', 'tau', 'latch', ...ISLAND];

export const DEFAULT_PERIOD = '2ns';

/** The functions here count in picoseconds. */
export const timeOf = (picoseconds: number): string => `${rounded(Math.max(0, picoseconds))}ps`;

export function periodOf(period: string = DEFAULT_PERIOD, name = 'period'): number {
  const { numerator, denominator } = parsePeriod(period, name);
  return Number(numerator) / Number(denominator) / 1000;
}

export const quickestGateOf = (cells: Cells): number => Math.min(...GATES.map((name) => cells[name].min));

/** A time in which reset passes through the cells of any wrapper and of its neighbour, delay lines aside. */
export const settlingOf = (cells: Cells): number =>
  2 * [...GATES, 'mutex' as const, 'latch' as const, ...ISLAND].reduce((sum, name) => sum + cells[name].max, 0);

/** A delay line that makes up for a shortfall, if there is one. */
export const matched = (signal: Bool, shortfall: number, name: string): Bool =>
  rounded(shortfall) > 0 ? delayLine(signal, timeOf(shortfall), { name }) : signal;

export function checkTiming(owner: string, options: TimedOptions, constraints: readonly TickConstraint[]): void {
  if (!checkChoice('unchecked', options.unchecked ?? false, [true, false])) refuseBroken(owner, constraints);
}
