// The delay lines of a pausible clock, and the conditions on it and on its ports. Times are picoseconds.
import { checkChoice, delayRangeOf, refuseOption } from '@plesio/hdl-core';
import { constraint, type TickConstraint } from '../clockless/constraints.js';
import { lineFor } from './ring.js';
import { type Cells, periodOf, quickestGateOf } from './timing.js';

const VARIANTS = ['shared-mutex', 'late-request', 'basic'] as const;
export type PausibleClockVariant = (typeof VARIANTS)[number];

/** What a port must know of the clock that it pauses. */
export interface PausedClock {
  /** The shortest period, or a frequency. By default 2 ns. */
  readonly period?: string;
  readonly variant?: PausibleClockVariant;
}

export interface ClockTuning extends PausedClock {
  /** How long a mutex may hesitate before the edge comes late. By default 50 ps. Not for `'basic'`. */
  readonly resolutionMargin?: string;
  /** From a request to the earliest time at which its grant is passed on. Only for `'shared-mutex'`. */
  readonly grantDelay?: string;
}

export interface ClockPlan {
  readonly variant: PausibleClockVariant;
  /** From the inverter to the clock's request, and from there to the C-element. */
  readonly lines: readonly [before: number, beside: number];
  readonly grantDelay: number;
  readonly constraints: readonly TickConstraint[];
}

const GRANT_MARGIN = 10;

const variantOf = ({ variant = 'shared-mutex' }: PausedClock): PausibleClockVariant =>
  checkChoice('variant', variant, VARIANTS);

/** From an edge of the ring to the first grant that can follow it. */
function earliestGrant(clock: PausedClock, { inverter, and, mutex }: Cells): number {
  const ands = { basic: 0, 'late-request': 1, 'shared-mutex': 2 }[variantOf(clock)];
  return inverter.min + ands * and.min + 2 * mutex.min;
}

export function planClock(options: ClockTuning, cells: Cells): ClockPlan {
  const { and, or, mutex, clockTree, hold } = cells;
  const variant = variantOf(options);
  if (variant === 'basic' && options.resolutionMargin !== undefined)
    refuseOption("resolutionMargin has no effect with variant: 'basic'.");
  if (variant !== 'shared-mutex' && options.grantDelay !== undefined)
    refuseOption("grantDelay has an effect only with variant: 'shared-mutex'.");

  const period = periodOf(options.period);
  const line = lineFor(period, cells);
  const margin = variant === 'basic' ? 0 : delayRangeOf(options.resolutionMargin ?? '50ps', 'resolutionMargin').max;
  const arbitration = (variant === 'late-request' ? 2 : 1) * and.max + mutex.max + margin;
  const release = or.max + mutex.max;
  const grantDelay =
    options.grantDelay === undefined ? release + GRANT_MARGIN : delayRangeOf(options.grantDelay, 'grantDelay').min;

  const shortest = period + 2 * (arbitration - line);
  const constraints = [
    constraint('period', 'the ring and its arbitration fit into a period', [shortest, '≤', period]),
    constraint('hold', "an edge has passed the island before a port's latch opens", [
      clockTree.max + hold.max,
      '<',
      earliestGrant(options, cells),
    ]),
  ];
  if (variant === 'shared-mutex')
    constraints.push(constraint('grant', 'no port sees the end of an earlier pause', [release, '<', grantDelay]));
  const lines = variant === 'basic' ? ([0, line] as const) : ([line - arbitration, arbitration] as const);
  return { variant, lines, grantDelay, constraints };
}

/** The quickest way from the opening of a latch to the next edge ends the request, and passes the mutex twice. */
export function setupConstraint(cells: Cells): TickConstraint {
  const { latch, xor, logic, setup, mutex, cElement, clockTree } = cells;
  return constraint('set-up', "what a port has latched reaches the island's flip-flops before the next edge", [
    latch.max + xor.max + logic.max + setup.max,
    '≤',
    quickestGateOf(cells) + 2 * mutex.min + cElement.min + clockTree.min,
  ]);
}

const timeToBusy = ({ clockTree, clockToOutput, xor }: Cells): number => clockTree.max + clockToOutput.max + xor.max;

export function stopConstraint(clock: PausedClock, cells: Cells): TickConstraint {
  const ors = variantOf(clock) === 'shared-mutex' ? 2 : 1;
  return constraint('stop', 'a demand port asks for its pause before the clock asks for the next edge', [
    timeToBusy(cells) + ors * cells.or.max,
    '<',
    periodOf(clock.period) / 2 + cells.inverter.min,
  ]);
}

export const decisionConstraint = (clock: PausedClock, cells: Cells): TickConstraint =>
  constraint('decision', 'a port knows whether it wants a word before it must answer', [
    timeToBusy(cells),
    '<',
    earliestGrant(clock, cells),
  ]);
