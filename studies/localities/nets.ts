// The nets of the study, which the tests use too.
import { range } from 'plesio';
import { PetriNet, splitTransition } from 'plesio/petri';

/** A whole number below the bound, by the seed. */
export type Random = (bound: number) => number;

export function randomOf(seed: number): Random {
  let state = Math.imul(seed + 1, 0x9e3779b1) >>> 0;
  return (bound) => {
    state = (Math.imul(state ^ (state >>> 15), 0x2c1b3c6d) + 0x297a2d39) >>> 0;
    return Math.floor((state / 2 ** 32) * bound);
  };
}

/** One pass: each input has one token, and the net may stop when all are gone. */
export const onePass = (name: string, inputs: readonly string[], arcs: readonly string[]): PetriNet =>
  PetriNet({
    name,
    arcs: [...arcs, ...inputs.map((input) => `start${input} -> ${input}`)],
    marking: inputs.map((input) => `start${input}`),
    inputs,
    final: [[]],
  });

export const SMALL = onePass(
  'small',
  ['In1', 'In2'],
  ['In1 -> O1', 'In1 -> O2', 'In1 -> O3', 'In2 -> O3', 'In2 -> O4'],
);

/** The running example, with its internal signals `a` to `d`. */
export const UNSPLIT = onePass(
  'example',
  ['In1', 'In2'],
  ['In1 -> O1 -> a -> O3', 'In1 -> O2 -> b -> O3', 'In2 -> O6', 'In1 -> O4 -> c -> O5', 'In2 -> O4', 'O6 -> d -> O7'],
);
export const EXAMPLE = ['a', 'b', 'c', 'd'].reduce(splitTransition, UNSPLIT);

/** A safe net with no choice. A cyclic one lets each transition fire again when its successors have. */
export function randomNet(seed: number, isCyclic = false): PetriNet {
  const random = randomOf(seed);
  const inputs = range(2 + random(2)).map((index) => `In${index}`);
  const names = [...inputs];
  const pairs = range(isCyclic ? 2 + random(2) : 3 + random(3)).flatMap((index) => {
    const feeders = new Set(range(1 + random(2)).map(() => names[random(names.length)]));
    names.push(`O${index}`);
    return [...feeders].map((from) => [from, `O${index}`]);
  });
  const forward = pairs.map((pair) => pair.join(' -> '));
  if (!isCyclic) return onePass(`random${seed}`, inputs, forward);
  return PetriNet({
    name: `random${seed}`,
    arcs: [...forward, ...pairs.map(([from, to]) => `${to} -> ${from}`)],
    marking: pairs.map(([from, to]) => `<${to},${from}>`),
    inputs: inputs.filter((input) => pairs.flat().includes(input)),
  });
}
