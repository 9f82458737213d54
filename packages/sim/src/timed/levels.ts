// A bit is 0, 1, X or Z. A word is two integers: where `unknown` has a 1, `value` has a 0 for X and a 1 for Z.

export interface Levels {
  readonly value: bigint;
  readonly unknown: bigint;
}

/** The two bits of a single level in one number. */
export const [LOW, HIGH, UNKNOWN] = [0, 1, 2];

/** Such as `'01xz'`, the highest bit first. */
export function textOfLevels({ value, unknown }: Levels, width: number): string {
  if (unknown === 0n) return value.toString(2).padStart(width, '0');
  const [values, unknowns] = [value, unknown].map((bits) => bits.toString(2).padStart(width, '0'));
  return Array.from(values, (bit, index) => (unknowns[index] === '0' ? bit : bit === '0' ? 'x' : 'z')).join('');
}

/** The words of a memory, or of all nets that hold state. */
export interface Store {
  readonly value: Int32Array;
  readonly unknown: Int32Array;
}

export const storeOf = (size: number): Store => ({ value: new Int32Array(size), unknown: new Int32Array(size) });

export const maskOfChunk = (width: number): number => (width >= 32 ? -1 : 2 ** width - 1);

/** The roots of a probe as one word, the first in its lowest bits. */
export function levelsIn(out: Int32Array): Levels {
  let [value, unknown] = [0n, 0n];
  for (let at = out.length - 2; at >= 0; at -= 2) {
    value = (value << 32n) | BigInt(out[at] >>> 0);
    unknown = (unknown << 32n) | BigInt(out[at + 1] >>> 0);
  }
  return { value, unknown };
}
