import type { PetriNet, Transition } from '../nets/net.js';
import { exploreSteps, maximalSteps, nameOfStep, type Step } from '../nets/steps.js';
import { type Packed, TokenGame } from '../nets/token-game.js';
import { distinct, groupBy } from '../search/collections.js';
import { checkStates, innerCount, otherwiseOf } from '../search/state-space.js';
import { failure, HOLDS, limitOf, type SearchOptions, unknownAfter, type Verdict } from '../search/verdict.js';

/** After `move`, the step `lost` is no step any more. */
export interface Upset {
  readonly path: readonly Step[];
  readonly move: Step;
  readonly lost: Step;
  /** The other transitions of its locality that are enabled then. */
  readonly joining: readonly Transition[];
}

export function findUpsets(game: TokenGame, limit: number): { first?: Upset; markings: number; otherwise: Verdict } {
  const space = exploreSteps(game, 'max-o', limit);
  const isInput = ({ members }: Step): boolean => members[0].role === 'input';
  // The steps of one locality are the branches of its choice, and two inputs are the environment's.
  const isChoice = (a: Step, b: Step): boolean =>
    isInput(a) === isInput(b) && (isInput(a) || a.members[0].locality === b.members[0].locality);
  let first: Upset | undefined;
  let markings = 0;
  space.moves.slice(0, innerCount(space)).forEach((own, state) => {
    for (const { label: move, target } of own) {
      const after = space.moves[target].map(({ label }) => label);
      const lost = own.find(
        ({ label }) => !isChoice(label, move) && !after.some(({ name }) => name === label.name),
      )?.label;
      if (!lost) continue;
      const isJoining = (each: Transition): boolean =>
        each.role !== 'input' && each.locality === lost.members[0].locality && !lost.members.includes(each);
      first ??= {
        path: space.pathTo(state),
        move,
        lost,
        joining: distinct(after.flatMap(({ members }) => members)).filter(isJoining),
      };
      markings++;
      break;
    }
  });
  return { first, markings, otherwise: otherwiseOf(space) };
}

/**
 * Whether, under Max-O semantics, every step stays a step while another fires. In hardware, a failure is an input that
 * changes around a clock edge. The branches of one choice are exempt. `markings` counts where it fails.
 */
export function checkStepPersistency(
  net: PetriNet,
  options: SearchOptions = {},
): Verdict & { readonly markings: number } {
  const { first, markings, otherwise } = findUpsets(TokenGame.of(net), limitOf('checkStepPersistency', options));
  if (!first) return { ...otherwise, markings };
  const { path, move, lost, joining } = first;
  const how = joining.length > 0 ? `adds ${joining.map(({ name }) => name).join(', ')} to` : 'disables';
  const sequence = [...path, move].map(({ name }) => name);
  return { ...failure(`${move.name} ${how} the step ${lost.name}.`, sequence), markings };
}

/** What `checkPartition` finds. */
export interface PartitionReport {
  /** No two localities share an input place or an output place. That is enough for `correct`. */
  readonly separate: Verdict;
  /** Steps that the localities have enabled each by itself are enabled together. */
  readonly correct: Verdict;
}

/** The steps, one from each locality, that ask the most of a place. */
function greediestSteps(game: TokenGame, marking: Packed, place: string): Transition[] | undefined {
  const users = game.enabledAt(marking).filter((each) => game.usersOf(place).includes(each));
  const demandOf = ({ members }: Step): number =>
    members.flatMap(({ consumes }) => consumes).filter((each) => each === place).length +
    Number(members.some(({ reads }) => reads.includes(place)));
  const steps = Array.from(groupBy(users, ({ locality }) => locality).values(), (own) =>
    maximalSteps(game, marking, own),
  );
  if (!steps.every((own) => own !== undefined)) return undefined;
  return steps.flatMap((own) => own.reduce((best, step) => (demandOf(step) > demandOf(best) ? step : best)).members);
}

/** Whether the localities of a net can act without asking each other. Each pair of localities is tested. */
export function checkPartition(net: PetriNet, options: SearchOptions = {}): PartitionReport {
  const game = TokenGame.of(net);
  const limit = limitOf('checkPartition', options);
  const sharedAs = (
    side: string,
    sharersOf: (place: string) => readonly Transition[],
  ): { place: string; reason: string }[] =>
    net.places.flatMap(({ name: place }) => {
      const owners = distinct(sharersOf(place).map(({ locality }) => locality));
      return owners.length > 1
        ? [{ place, reason: `Localities ${owners.join(' and ')} share the ${side} place ${place}.` }]
        : [];
    });
  const contested = sharedAs('input', (place) => game.usersOf(place));
  const shared = [...contested, ...sharedAs('output', (place) => game.producersOf(place))];
  const separate = shared.length > 0 ? failure(shared[0].reason, []) : HOLDS;
  if (contested.length === 0) return { separate, correct: HOLDS };

  const space = game.explore(limit);
  const skipped: number[] = [];
  const correct = checkStates(space, (state) => {
    for (const { place } of contested) {
      const step = greediestSteps(game, space.states[state], place);
      if (!step) skipped.push(state);
      else if (!game.allows(space.states[state], step))
        return `Each locality has its part of ${nameOfStep(step.map(({ name }) => name))} enabled, but the whole is not.`;
    }
    return undefined;
  });
  return { separate, correct: correct.result === 'holds' && skipped.length > 0 ? unknownAfter(skipped[0]) : correct };
}
