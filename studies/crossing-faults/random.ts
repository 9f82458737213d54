import { createHash } from 'node:crypto';

/** Numbers above 0 and below 1 that follow from the name alone. */
export function randomNamed(name: string): () => number {
  let count = 0;
  return () => (createHash('sha256').update(`${name} ${count++}`).digest().readUInt32LE() + 0.5) / 2 ** 32;
}

/** With a mean of 0 and a deviation of 1, after Box and Muller. */
export const normal = (random: () => number): number =>
  Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());
