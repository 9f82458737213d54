import { checkInteger, log2Ceil, mux, refuseOption, UInt, type UIntType, type Bool, concat } from '@plesio/hdl-core';
import { fromGray, toGray } from './gray.js';

/** A cycle of codes for the counts from 0 to `modulus` - 1. Neighbours differ in one bit, and so do the last and the first. */
export interface GrayCode {
  readonly modulus: bigint;
  /** Of a code, and of a count. */
  readonly type: UIntType;
  /** The code of a constant count. That of 0 is 0. */
  codeOf(count: number | bigint): bigint;
  encode(count: UInt): UInt;
  decode(code: UInt): UInt;
  /** The one bit in which the next code differs. `isOdd` is the lowest bit of the count, which saves the decoding. */
  stepFrom(code: UInt, isOdd: Bool): UInt;
  /** The steps that lead from one count to another. */
  distance(from: UInt, to: UInt): UInt;
}

const reflected = (count: bigint): bigint => count ^ (count >> 1n);

/** Only the lowest of the bits that are set. Three at a time fit a look-up table, and a simulator seldom needs more. */
function lowestOf(bits: UInt): UInt {
  if (bits.width <= 3) return bits.and(bits.shl(1).or(bits.shl(2)).not());
  const [high, low] = [bits.slice(bits.width - 1, 3), bits.resize(3)];
  return concat(mux(low.eq(0), lowestOf(high), 0), lowestOf(low));
}

/**
 * The Gray code for any even modulus. For a power of two it is the reflected code of `toGray`. Otherwise it is the
 * middle of that, whose two ends mirror each other, with the bits inverted that are set in its first word.
 */
export function grayCode(modulus: number | bigint): GrayCode {
  const size = BigInt(typeof modulus === 'bigint' ? modulus : checkInteger('modulus', modulus, { min: 2 }));
  if (size < 2n || size % 2n !== 0n) {
    const hint = 'A cycle in which each step flips one bit has an even length.';
    refuseOption(`modulus must be an even number of at least 2, not ${size}.`, hint);
  }
  const width = log2Ceil(size);
  const skipped = (2n ** BigInt(width) - size) / 2n;
  const first = reflected(skipped);
  const isWhole = skipped === 0n;
  const codeOf = (count: number | bigint): bigint => reflected((BigInt(count) % size) + skipped) ^ first;

  function stepFrom(code: UInt, isOdd: Bool): UInt {
    if (width === 1) return UInt(1).of(1);
    // An even word of the reflected code flips bit 0, and an odd one the bit above its lowest 1. The last flips the top.
    const isEven = skipped % 2n === 0n ? isOdd.not() : isOdd;
    const candidates = concat((isWhole ? code : code.xor(first)).resize(width - 2), isEven);
    const lower = isWhole ? candidates : mux(code.eq(codeOf(size - 1n)), 0, candidates);
    return lowestOf(concat(UInt(1).of(1), lower));
  }

  return {
    modulus: size,
    type: UInt(width),
    codeOf,
    encode: (count) => (isWhole ? toGray(count) : toGray(count.add(skipped)).xor(first)),
    decode: (code) => (isWhole ? fromGray(code) : fromGray(code.xor(first)).sub(skipped)),
    stepFrom,
    distance: (from, to) => (isWhole ? to.sub(from) : mux(to.lt(from), to.sub(from).add(size), to.sub(from))),
  };
}
