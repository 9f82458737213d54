export const maskOf = (width: number): bigint => (1n << BigInt(width)) - 1n;

/** The number of bits needed to hold `value` itself: 5 for 16, and 0 for 0. */
export function bitsFor(value: number | bigint): number {
  return value <= 0 ? 0 : BigInt(value).toString(2).length;
}

/** The number of bits needed to tell `count` things apart: 4 for 16, and 0 for 1. Exact, unlike `Math.log2`. */
export function log2Ceil(count: number | bigint): number {
  return bitsFor(BigInt(count) - 1n);
}

export function isPowerOfTwo(value: number | bigint): boolean {
  return value >= 1 && (BigInt(value) & (BigInt(value) - 1n)) === 0n;
}

/** `[0, 1, …, count - 1]` */
export const range = (count: number): number[] => Array.from({ length: count }, (_, index) => index);
