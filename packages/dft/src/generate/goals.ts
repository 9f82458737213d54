// Each goal is a literal of a burst's logic that is true for exactly the patterns which test one fault.
import { FALSE, type Literal, not } from '@plesio/analysis/internal';
import type { PathChange } from '../logic/fault-simulator.js';
import type { Unrolled } from '../logic/unrolled.js';

const has = (literal: Literal, level: 0 | 1): Literal => (level === 1 ? literal : not(literal));

const changesIn = ({ gates, states }: Unrolled, frame: number, flipFlop: number, level: 0 | 1): Literal =>
  gates.and(not(has(states[frame][flipFlop], level)), has(states[frame + 1][flipFlop], level));

/** In the last frame, the receiver's input depends on the sender. */
function isSensitive(burst: Unrolled, { from, to }: PathChange): Literal {
  const last = burst.frames.length - 1;
  return burst.gates.xor(burst.inputsAt(last, [to], from)[0], burst.states[last + 1][to]);
}

/**
 * Triple capture: both ends rest until the sender changes in the last frame but one, and that change alone makes the
 * receiver change in the last. Nothing earlier can mask the fault, however the receiver reacts to a late edge.
 */
export function crossingGoal(burst: Unrolled, fault: PathChange): Literal {
  const { gates, states, frames } = burst;
  const { from, to, level } = fault;
  const differs = (frame: number): Literal => gates.xor(states[frame][to], states[0][to]);
  return gates.all([
    ...states.slice(0, frames.length - 1).map((state) => not(has(state[from], level))),
    has(states[frames.length - 1][from], level),
    ...frames.map((_, frame) => not(differs(frame))),
    differs(frames.length),
    isSensitive(burst, fault),
  ]);
}

/** A flip-flop takes one level at its last pulse but one, and the other at its last. */
export function transitionGoal(burst: Unrolled, flipFlop: number, clock: number, level: 0 | 1): Literal {
  const last = burst.frames.findLastIndex(({ clocks }) => clocks.includes(clock));
  return burst.pulses[clock] < 2 ? FALSE : changesIn(burst, last, flipFlop, level);
}

/** A change in the first frame decides what the receiver takes in the last. Where those are one frame, that is a test of hold. */
export const pathGoal = (burst: Unrolled, path: PathChange): Literal =>
  burst.gates.and(changesIn(burst, 0, path.from, path.level), isSensitive(burst, path));
