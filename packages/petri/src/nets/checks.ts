import { checkInteger, refuseOption } from '@plesio/hdl-core';
import { bitOf, checkNames, distinct, hasBit, lookUp } from '../search/collections.js';
import { checkStates, gather, innerCount, targetsOf, unionOf } from '../search/state-space.js';
import { failure, limitOf, type SearchOptions, type Verdict } from '../search/verdict.js';
import type { PetriNet, Place } from './net.js';
import { countEdges, type MarkingSpace, type Packed, TokenGame } from './token-game.js';

/** What a search has covered. */
export interface SearchSize {
  readonly states: number;
  readonly edges: number;
  readonly isComplete: boolean;
}

/** What `checkNet` finds. */
export interface NetReport extends SearchSize {
  /** No place ever holds two tokens. */
  readonly safe: Verdict;
  /** No place grows without end, or holds more than its capacity or the option `bound`. */
  readonly bounded: Verdict;
  /** Each marking enables something, or is final. */
  readonly deadlockFree: Verdict;
  /** From each marking, each label can still come. */
  readonly live: Verdict;
  /** No firing disables another label. */
  readonly persistent: Verdict;
  /** No two consumers of one place are ever enabled together. */
  readonly uniqueChoice: Verdict;
}

export const sizeOf = (space: Parameters<typeof countEdges>[0]): SearchSize => ({
  states: space.states.length,
  edges: countEdges(space),
  isComplete: space.isComplete,
});

export function checkBound({ net }: TokenGame, space: MarkingSpace, boundOf: (place: Place) => number): Verdict {
  const bounds = net.places.map(boundOf);
  const faultAt = (state: number): string | undefined => {
    const marking = space.states[state];
    const full = bounds.findIndex((bound, place) => marking.charCodeAt(place) > bound);
    if (full < 0) return undefined;
    return `The place ${net.places[full].name} holds ${marking.charCodeAt(full)} tokens, and may hold ${bounds[full]}.`;
  };
  return checkStates(space, faultAt, space.states.length);
}

const MOST_COMPARISONS = 1_000_000;

/** A marking that has all the tokens of an earlier one on its path, and more, can grow in the same way for ever. */
function findGrowth({ net }: TokenGame, space: MarkingSpace): Verdict | undefined {
  const covers = (later: Packed, earlier: Packed): boolean => net.places.every((_, at) => later[at] >= earlier[at]);
  for (let state = 0, compared = 0; state < space.states.length && compared < MOST_COMPARISONS; state++) {
    const marking = space.states[state];
    const ancestors = space.ancestorsOf(state);
    compared += ancestors.length;
    const depth = ancestors.findIndex((ancestor) => covers(marking, space.states[ancestor]));
    if (depth < 0) continue;
    const path = space.pathTo(state).map(({ name }) => name);
    const growing = net.places.filter((_, place) => marking[place] > space.states[ancestors[depth]][place]);
    return failure(`Each repeat of ${path.slice(depth).join(' ')} adds a token to ${growing[0].name}.`, path);
  }
  return undefined;
}

export function checkBounded(game: TokenGame, space: MarkingSpace, bound = Infinity): Verdict {
  const verdict = checkBound(game, space, ({ capacity = Infinity }) => Math.min(capacity, bound));
  return (verdict.result === 'unknown' && findGrowth(game, space)) || verdict;
}

export function checkDeadlock(game: TokenGame, space: MarkingSpace): Verdict {
  const final = new Set(game.net.final.map((marking) => game.pack(marking)));
  return checkStates(space, (state) =>
    space.moves[state].length > 0 || final.has(space.states[state])
      ? undefined
      : `Nothing is enabled in ${game.describe(space.states[state])}.`,
  );
}

