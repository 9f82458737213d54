import { FALSE, type Literal, nodeOf, not } from '@plesio/analysis/internal';
import { range } from '@plesio/hdl-core';
import type { Random } from '@plesio/sim/internal';
import { evaluate, inGroups, lowestLane, maskOfLanes, packed, valueOf, type Vector } from '../logic/lanes.js';
import type { Unrolled } from '../logic/unrolled.js';
import { batchSizeOf, solve } from './solver.js';

export type Verdict = 'detected' | 'untestable' | 'aborted';

/** Literals of variables that meet a goal, whatever the other variables are. */
export type Cube = readonly Literal[];

/** The search for the patterns of one fault. */
export interface Target {
  readonly burst: Unrolled;
  readonly goal: Literal;
  /** No pattern lies in two. */
  readonly cubes: Cube[];
  /** The goal without the cubes found so far, and `FALSE` once the search has ended. */
  rest: Literal;
  /** How many more patterns are wanted. */
  missing: number;
  isAborted: boolean;
}

export const targetOf = (burst: Unrolled, goal: Literal, wanted = 1): Target => ({
  burst,
  goal,
  cubes: [],
  rest: goal,
  missing: wanted,
  isAborted: false,
});

export const verdictOf = ({ cubes, isAborted }: Target): Verdict =>
  cubes.length > 0 ? 'detected' : isAborted ? 'aborted' : 'untestable';

const isOpen = ({ rest }: Target): boolean => rest !== FALSE;

export const groupedByBurst = (targets: readonly Target[]): [Unrolled, Target[]][] =>
  [...new Set(targets.map(({ burst }) => burst))].map((burst) => [
    burst,
    targets.filter((each) => each.burst === burst),
  ]);

/** Random bits, but with the resets at rest, since one that is active hides all else. */
export function randomVector({ resting }: Unrolled, random: Random): Vector {
  const vector = new Uint8Array(resting.length);
  for (let [index, word] = [0, 0]; index < vector.length; index++, word >>>= 1) {
    if (index % 32 === 0) word = random.uint32();
    vector[index] = resting[index] ?? word & 1;
  }
  return vector;
}

export function impose(cube: Cube, vector: Vector): Vector {
  for (const literal of cube) vector[nodeOf(literal) - 1] = 1 ^ (literal & 1);
  return vector;
}

/** The variables that a true literal owes its value to, in one lane. */
function justify({ gates }: Unrolled, goal: Literal, values: Int32Array, lane: number): Cube {
  const holds = (literal: Literal): boolean => ((valueOf(values, literal) >>> lane) & 1) === 1;
  const needed = new Set([goal]);
  for (const literal of needed) {
    const node = nodeOf(literal);
    if (node === 0 || gates.isVariable(node)) continue;
    const [a, b] = [gates.left[node], gates.right[node]];
    if ((literal & 1) === 0) needed.add(a).add(b);
    else if (!needed.has(not(a)) && !needed.has(not(b))) needed.add(holds(a) ? not(b) : not(a));
  }
  return [...needed].filter((literal) => gates.isVariable(nodeOf(literal)));
}

/** Takes a cube for each open target that one of the lanes meets. Returns how many did. */
function harvest(burst: Unrolled, targets: readonly Target[], variables: Int32Array, mask: number): number {
  const { gates } = burst;
  const values = evaluate(gates, variables);
  const met = targets.filter(({ rest }) => (valueOf(values, rest) & mask) !== 0);
  for (const target of met) {
    const cube = justify(burst, target.rest, values, lowestLane(valueOf(values, target.rest) & mask));
    target.cubes.push(cube);
    target.missing -= 2 ** (variables.length - cube.length);
    target.rest = target.missing > 0 ? gates.and(target.rest, not(gates.all(cube))) : FALSE;
  }
  return met.length;
}

/** Random patterns end when so many words of them in a row have met nothing. */
const PATIENCE = 16;

function tryRandomPatterns(burst: Unrolled, targets: readonly Target[], random: Random): void {
  let open = targets.filter(isOpen);
  for (let idle = 0; idle < PATIENCE && open.length > 0; open = open.filter(isOpen)) {
    const variables = Int32Array.from(burst.resting, (level) => (level === undefined ? random.uint32() : -level));
    idle = harvest(burst, open, variables, -1) > 0 ? 0 : idle + 1;
  }
}

/** Ends every search: by random patterns where they do, and then by the solver. Each of its solutions is simulated. */
export async function search(
  targets: readonly Target[],
  conflicts: number,
  random: Random,
  onProgress: (open: number) => void,
): Promise<void> {
  for (const [burst, own] of groupedByBurst(targets)) tryRandomPatterns(burst, own, random);
  for (let open = targets.filter(isOpen); open.length > 0; open = open.filter(isOpen)) {
    onProgress(open.length);
    const questions = open.map(({ burst, rest }) => ({ gates: burst.gates, goal: rest }));
    const answers = await solve(questions.slice(0, batchSizeOf(questions)), conflicts);
    const solutions = new Map<Target, Vector>();
    answers.forEach((answer, index) => {
      const target = open[index];
      if (typeof answer === 'string') [target.rest, target.isAborted] = [FALSE, answer === 'aborted'];
      else
        solutions.set(
          target,
          randomVector(target.burst, random).map((bit, variable) => answer.get(variable) ?? bit),
        );
    });
    for (const [burst, own] of groupedByBurst(open)) {
      for (const vectors of inGroups(
        own.flatMap((target) => (solutions.has(target) ? [solutions.get(target) as Vector] : [])),
      ))
        harvest(burst, own.filter(isOpen), packed(vectors), maskOfLanes(vectors.length));
    }
    if (range(answers.length).some((index) => open[index].rest === questions[index].goal))
      throw new Error('A solution of the SAT solver does not meet its goal');
  }
}
