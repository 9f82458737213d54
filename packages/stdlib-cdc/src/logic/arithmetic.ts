import { bitsFor, type Bool, checkInteger, mux, type SInt, typeOf, type UInt } from '@plesio/hdl-core';
import { reduceTree } from './tree.js';

type Plain = number | bigint;

type Integer = UInt | SInt;

const isBelow = (a: Integer, b: Integer): Bool =>
  typeOf(a).kind === 'sint' ? a.asSInt().lt(b.asSInt()) : a.asUInt().lt(b.asUInt());

function extreme(first: Integer, others: readonly (Integer | Plain)[], keeps: 'least' | 'greatest'): Integer {
  const values = [first, ...others.map((value) => (typeof value === 'object' ? value : typeOf(first).of(value)))];
  return reduceTree(values, (a, b) => mux(keeps === 'least' ? isBelow(b, a) : isBelow(a, b), b, a));
}

/** The least of some integers of one type. */
export function minOf<W extends number>(first: UInt<W>, ...others: (UInt<NoInfer<W>> | Plain)[]): UInt<W>;
export function minOf<W extends number>(first: SInt<W>, ...others: (SInt<NoInfer<W>> | Plain)[]): SInt<W>;
export function minOf(first: Integer, ...others: (Integer | Plain)[]): Integer {
  return extreme(first, others, 'least');
}

/** The greatest of some integers of one type. */
export function maxOf<W extends number>(first: UInt<W>, ...others: (UInt<NoInfer<W>> | Plain)[]): UInt<W>;
export function maxOf<W extends number>(first: SInt<W>, ...others: (SInt<NoInfer<W>> | Plain)[]): SInt<W>;
export function maxOf(first: Integer, ...others: (Integer | Plain)[]): Integer {
  return extreme(first, others, 'greatest');
}

/** As `resize`, but a value that does not fit becomes the nearest that does: `saturate(a.addWide(b), 8)`. */
export function saturate<W extends number>(value: UInt, width: W): UInt<W>;
export function saturate<W extends number>(value: SInt, width: W): SInt<W>;
export function saturate(value: Integer, width: number): Integer {
  checkInteger('The width to saturate to', width, { min: 1 });
  if (width >= value.width) return value.resize(width);
  if (typeOf(value).kind === 'uint') {
    return mux(value.slice(value.width - 1, width).orReduce(), 2n ** BigInt(width) - 1n, value.asUInt().resize(width));
  }
  const limit = 2n ** BigInt(width - 1);
  const cut = value.asSInt().resize(width);
  return mux(cut.resize(value.width).eq(value.asSInt()), cut, mux(value.msb(), -limit, limit - 1n));
}

/** The magnitude. It is unsigned, so that of the most negative value fits too. */
export const absOf = <W extends number>(value: SInt<W>): UInt<W> => mux(value.msb(), value.neg(), value).asUInt();

/** For sizes: the exponent of the greatest power of two that is at most `value`. Exact, unlike `Math.log2`. */
export const log2Floor = (value: number): number =>
  bitsFor(checkInteger('The argument of log2Floor', value, { min: 1 })) - 1;