function checkByLabel({ net }: TokenGame, space: MarkingSpace): Pick<NetReport, 'live' | 'persistent'> {
  const labels = distinct(net.transitions.map(({ label }) => label));
  const bits = new Map(labels.map((label, index) => [label, bitOf(index)]));
  const all = bitOf(labels.length) - 1n;
  const firstOf = (set: bigint): string => labels[labels.findIndex((_, index) => hasBit(set, index))];
  const enabled = space.moves.map((own) => unionOf(own.map(({ label }) => lookUp(bits, label.label))));
  // Anything may lie behind a marking that the search has not visited.
  const ahead = gather(
    space.states.length,
    (state) => targetsOf(space, state),
    (state) => enabled.at(state) ?? all,
    unionOf,
  );

  const live = checkStates(space, (state) =>
    ahead[state] === all ? undefined : `${firstOf(all & ~ahead[state])} can never fire from here on.`,
  );
  const persistent = checkStates(
    space,
    (state) => {
      for (const { label: move, target } of space.moves[state]) {
        const lost = enabled[state] & ~enabled[target] & ~lookUp(bits, move.label);
        if (lost !== 0n) return { reason: `${move.name} disables ${firstOf(lost)}.`, move };
      }
      return undefined;
    },
    innerCount(space),
  );
  return { live, persistent };
}

const checkUniqueChoice = (space: MarkingSpace): Verdict =>
  checkStates(space, (state) => {
    const takers = new Map<string, string>();
    for (const { label } of space.moves[state])
      for (const place of label.consumes) {
        const rival = takers.get(place) ?? label.name;
        if (rival !== label.name) return `${rival} and ${label.name} can both take from ${place}.`;
        takers.set(place, label.name);
      }
    return undefined;
  });

/** Visits every marking that a net can reach, and judges its behaviour. */
export function checkNet(net: PetriNet, options: SearchOptions & { readonly bound?: number } = {}): NetReport {
  const game = TokenGame.of(net);
  const limit = limitOf('checkNet', options, ['bound']);
  const bound = options.bound === undefined ? Infinity : checkInteger('bound', options.bound);
  const space = game.explore(limit);
  return {
    ...sizeOf(space),
    safe: checkBound(game, space, () => 1),
    bounded: checkBounded(game, space, bound),
    deadlockFree: checkDeadlock(game, space),
    ...checkByLabel(game, space),
    uniqueChoice: checkUniqueChoice(space),
  };
}

/** Whether no label of one list is ever enabled together with one of the other. `markings` counts where that fails. */
export function checkExclusive(
  net: PetriNet,
  some: readonly string[],
  others: readonly string[],
  options: SearchOptions = {},
): Verdict & { readonly markings: number } {
  const space = TokenGame.of(net).explore(limitOf('checkExclusive', options));
  for (const label of [some, others].flatMap((list) => checkNames('Each side of checkExclusive', list)))
    if (!net.transitions.some((each) => each.label === label)) refuseOption(`${net.name} has no label '${label}'.`);
  const faults = space.moves.map((own) => {
    const enabled = own.map(({ label }) => label.label);
    const both = [some, others].flatMap((list) => list.find((label) => enabled.includes(label)) ?? []);
    return both.length < 2 ? undefined : `${both.join(' and ')} are enabled together.`;
  });
  return { ...checkStates(space, (state) => faults[state]), markings: faults.filter(Boolean).length };
}

/** The classes that a net belongs to by its arcs alone. */
export interface NetClasses {
  /** Each place has one producer and one consumer. */
  readonly isMarkedGraph: boolean;
  /** Transitions that share an input place have no other. */
  readonly isFreeChoice: boolean;
  /** Transitions that share an input place share all of them. */
  readonly isExtendedFreeChoice: boolean;
}

/** Classifies a net by its arcs. A read arc counts as an input, and a net with weights is in no class. */
export function classifyNet(net: PetriNet): NetClasses {
  const game = TokenGame.of(net);
  const lists = net.transitions.flatMap(({ consumes, produces }) => [consumes, produces]);
  const isPlain = lists.every((list) => distinct(list).length === list.length);
  const choices = net.places
    .map(({ name }) => game.usersOf(name).map(({ consumes, reads }) => [...consumes, ...reads].sort()))
    .filter((inputs) => inputs.length > 1);
  const isArc = ({ name }: Place): boolean =>
    game.producersOf(name).length === 1 && game.consumersOf(name).length === 1;
  return {
    isMarkedGraph: isPlain && choices.length === 0 && net.places.every(isArc),
    isFreeChoice: isPlain && choices.flat().every((inputs) => inputs.length === 1),
    isExtendedFreeChoice:
      isPlain && choices.every((inputs) => distinct(inputs.map((each) => JSON.stringify(each))).length === 1),
  };
}
