import { checkOptionNames, delayRangeOf, refuseOption } from '@plesio/hdl-core';
import { TO_SEE_IT_FAIL } from '../unchecked.js';

/** Each is a time, such as `'2.56us'`. */
export interface LockStepTiming {
  /** The shortest time from an edge of a node's clock to the next, of either direction. */
  readonly halfPeriod: string;
  /** The most by which the same edge comes apart at two correct nodes. */
  readonly skew: string;
  /** The longest way from a register to another, on a link or inside a node. */
  readonly delay: string;
  /** Of a flip-flop. By default 0. */
  readonly setup?: string;
  readonly hold?: string;
}

/** Slacks are in picoseconds, and must be above 0. */
export interface LockStepSlack {
  /** From one node's `tx` to another's first register. */
  readonly setup: number;
  readonly hold: number;
  /** From a labeler's `count` to the register that sees the wrap coming. */
  readonly countSetup: number;
  readonly countHold: number;
  /** The edges that must lie between sending and sampling, and between sampling and sending again. A link has 1 of each. */
  readonly edgesToSample: number;
  readonly edgesToSend: number;
}

const FIELDS = ['halfPeriod', 'skew', 'delay', 'setup', 'hold'] as const;

const CONSTRAINTS = {
  setup: ['skew', 'delay', 'setup'],
  hold: ['skew', 'hold'],
  countSetup: ['delay', 'setup'],
  countHold: ['delay', 'hold'],
} as const;

type Constraint = keyof typeof CONSTRAINTS;

/** The margins of a `LockStepLink` and of a `RoundLabeler`. A wire may be as fast as it likes. */
export function lockStepSlack(timing: LockStepTiming): LockStepSlack {
  checkOptionNames('The timing of a link', timing, FIELDS);
  const given = { ...timing, setup: timing.setup ?? '0ps', hold: timing.hold ?? '0ps' };
  // In whole femtoseconds, so that a slack of exactly 0 is seen as such.
  const timeOf = (field: (typeof FIELDS)[number]): number => Math.round(1000 * delayRangeOf(given[field], field).max);
  const halfPeriod = timeOf('halfPeriod');
  if (halfPeriod === 0) refuseOption('halfPeriod must be above 0.');
  const slackOf = (name: Constraint): number =>
    CONSTRAINTS[name].reduce((left, term) => left - timeOf(term), halfPeriod) / 1000;
  return {
    setup: slackOf('setup'),
    hold: slackOf('hold'),
    countSetup: slackOf('countSetup'),
    countHold: slackOf('countHold'),
    edgesToSample: Math.ceil((timeOf('skew') + timeOf('delay')) / halfPeriod),
    edgesToSend: Math.ceil(timeOf('skew') / halfPeriod),
  };
}

export function checkLinkTiming(timing: LockStepTiming, names: readonly Constraint[], unchecked: boolean): void {
  const slack = lockStepSlack(timing);
  const broken = names.find((name) => slack[name] <= 0);
  if (broken === undefined || unchecked) return;
  const terms = CONSTRAINTS[broken];
  const figures = terms.map((term) => timing[term] ?? '0ps');
  refuseOption(
    `The timing needs halfPeriod > ${terms.join(' + ')}, but ${timing.halfPeriod} is not above ${figures.join(' + ')}.`,
    `Slow the clock down. ${TO_SEE_IT_FAIL}`,
  );
}
