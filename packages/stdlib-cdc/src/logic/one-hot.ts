import {
  type AnySignal,
  Bool,
  checkInteger,
  log2Ceil,
  mux,
  pack,
  range,
  refuseOption,
  type Signal,
  typeOf,
  type TypeOf,
  UInt,
  unpack,
} from '@plesio/hdl-core';
import { fromBits, prefixOr, type WordEnd } from './bits.js';
import { anyOf, reduceTree } from './tree.js';

/** Only the first 1 from the given end, or 0 if there is none. */
export function firstOne<W extends number>(word: UInt<W>, from: WordEnd): UInt<W> {
  const reached = prefixOr(word, from);
  return reached.and((from === 'highest' ? reached.shr(1) : reached.shl(1)).not());
}

/** A word of `width` bits in which bit `index` is 1. An index past the end gives 0. */
export function toOneHot<W extends number>(index: UInt, width: W): UInt<W> {
  checkInteger('The width of a one-hot word', width, { min: 1 });
  return UInt(width).of(1).shl(index);
}

/** The position of the one bit that is 1. It is 0 for none, and for several the OR of their positions. */
export function fromOneHot(word: UInt): UInt {
  const bits = word.bits();
  const weights = range(log2Ceil(word.width));
  return fromBits(weights.map((weight) => anyOf(bits.filter((_, position) => (position >> weight) % 2 === 1))));
}

/** Whether exactly one bit is 1. */
export function isOneHot(word: UInt): Bool {
  return word.orReduce().and(word.and(prefixOr(word).shr(1)).orReduce().not());
}

/** A priority encoder: the position of the first 1 from the given end, or 0 if there is none. */
export const indexOfFirstOne = (word: UInt, from: WordEnd): UInt => fromOneHot(firstOne(word, from));

/** The zeros below the lowest 1, or the width if there is none. */
export const countTrailingZeros = (word: UInt): UInt => indexOfFirstOne(Bool.of(true).concat(word), 'lowest');

/** The zeros above the highest 1, or the width if there is none. */
export const countLeadingZeros = (word: UInt): UInt => countTrailingZeros(word.reverse());

/** The choice whose bit of `select` is 1. It is all zeros for none, and for several the OR of them. */
export function selectOneHot<S extends AnySignal>(select: UInt, choices: readonly S[]): Signal<TypeOf<S>> {
  if (choices.length !== select.width)
    refuseOption(`selectOneHot has ${choices.length} choices for ${select.width} bits.`, 'Give one for each bit.');
  const masked = choices.map((choice, index) => mux(select.bit(index), pack(choice), 0));
  const chosen = reduceTree(masked, (low, high) => low.or(high));
  return unpack(typeOf(choices[0]), chosen);
}
