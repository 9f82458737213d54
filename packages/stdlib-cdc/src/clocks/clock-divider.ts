import {
  Async,
  Bool,
  checkChoice,
  checkInteger,
  checkOptionNames,
  clockOf,
  currentDomain,
  dividedDomain,
  invertedDomain,
  Module,
  Output,
  RegNext,
  resetOf,
  styleOf,
} from '@plesio/hdl-core';
import { steadyReset } from '../resets/prolong.js';

export interface ClockDividerOptions {
  readonly divisor?: number;
  /** Lengthens the high phase of an odd divisor by half a cycle, with a register on the clock's other edge. */
  readonly symmetric?: boolean;
}

/**
 * A clock that rises just after every `divisor`-th edge of this domain, counted from reset. It is high for half of the
 * `divisor` cycles, rounded down. With `symmetric` it is high for exactly half, if the input is. A divisor of 1 passes
 * the clock on.
 *
 * A divided clock stands still during reset, so `reset` is for asynchronous use:
 * `deriveDomain(domain, { clock, edge: 'rising', resetWhen: reset, reset: 'async' })`. A synchronous reset ends a high
 * phase after a whole number of cycles; an asynchronous one cuts it short.
 */
export function ClockDivider(options: ClockDividerOptions = {}) {
  checkOptionNames('ClockDivider', options, ['divisor', 'symmetric']);
  const divisor = checkInteger('divisor', options.divisor ?? 2, { min: 1, max: 2 ** 32 });
  const symmetric = checkChoice('symmetric', options.symmetric ?? false, [true, false]);

  return Module('ClockDivider', { clock: Async(Output(Bool)), reset: Output(Bool) }, (io) => {
    if (divisor === 1) {
      io.clock.set(styleOf().edge === 'rising' ? clockOf() : clockOf().not());
      io.reset.set(steadyReset());
      return;
    }
    const divided = dividedDomain(currentDomain(), divisor);
    const early = clockOf(divided);
    const isLengthened = symmetric && divisor % 2 === 1;
    // The two overlap and change on different edges, so their OR cannot glitch.
    const late = isLengthened && RegNext(early, { domain: invertedDomain(currentDomain()), init: false, name: 'late' });
    io.clock.set(early.or(late));
    io.reset.set(resetOf(divided));
  });
}
