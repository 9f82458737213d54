import { type Bool, checkChoice, checkInteger, mux, Reg, UInt, when } from '@plesio/hdl-core';
import { prefixOr, WORD_ENDS, type WordEnd } from '../logic/bits.js';

export interface ArbiterOptions<Size extends number> {
  /** The number of requesters. */
  readonly size?: Size;
  /** The end of the request word that comes first. */
  readonly priority?: WordEnd;
}

export const MOST_REQUESTERS = 1024;

export function checkArbiter(options: ArbiterOptions<number>): Required<ArbiterOptions<number>> {
  return {
    size: checkInteger('size', options.size ?? 4, { min: 1, max: MOST_REQUESTERS }),
    priority: checkChoice('priority', options.priority ?? 'highest', WORD_ENDS),
  };
}

/** One of the requests: the first behind the one that was last `taken`, or else the first of all. */
export function roundRobin(request: UInt, taken: Bool, priority: WordEnd): UInt {
  const behind = Reg(UInt(request.width), { reset: 0, name: 'behind' });
  const due = request.and(behind);
  // Both searches run side by side, so that only the last multiplexer waits for the choice between them.
  const reached = mux(due.orReduce(), prefixOr(due, priority), prefixOr(request, priority));
  const passed = priority === 'highest' ? reached.shr(1) : reached.shl(1);
  when(taken, () => behind.set(passed));
  return reached.and(passed.not());
}

/** Keeps a grant that was not `taken` for as long as its request stays, by hiding the others from `choose`. */
export function holding(request: UInt, taken: Bool, choose: (request: UInt) => UInt): UInt {
  const waiting = Reg(UInt(request.width), { reset: 0, name: 'waiting' });
  const grant = choose(mux(request.and(waiting).orReduce(), waiting, request));
  waiting.set(mux(taken, 0, grant));
  return grant;
}
