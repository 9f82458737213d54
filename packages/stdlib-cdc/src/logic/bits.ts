import {
  bitsFor,
  type Bool,
  type BoolLike,
  checkChoice,
  concat,
  type DataType,
  mux,
  type Signal,
  UInt,
  unpack,
} from '@plesio/hdl-core';
import { reduceTree } from './tree.js';

export const WORD_ENDS = ['highest', 'lowest'] as const;
export type WordEnd = (typeof WORD_ENDS)[number];

/** The word with these bits, the lowest first: the reverse of `bits()`. */
export const fromBits = (bits: readonly Bool[]): UInt =>
  bits.length === 0 ? UInt(0).of(0) : concat(bits.toReversed());

/** The constant of a type whose bits are all 1. */
export const onesOf = <T extends DataType>(type: T): Signal<T> => unpack(type, UInt(type.width).of(0).not());

/** Sklansky's network: the second half takes in the last result of the first. */
function runningOr(bits: readonly Bool[]): readonly Bool[] {
  if (bits.length < 2) return bits;
  const half = Math.ceil(bits.length / 2);
  const first = runningOr(bits.slice(0, half));
  return [...first, ...runningOr(bits.slice(half)).map((bit) => bit.or(first[half - 1]))];
}

/** Each bit ORed with all from the given end up to it, in `log2Ceil(width)` levels: 0101 from the highest is 0111. */
export function prefixOr<W extends number>(word: UInt<W>, from: WordEnd = 'highest'): UInt<W> {
  if (checkChoice('The end to start from', from, WORD_ENDS) === 'lowest') return fromBits(runningOr(word.bits()));
  return fromBits(runningOr(word.bits().toReversed()).toReversed());
}

/** As `shl`, with `fill` coming in at the bottom. */
export const shiftLeft = <W extends number>(word: UInt<W>, count: number | UInt, fill: BoolLike): UInt<W> =>
  filled(word, fill, (bits) => bits.shl(count));

/** As `shr`, with `fill` coming in at the top. */
export const shiftRight = <W extends number>(word: UInt<W>, count: number | UInt, fill: BoolLike): UInt<W> =>
  filled(word, fill, (bits) => bits.shr(count));

function filled(word: UInt, fill: BoolLike, shift: (bits: UInt) => UInt): UInt {
  const vacated = shift(onesOf(UInt(word.width))).not();
  if (typeof fill === 'boolean') return fill ? shift(word).or(vacated) : shift(word);
  return shift(word).or(mux(fill, vacated, 0));
}

/** The number of bits that are 1, in `bitsFor(width)` bits. */
export function countOnes(word: UInt): UInt {
  if (word.width === 0) return word;
  const counts = word.bits().map((bit): UInt => bit.asUInt());
  return reduceTree(counts, (low, high) => low.addWide(high)).resize(bitsFor(word.width));
}
