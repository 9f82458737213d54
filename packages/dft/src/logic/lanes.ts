// Gates are simulated on 32 patterns at once, one in each bit of a word.
import type { Gates, Literal } from '@plesio/analysis/internal';

export const LANES = 32;

/** The 0 or 1 of each variable. */
export type Vector = Uint8Array;

export const valueOf = (values: Int32Array, literal: Literal): number => values[literal >> 1] ^ -(literal & 1);

export const lowestLane = (lanes: number): number => 31 - Math.clz32(lanes & -lanes);

export const maskOfLanes = (count: number): number => (count >= LANES ? -1 : (1 << count) - 1);

export function forEachLane(lanes: number, visit: (lane: number) => void): void {
  for (let left = lanes; left !== 0; left &= left - 1) visit(lowestLane(left));
}

export function inGroups<T>(items: readonly T[], size = LANES): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, group) =>
    items.slice(group * size, (group + 1) * size),
  );
}

/** By variable. */
export function packed(vectors: readonly Vector[]): Int32Array {
  const words = new Int32Array(vectors[0].length);
  vectors.forEach((vector, lane) => {
    for (let index = 0; index < words.length; index++) words[index] |= vector[index] << lane;
  });
  return words;
}

/** The value of every node, for gates whose variables come first. */
export function evaluate({ left, right, size }: Gates, variables: Int32Array): Int32Array {
  const values = new Int32Array(size);
  values.set(variables, 1);
  for (let node = variables.length + 1; node < size; node++)
    values[node] = valueOf(values, left[node]) & valueOf(values, right[node]);
  return values;
}
