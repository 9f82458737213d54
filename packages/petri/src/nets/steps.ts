import { checkChoice, checkOptionNames, refuseOption } from '@plesio/hdl-core';
import { checkNames, classesOf, groupBy } from '../search/collections.js';
import { explore, type StateSpace } from '../search/state-space.js';
import { systemOf, type TransitionSystem } from '../search/transition-system.js';
import { describeSequence, limitOf, type SearchOptions } from '../search/verdict.js';
import type { Marking, PetriNet, Tokens, Transition } from './net.js';
import { type Packed, TokenGame } from './token-game.js';

/**
 * What fires at once. `'interleaving'`: one transition. `'synchronous'`: as many as can. `'max-o'`: one input, or as many
 * of the other transitions of one locality as can.
 */
export type Semantics = 'interleaving' | 'synchronous' | 'max-o';

export interface Step {
  readonly name: string;
  readonly members: readonly Transition[];
}

export const nameOfStep = (names: readonly string[]): string =>
  names.length === 1 ? names[0] : `{${names.toSorted().join(', ')}}`;

const stepOf = (members: readonly Transition[]): Step => ({
  name: nameOfStep(members.map(({ name }) => name)),
  members,
});

const MOST_STEPS = 100_000;

function maximalAmongRivals(
  game: TokenGame,
  marking: Packed,
  rivals: readonly Transition[],
): Transition[][] | undefined {
  const steps: Transition[][] = [[]];
  for (const rival of rivals) {
    if (rival.consumes.length === 0)
      refuseOption(`${rival.name} consumes no token, so no step with it is maximal.`, 'Give it an input place.');
    // The list grows while it is walked, so that a transition joins a step as often as it can.
    for (const step of steps) {
      if (steps.length > MOST_STEPS) return undefined;
      if (game.allows(marking, [...step, rival])) steps.push([...step, rival]);
    }
  }
  return steps.filter((step) => rivals.every((rival) => !game.allows(marking, [...step, rival])));
}

/** The multisets of these enabled transitions to which none can be added, unless they are too many. */
export function maximalSteps(game: TokenGame, marking: Packed, enabled: readonly Transition[]): Step[] | undefined {
  if (enabled.length === 0) return [];
  const contests = enabled.flatMap(({ consumes }) =>
    consumes.map((place) => game.usersOf(place).filter((user) => enabled.includes(user))),
  );
  let steps: Transition[][] = [[]];
  for (const rivals of classesOf(enabled, contests)) {
    const options = maximalAmongRivals(game, marking, rivals);
    if (!options || steps.length * options.length > MOST_STEPS) return undefined;
    steps = steps.flatMap((step) => options.map((option) => [...step, ...option]));
  }
  return steps.map(stepOf);
}

export function stepsAt(game: TokenGame, marking: Packed, semantics: Semantics): Step[] | undefined {
  const enabled = game.enabledAt(marking);
  if (semantics === 'synchronous') return maximalSteps(game, marking, enabled);
  const isAlone = ({ role }: Transition): boolean => semantics === 'interleaving' || role === 'input';
  const together = groupBy(
    enabled.filter((each) => !isAlone(each)),
    ({ locality }) => locality,
  );
  const local = [...together.values()].map((members) => maximalSteps(game, marking, members));
  if (!local.every((steps) => steps !== undefined)) return undefined;
  return [...enabled.filter(isAlone).map((each) => stepOf([each])), ...local.flat()];
}

export function exploreSteps(game: TokenGame, semantics: Semantics, limit: number): StateSpace<Packed, Step> {
  const next = (marking: Packed): [Step, Packed][] | undefined => {
    const steps = stepsAt(game, marking, semantics);
    return steps && game.follow(marking, steps, ({ members }) => members);
  };
  return explore({ initial: game.initial, keyOf: (marking) => marking, next }, limit);
}

/** The states are called `m0`, `m1`, … and `markings` has theirs in that order. */
export interface ReachabilityGraph extends Required<TransitionSystem> {
  readonly states: readonly string[];
  readonly markings: readonly Marking[];
}

/** The markings that a net can reach, and the steps between them. By default one transition fires at a time. */
export function reachabilityGraph(
  net: PetriNet,
  options: SearchOptions & { readonly semantics?: Semantics } = {},
): ReachabilityGraph {
  const game = TokenGame.of(net);
  const limit = limitOf('reachabilityGraph', options, ['semantics']);
  const semantics = checkChoice('semantics', options.semantics ?? 'interleaving', [
    'interleaving',
    'synchronous',
    'max-o',
  ]);
  const space = exploreSteps(game, semantics, limit);
  const labelOf = ({ members }: Step): string => nameOfStep(members.map(({ label }) => label));
  return {
    ...systemOf(space, (_, index) => `m${index}`, labelOf),
    markings: space.states.map((marking) => game.unpack(marking)),
  };
}

/**
 * Whether a multiset of transitions can fire at once, by default in the first marking. For `mode: 'seq'` it must also have
 * just one member, and for `'max'` leave room for no other.
 */
export function isStepEnabled(
  net: PetriNet,
  step: readonly string[],
  options: { readonly mode?: 'free' | 'seq' | 'max'; readonly marking?: Tokens } = {},
): boolean {
  const game = TokenGame.of(net);
  checkOptionNames('isStepEnabled', options, ['mode', 'marking']);
  const mode = checkChoice('mode', options.mode ?? 'free', ['free', 'seq', 'max']);
  const marking = options.marking ? game.pack(options.marking) : game.initial;
  const members = checkNames('A step', step).map((name) => game.transition(name));
  if (!game.allows(marking, members)) return false;
  if (mode === 'max') return net.transitions.every((other) => !game.allows(marking, [...members, other]));
  return mode === 'free' || members.length === 1;
}

/** Fires transitions one by one, and gives the marking that they lead to. It refuses one that is not enabled. */
export function markingAfter(net: PetriNet, sequence: readonly string[]): Marking {
  const game = TokenGame.of(net);
  const end = checkNames('A sequence', sequence).reduce((marking, name, index) => {
    const step = [game.transition(name)];
    const after = game.allows(marking, step) ? game.fire(marking, step) : undefined;
    return after ?? refuseOption(`${name} cannot fire ${describeSequence(sequence.slice(0, index))}.`);
  }, game.initial);
  return game.unpack(end);
}
