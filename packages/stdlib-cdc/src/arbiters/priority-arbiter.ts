import { checkChoice, checkOptionNames, Input, Module, Output, RegNext, UInt, type UIntType } from '@plesio/hdl-core';
import { firstOne } from '../logic/one-hot.js';
import { type ArbiterOptions, checkArbiter } from './grants.js';

export interface PriorityArbiterOptions<Size extends number> extends ArbiterOptions<Size> {
  /** The grant comes from a register, one cycle later. */
  readonly registered?: boolean;
}

/**
 * Grants the highest bit of `request` that is set, or with `priority: 'lowest'` the lowest. `grant` is one-hot, or 0
 * without a request, and the logic is `log2Ceil(size)` + 1 gates deep. It follows one cycle later and is 0 after reset;
 * with `registered: false` it follows at once.
 *
 * It is not fair: a request waits for as long as one with a higher priority stays.
 */
export function PriorityArbiter<Size extends number = 4>(options: PriorityArbiterOptions<Size> = {}) {
  checkOptionNames('PriorityArbiter', options, ['size', 'priority', 'registered']);
  const { size, priority } = checkArbiter(options);
  const registered = checkChoice('registered', options.registered ?? true, [true, false]);
  const Lines: UIntType<Size> = UInt(size);

  return Module('PriorityArbiter', { request: Input(Lines), grant: Output(Lines) }, (io) => {
    const winner = firstOne(io.request, priority);
    io.grant.set(registered ? RegNext(winner, { reset: 0 }) : winner);
  });
}
