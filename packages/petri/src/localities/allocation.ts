import { netOf } from '../nets/draft.js';
import type { PetriNet, Transition } from '../nets/net.js';
import { TokenGame } from '../nets/token-game.js';
import { classesOf, groupBy } from '../search/collections.js';

/** The transitions of one clock domain. */
export interface Locality {
  readonly number: number;
  readonly inputs: readonly string[];
  /** With the silent ones. */
  readonly outputs: readonly string[];
}

/**
 * Gives each transition a locality. An output goes with the transitions that feed it, and so do all that share an input
 * place or an output place. The localities are numbered in the order of their first inputs.
 */
export function allocateLocalities(net: PetriNet): PetriNet {
  const game = TokenGame.of(net);
  const joined = net.places.flatMap(({ name }) => {
    const [producers, users] = [game.producersOf(name), game.usersOf(name)];
    return users.every(({ role }) => role === 'input') ? [producers, users] : [[...producers, ...users]];
  });
  const inputsFirst = net.transitions.toSorted((a, b) => Number(b.role === 'input') - Number(a.role === 'input'));
  const numbers = new Map(
    classesOf(inputsFirst, joined).flatMap((members, index) => members.map((each) => [each, index + 1])),
  );
  const transitions = net.transitions.map((each) => ({ ...each, locality: numbers.get(each) ?? 0 }));
  return netOf(net.name, net.places, transitions, net.final);
}

/** The transitions of a net by locality. Those that have none yet are listed under 0. */
export function localitiesOf(net: PetriNet): Locality[] {
  const named = (members: readonly Transition[], isInput: boolean): string[] =>
    members.filter(({ role }) => (role === 'input') === isInput).map(({ name }) => name);
  return [...groupBy(TokenGame.of(net).net.transitions, ({ locality }) => locality)]
    .map(([number, members]) => ({ number, inputs: named(members, true), outputs: named(members, false) }))
    .sort((a, b) => a.number - b.number);
}
