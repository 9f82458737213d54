import { Async, bitsFor, Bool, checkOptionNames, Input, Module, Output, Reg, UInt, when } from '@plesio/hdl-core';
import { checkEdge, detectEdge, type EdgeOptions } from './edge-detector.js';
import { checkCrossing, type Crossing, synchronize } from './synchronizer.js';

export interface EdgeSynchronizerOptions extends Crossing, EdgeOptions {}

/** True from the `edges`-th edge after reset. */
function hasRunFor(edges: number): Bool {
  const age = Reg(UInt(bitsFor(edges)), { reset: 0 });
  when(age.ne(edges), () => age.set(age.add(1)));
  return age.eq(edges);
}

/**
 * Turns each edge of a level from another clock, or from a pin, into a pulse of one cycle. It comes after the
 * `stages`-th edge.
 *
 * The input must come straight from a register or a pin, and stay high and low for two periods of this clock each.
 * Anything shorter may be missed without notice: for that there are `PulseCrossing` and `PulseCatcher`. The level that
 * the input has when reset ends is no edge, unless `resetLevel` names the other. An edge that a reset of the sender
 * makes counts like any other.
 */
export function EdgeSynchronizer(options: EdgeSynchronizerOptions = {}) {
  checkOptionNames('EdgeSynchronizer', options, ['stages', 'firstEdge', 'edge', 'resetLevel']);
  const crossing = checkCrossing(options);
  const { edge, resetLevel } = checkEdge(options);
  // Starting from the level that the edge leads to, the first change cannot be that edge.
  const startsHigh = resetLevel === 'any' ? edge === 'rising' : resetLevel === 'high';

  return Module('EdgeSynchronizer', { level: Async(Input(Bool)), pulse: Output(Bool) }, (io) => {
    const seen = synchronize(io.level, { ...crossing, resetValue: startsHigh });
    const pulse = detectEdge(seen, { edge, resetLevel: startsHigh ? 'high' : 'low' });
    io.pulse.set(edge === 'both' && resetLevel === 'any' ? pulse.and(hasRunFor(crossing.stages + 1)) : pulse);
  });
}
