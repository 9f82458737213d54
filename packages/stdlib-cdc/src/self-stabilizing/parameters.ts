import { checkChoice, checkInteger, parsePeriod, refuseOption } from '@plesio/hdl-core';
import { periodsIn, type Span, spanOption } from '../timing/spans.js';
import type { Revision } from './constraints.js';
import { decimal, evaluate, roundedUp } from './exact.js';

/** What is assumed of a system. A tick is one period of the slowest clock that a correct node may have. */
export interface PulseParameters {
  /** n. By default 4. */
  readonly nodes?: number;
  /** f, the nodes that may do anything. By default the most that n ≥ 3f + 1 allows. */
  readonly faults?: number;
  /** ϑ, the fastest correct clock over the slowest. By default 1.1. */
  readonly driftRatio?: number;
  /** d, in ticks or as a time: from a node's change of state to the end of what that sets off in another. By default 10. */
  readonly maxDelay?: Span;
  /** The slowest clock, as a frequency or a period. */
  readonly clock?: string;
  /** By default `'2013'`. */
  readonly revision?: Revision;
  /** M, the quick pulses in one slow pulse. The calculators leave out the quick cycle unless it is given. */
  readonly modulus?: number;
  /** As `maxDelay`, within the quick cycle. By default 5. */
  readonly maxQuickDelay?: Span;
  /** The least that the same path takes. By default 0. */
  readonly minQuickDelay?: Span;
  /** Lets a broken constraint pass, for a negative control. */
  readonly unchecked?: boolean;
}

export const SLOW_PARAMETERS = ['nodes', 'faults', 'driftRatio', 'maxDelay', 'clock', 'revision', 'unchecked'] as const;
export const QUICK_PARAMETERS = ['modulus', 'maxQuickDelay', 'minQuickDelay'] as const;

/** The same, checked, and with times in ticks. */
export interface System {
  readonly nodes: number;
  readonly faults: number;
  readonly driftRatio: number;
  readonly maxDelay: number;
  readonly revision: Revision;
  readonly modulus: number | undefined;
  readonly maxQuickDelay: number;
  readonly minQuickDelay: number;
  readonly unchecked: boolean;
}

export function checkDriftRatio(ratio: unknown = 1.1): number {
  if (typeof ratio === 'number' && ratio > 1 && ratio <= 10) return ratio;
  return refuseOption(`driftRatio must be a number above 1 and at most 10, such as 1.1, not ${String(ratio)}.`);
}

/** A lower bound must be rounded down. */
function leastTicks(name: string, span: Span, clock: string | undefined): number {
  const roundedUp = spanOption(name, span, { clock }, 0);
  if (typeof span !== 'string') return roundedUp;
  const { numerator, denominator } = periodsIn(parsePeriod(span), parsePeriod(clock));
  return Number(numerator / denominator);
}

export function systemOf(parameters: PulseParameters): System {
  const { clock, modulus } = parameters;
  const unchecked = checkChoice('unchecked', parameters.unchecked ?? false, [true, false]);
  const nodes = checkInteger('nodes', parameters.nodes ?? 4, { min: 1, max: 32 });
  const faults = checkInteger('faults', parameters.faults ?? Math.floor((nodes - 1) / 3), { max: nodes - 1 });
  if (nodes < 3 * faults + 1 && !unchecked)
    refuseOption(
      `n ≥ 3f + 1 is broken: with faults ${faults}, nodes must be at least ${3 * faults + 1}, not ${nodes}.`,
    );

  const driftRatio = checkDriftRatio(parameters.driftRatio);
  // The command line gives a year as a number.
  const revision = checkChoice('revision', String(parameters.revision ?? 2013), ['2013', '2011']);
  if (revision === '2011' && roundedUp(evaluate('25 + 9ϑ − 25ϑ²', () => decimal(driftRatio))) <= 0) {
    refuseOption(
      `The 2011 revision has timeouts only if ϑλ < 1, which is a driftRatio below 1.196, not ${driftRatio}.`,
      'The 2013 revision has them for any ratio.',
    );
  }

  const maxQuickDelay = spanOption('maxQuickDelay', parameters.maxQuickDelay ?? 5, { clock }, 1);
  const minQuickDelay = leastTicks('minQuickDelay', parameters.minQuickDelay ?? 0, clock);
  if (minQuickDelay > maxQuickDelay)
    refuseOption(`minQuickDelay, ${minQuickDelay} ticks, cannot be above maxQuickDelay, ${maxQuickDelay} ticks.`);
  return {
    nodes,
    faults,
    driftRatio,
    maxDelay: spanOption('maxDelay', parameters.maxDelay ?? 10, { clock }, 1),
    revision,
    modulus: modulus === undefined ? undefined : checkInteger('modulus', modulus, { min: 2, max: 2 ** 24 }),
    maxQuickDelay,
    minQuickDelay,
    unchecked,
  };
}

/** Those of the options that another generator takes. */
export const pick = <T extends object, K extends keyof T>(options: T, names: readonly K[]): Pick<T, K> =>
  Object.fromEntries(names.map((name) => [name, options[name]])) as Pick<T, K>;
