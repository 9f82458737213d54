import { checkChoice, checkOptionNames, fire, Input, Module, Stream, UInt, type UIntType } from '@plesio/hdl-core';
import { type ArbiterOptions, checkArbiter, holding, roundRobin } from './grants.js';

export interface RoundRobinArbiterOptions<Size extends number> extends ArbiterOptions<Size> {
  /** A grant that waits is kept for as long as its request stays. */
  readonly hold?: boolean;
}

/**
 * Grants the bits of `request` in turn, from the highest down, or with `priority: 'lowest'` from the lowest up.
 * `grant.data` is one-hot and follows `request` within the cycle; `grant.valid` is high while there is any request. The
 * turn moves on when a grant is taken, which can be in every cycle, so a request that stays is served within `size`
 * grants. Reset starts the round again.
 *
 * A grant that waits for `ready` gives way to a new request whose turn comes sooner. With `hold` it does not, so that
 * `grant` keeps the stream rule unless a request is withdrawn.
 */
export function RoundRobinArbiter<Size extends number = 4>(options: RoundRobinArbiterOptions<Size> = {}) {
  checkOptionNames('RoundRobinArbiter', options, ['size', 'priority', 'hold']);
  const { size, priority } = checkArbiter(options);
  const hold = checkChoice('hold', options.hold ?? false, [true, false]);
  const Lines: UIntType<Size> = UInt(size);

  return Module('RoundRobinArbiter', { request: Input(Lines), grant: Stream(Lines) }, ({ request, grant }) => {
    const taken = fire(grant);
    const choose = (among: UInt): UInt => roundRobin(among, taken, priority);
    grant.valid.set(request.orReduce());
    grant.data.set(hold ? holding(request, taken, choose) : choose(request));
  });
}
