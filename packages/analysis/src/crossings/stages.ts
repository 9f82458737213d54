import type { Family } from '../circuit/families.js';
import type { Reader } from '../circuit/fan-out.js';
import type { Structure } from '../circuit/structure.js';
import { type Bit, MANY_INPUTS } from '../logic/bit-level.js';
import { areEqual, isImpossible, sample } from '../logic/formula.js';
import { FALSE, type Literal, literalOf, not, TRUE } from '../logic/gates.js';

/** The longest chain that is followed. */
const MOST_STAGES = 64;
/** A first stage with more readers than this is judged by the first of them. */
const MOST_READERS = 16;

/**
 * When a flip-flop takes the value of a bit, or its inverse, given that it is not in reset. Nothing, unless at all
 * other times it holds its value or takes a constant.
 */
export function copiesWhen({ wiring, resets }: Structure, stage: Bit, from: Bit): Literal | undefined {
  const { gates } = wiring;
  const whole = wiring.nextOfBit(stage);
  if (whole >> 1 === from) return TRUE;
  // Most logic is ruled out by a few cases in which it follows the bit, and a few in which it does the opposite.
  const [ones, zeros] = [literalOf(from), not(literalOf(from))].map((fact) => sample(gates, whole, fact).lanes);
  if ((ones & ~zeros) !== 0 && (zeros & ~ones) !== 0) return undefined;

  const next = resets.outsideReset(whole, stage, from);
  if (next >> 1 === from) return TRUE;
  const [low, high] = [not(literalOf(from)), literalOf(from)].flatMap((fact) => gates.given([next], [fact]));
  const [follows, inverts] = [gates.and(high, not(low)), gates.and(low, not(high))];
  const possible = [follows, inverts].filter((each) => !isImpossible(gates, each));
  if (possible.length !== 1) return undefined;
  const [passes] = possible;
  const strays = gates.and(not(passes), gates.xor(low, literalOf(stage)));
  const isTame = [FALSE, TRUE].some((forced) => isImpossible(gates, gates.and(strays, gates.xor(low, forced))));
  if (!isTame) return undefined;
  // With an enable the formula names the stage itself, which must make no difference.
  const [enabled, whileHigh] = [not(literalOf(stage)), literalOf(stage)].flatMap((fact) =>
    gates.given([passes], [fact]),
  );
  if (!areEqual(gates, enabled, whileHigh)) return undefined;
  return isImpossible(gates, not(enabled)) ? TRUE : enabled;
}

export const isCopy = (structure: Structure, stage: Bit, from: Bit): boolean =>
  copiesWhen(structure, stage, from) !== undefined;

/** What follows a flip-flop that may go metastable. */
export interface Followers {
  /** Itself, and the flip-flops that do nothing but pass its value on. */
  readonly stages: readonly Bit[];
  /** What reads it beside the second stage. */
  readonly others: readonly Reader[];
}

/** A later stage may be enabled or cleared only as the first is: `enabled` says when that takes its input. */
export function followersOf(structure: Structure, first: Bit, family: Family, enabled: Literal = TRUE): Followers {
  const { wiring, circuit, fanOut } = structure;
  const isStageAfter = (previous: Bit, { sink, bit }: Reader): boolean => {
    if (bit === undefined || sink.family !== family) return false;
    const { bits } = wiring;
    const inputs = bits.inputsOf(wiring.nextOfBit(bit));
    if (inputs.size > MANY_INPUTS || [...inputs].some((input) => circuit.foreignFamilyOf(bits.netOf(input), family)))
      return false;
    const passes = copiesWhen(structure, bit, previous);
    return passes !== undefined && areEqual(wiring.gates, passes, enabled);
  };

  const readers = fanOut.readersOf(first, MOST_READERS);
  const second = readers.find((reader) => isStageAfter(first, reader));
  const stages = [first];
  for (let bit = second?.bit; bit !== undefined && !stages.includes(bit) && stages.length < MOST_STAGES;) {
    const previous: Bit = bit;
    stages.push(previous);
    const next = fanOut.readersOf(previous, 2);
    // What leads nowhere is no part of a synchronizer whose first stage is in use.
    if (next.length === 0 && readers.length > 1)
      return { stages: [first], others: readers.filter((reader) => reader !== second) };
    bit = next.length === 1 && isStageAfter(previous, next[0]) ? next[0].bit : undefined;
  }
  return { stages, others: readers.filter((reader) => reader !== second) };
}
