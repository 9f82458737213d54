import { range } from '@plesio/hdl-core';
import { checkNames, distinct, groupBy } from '../search/collections.js';
import { explore, gather, type Move, type StateSpace } from '../search/state-space.js';
import { spaceOfSystem, type TransitionSystem } from '../search/transition-system.js';
import { failure, HOLDS, limitOf, type SearchOptions, unknownAfter, type Verdict } from '../search/verdict.js';
import type { PetriNet } from './net.js';
import { TokenGame } from './token-game.js';

/** Both systems side by side. */
interface Graph {
  readonly silent: readonly (readonly number[])[];
  readonly visible: readonly (readonly Move<string>[])[];
}

type Labelled = Pick<StateSpace<unknown, string | undefined>, 'moves' | 'isComplete'>;

function labelled(subject: PetriNet | TransitionSystem, hidden: ReadonlySet<string>, limit: number): Labelled {
  const relabel = <L>(
    { moves, isComplete }: StateSpace<unknown, L>,
    shown: (label: L) => string | undefined,
  ): Labelled => ({
    moves: moves.map((own) => own.map(({ label, target }) => ({ label: shown(label), target }))),
    isComplete,
  });
  const unlessHidden = (label: string): string | undefined => (hidden.has(label) ? undefined : label);
  if (!('places' in Object(subject))) return relabel(spaceOfSystem(subject as TransitionSystem, limit), unlessHidden);
  const space = TokenGame.of(subject as PetriNet).explore(limit);
  return relabel(space, ({ label, isHidden }) => (isHidden ? undefined : unlessHidden(label)));
}

/** What each state, and those that silent moves lead to, own together. */
const gatherSilently = <T>({ silent }: Graph, own: (state: number) => readonly T[]): (readonly T[])[] =>
  gather(
    silent.length,
    (state) => silent[state],
    own,
    (parts) => distinct(parts.flat()).sort(),
  );

/** Splits the states by the blocks that they can reach under each label, until no block splits any more. */
function blocksOf(graph: Graph): number[] {
  let blocks = graph.silent.map(() => 0);
  for (let count = 1; ;) {
    const before = blocks;
    const near = gatherSilently(graph, (state) => [before[state]]);
    const far = gatherSilently(graph, (state) =>
      graph.visible[state].flatMap(({ label, target }) => near[target].map((block) => `${block} ${label}`)),
    );
    const groups = groupBy(range(before.length), (state) => JSON.stringify([before[state], near[state], far[state]]));
    if (groups.size === count) return blocks;
    count = groups.size;
    blocks = [];
    for (const [block, members] of [...groups.values()].entries()) for (const state of members) blocks[state] = block;
  }
}

/** The shortest trace after which one side can be in a state whose offer no state of the other side has. */
function differenceOf(graph: Graph, starts: readonly number[], limit: number): Verdict {
  const closures = gatherSilently(graph, (state) => [state]);
  const offers = gatherSilently(graph, (state) => graph.visible[state].map(({ label }) => label));
  const after = (states: readonly number[], wanted: string): number[] =>
    distinct(
      states.flatMap((state) =>
        graph.visible[state].flatMap(({ label, target }) => (label === wanted ? closures[target] : [])),
      ),
    ).sort();
  const space = explore<readonly (readonly number[])[], string>(
    {
      initial: starts.map((start) => closures[start]),
      keyOf: (sides) => sides.join(';'),
      next: (sides) =>
        distinct(sides.flat().flatMap((state) => offers[state])).map((label) => [
          label,
          sides.map((states) => after(states, label)),
        ]),
    },
    limit,
  );
  for (const [index, sides] of space.states.entries()) {
    const [first, second] = sides.map((states) =>
      distinct(states.map((state) => `{${offers[state].join(', ')}}`)).sort(),
    );
    if (first.join() === second.join()) continue;
    return failure(
      `The first offers ${first.join(' or ')}, and the second ${second.join(' or ')}.`,
      space.pathTo(index),
    );
  }
  return failure('They offer the same labels, but make a choice at different moments.', []);
}

/**
 * Whether two nets or transition systems are weakly bisimilar: no observer can tell them apart. Hidden transitions and the
 * labels in `hidden` are not observed. The limit is by default 20,000 states for each.
 */
export function checkBisimilar(
  first: PetriNet | TransitionSystem,
  second: PetriNet | TransitionSystem,
  options: SearchOptions & { readonly hidden?: readonly string[] } = {},
): Verdict {
  const limit = limitOf('checkBisimilar', options, ['hidden'], 20_000);
  const hidden = new Set(checkNames('hidden', options.hidden));
  const sides = [first, second].map((side) => labelled(side, hidden, limit));
  const open = sides.find(({ isComplete }) => !isComplete);
  if (open) return unknownAfter(open.moves.length);

  const starts = [0, sides[0].moves.length];
  const moves = sides.flatMap((side, index) =>
    side.moves.map((own) => own.map(({ label, target }) => ({ label, target: target + starts[index] }))),
  );
  const graph = {
    silent: moves.map((own) => own.flatMap(({ label, target }) => (label === undefined ? [target] : []))),
    visible: moves.map((own) => own.flatMap(({ label, target }) => (label === undefined ? [] : [{ label, target }]))),
  };
  const blocks = blocksOf(graph);
  return blocks[starts[0]] === blocks[starts[1]] ? HOLDS : differenceOf(graph, starts, limit);
}
