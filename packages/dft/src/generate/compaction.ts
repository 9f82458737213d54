import { type Literal, nodeOf } from '@plesio/analysis/internal';
import { bitsFor, range } from '@plesio/hdl-core';
import type { Random } from '@plesio/sim/internal';
import { evaluate, forEachLane, inGroups, maskOfLanes, packed, valueOf, type Vector } from '../logic/lanes.js';
import type { Unrolled } from '../logic/unrolled.js';
import { type Cube, impose, randomVector, type Target } from './search.js';

const FREE = 2;

/** For each vector, the places of the goals that it meets. */
export function goalsMetBy({ gates }: Unrolled, goals: readonly Literal[], vectors: readonly Vector[]): number[][] {
  return inGroups(vectors).flatMap((group) => {
    const values = evaluate(gates, packed(group));
    const met = group.map((): number[] => []);
    goals.forEach((goal, place) =>
      forEachLane(valueOf(values, goal) & maskOfLanes(group.length), (lane) => met[lane].push(place)),
    );
    return met;
  });
}

/** Puts a cube of each target into the first vector that has room for one, and fills the rest at random. */
export function merged(burst: Unrolled, targets: readonly Target[], random: Random): Vector[] {
  const partial: Vector[] = [];
  const fits = (cube: Cube, vector: Vector): boolean =>
    cube.every((literal) => vector[nodeOf(literal) - 1] !== (literal & 1));
  for (const { cubes } of targets.filter((target) => target.cubes.length > 0)) {
    const host = partial.find((vector) => cubes.some((cube) => fits(cube, vector)));
    if (host) impose(cubes.find((cube) => fits(cube, host)) ?? [], host);
    else partial.push(impose(cubes[0], new Uint8Array(burst.resting.length).fill(FREE)));
  }
  return partial.map((vector) =>
    randomVector(burst, random).map((bit, index) => (vector[index] === FREE ? bit : vector[index])),
  );
}

/** The places of few sets that together hold all their members: each time the one that adds most, and of equals the first. */
export function greedyCover(sets: readonly (readonly number[])[]): number[] {
  const gains = sets.map((set) => set.length);
  const holders = new Map<number, number[]>();
  sets.forEach((set, place) => {
    for (const member of set) {
      if (!holders.has(member)) holders.set(member, []);
      holders.get(member)?.push(place);
    }
  });
  const chosen: number[] = [];
  while (holders.size > 0) {
    const best = gains.reduce((leader, gain, place) => (gain > gains[leader] ? place : leader), 0);
    chosen.push(best);
    for (const member of sets[best]) {
      for (const place of holders.get(member) ?? []) gains[place]--;
      holders.delete(member);
    }
  }
  return chosen;
}

/** Few vectors that meet every target which has a cube. */
export function compacted(burst: Unrolled, targets: readonly Target[], random: Random): Vector[] {
  const careOf = ({ cubes }: Target): number => cubes.at(0)?.length ?? 0;
  const candidates = merged(
    burst,
    targets.toSorted((a, b) => careOf(b) - careOf(a)),
    random,
  );
  const goals = targets.map(({ goal }) => goal);
  return greedyCover(goalsMetBy(burst, goals, candidates)).map((place) => candidates[place]);
}

/** Up to so many different vectors of one target. */
export function vectorsOf({ burst, cubes }: Target, most: number, random: Random): Vector[] {
  const vectors: Vector[] = [];
  for (const cube of cubes) {
    const fixed = new Set(cube.map((literal) => nodeOf(literal) - 1));
    const count = Math.min(most - vectors.length, 2 ** (burst.resting.length - fixed.size));
    // The first free variables count, which keeps the vectors apart.
    const counting = range(Math.min(burst.resting.length, fixed.size + bitsFor(most)))
      .filter((index) => !fixed.has(index))
      .slice(0, bitsFor(most));
    const start = random.uint32();
    for (const step of range(count)) {
      const vector = impose(cube, randomVector(burst, random));
      counting.forEach((index, place) => (vector[index] = ((start + step) >>> place) & 1));
      vectors.push(vector);
    }
  }
  return vectors;
}
