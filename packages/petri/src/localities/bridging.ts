import { checkChoice, checkInteger } from '@plesio/hdl-core';
import { postOrder } from '@plesio/hdl-core/internal';
import type { PetriNet, Transition } from '../nets/net.js';
import { TokenGame } from '../nets/token-game.js';
import { classesOf, distinct } from '../search/collections.js';
import { limitOf, type SearchOptions } from '../search/verdict.js';
import { allocateLocalities } from './allocation.js';
import { findUpsets } from './checks.js';
import { bridge } from './transformations.js';

/** What `makeStepPersistent` takes. */
export interface BridgingOptions extends SearchOptions {
  /** `'direct'` is the published rule, which sees only outputs that several inputs feed directly. `'complete'` is the default. */
  readonly rule?: 'complete' | 'direct';
  /** The number of the first bridge. By default 1. */
  readonly first?: number;
}

const placesBefore = ({ consumes, reads }: Transition): string[] => distinct([...consumes, ...reads]);

/** Whether a bridge fits in front of a place, and changes anything: an input that feeds nothing else is as good as one. */
function wantsBridge(game: TokenGame, place: string): boolean {
  const producers = game.producersOf(place);
  const isPlain = producers.every(({ produces }) => produces.filter((each) => each === place).length === 1);
  const isPrivate = producers.every(({ role, produces }) => role === 'input' && produces.length === 1);
  return isPlain && !isPrivate;
}

function directJoins(game: TokenGame): string[] {
  const isFromInput = (place: string): boolean => game.producersOf(place).some(({ role }) => role === 'input');
  return game.net.transitions.flatMap((transition) => {
    const places = placesBefore(transition).filter(isFromInput);
    const inputs = distinct(places.flatMap((place) => game.producersOf(place)));
    const isJoin = transition.role !== 'input' && places.length > 1 && inputs.length > 1;
    return isJoin ? places.filter((place) => wantsBridge(game, place)) : [];
  });
}

/** Follows the nearest inputs that each non-input depends on, and cuts wherever different sets meet. A choice counts as one. */
function deepJoins(game: TokenGame): string[] {
  const { places, transitions } = game.net;
  const clusters = classesOf(
    transitions,
    places.map(({ name }) => game.usersOf(name)),
  );
  const clusterOf = new Map(clusters.flatMap((members, index) => members.map((each) => [each, index])));
  const isInput = (cluster: number): boolean => clusters[cluster].every(({ role }) => role === 'input');
  // A marked place brings its token from an earlier round.
  const sourcesOf = (cluster: number): string[] =>
    distinct(clusters[cluster].flatMap(placesBefore)).filter(
      (place) => game.producersOf(place).length > 0 && places[game.indexOf(place)].tokens === 0,
    );
  const feedersOf = (place: string): number[] => game.producersOf(place).map((each) => clusterOf.get(each) ?? 0);

  const nearest = new Map<number, readonly string[]>();
  const cuts: string[] = [];
  const before = (cluster: number): number[] => (isInput(cluster) ? [] : sourcesOf(cluster).flatMap(feedersOf));
  for (const cluster of postOrder(clusters.length, clusters.keys(), before)) {
    const sources = isInput(cluster) ? [] : sourcesOf(cluster);
    const sets = sources.map((place) => distinct(feedersOf(place).flatMap((each) => nearest.get(each) ?? [])).sort());
    const differ = distinct(sets.map((set) => JSON.stringify(set))).length > 1;
    const cut = sources.filter((place) => differ && wantsBridge(game, place));
    const inputs = sources.flatMap((place, index) => (cut.includes(place) ? [`through ${place}`] : sets[index]));
    nearest.set(cluster, sources.length > 0 ? distinct(inputs) : [`from ${cluster}`]);
    cuts.push(...cut);
  }
  return cuts;
}

/** Bridges rename the places around them, but keep their order. */
function bridgeAll(net: PetriNet, places: readonly string[], first: number): PetriNet {
  const numbers = distinct(places).map((place) => TokenGame.of(net).indexOf(place));
  return numbers.reduce((before, number) => {
    const { name } = before.places[number];
    return bridge(before, TokenGame.of(before).producersOf(name), [name], first);
  }, net);
}

export const bridgeJoins = (net: PetriNet, first = 1): PetriNet => bridgeAll(net, deepJoins(TokenGame.of(net)), first);

/**
 * Adds bridges, so that no late input can enlarge a step once `allocateLocalities` has run. The complete rule cuts every
 * join of different inputs, and then what a search still finds, as in a cycle that lets an input come again too early.
 * Choices can defeat it, so run `checkStepPersistency` on the result.
 */
export function makeStepPersistent(net: PetriNet, options: BridgingOptions = {}): PetriNet {
  const limit = limitOf('makeStepPersistent', options, ['rule', 'first']);
  const rule = checkChoice('rule', options.rule ?? 'complete', ['complete', 'direct']);
  const first = checkInteger('first', options.first ?? 1);
  if (rule === 'direct') return bridgeAll(net, directJoins(TokenGame.of(net)), first);

  // Only the net's own places are cut, and each of them once. They stay the first.
  for (let result = bridgeJoins(net, first); ;) {
    const game = TokenGame.of(allocateLocalities(result));
    const upset = findUpsets(game, limit).first;
    if (!upset) return result;
    const isOpen = (place: string): boolean => game.indexOf(place) < net.places.length && wantsBridge(game, place);
    const local = game.net.transitions.filter(
      ({ role, locality }) => role !== 'input' && locality === upset.lost.members[0].locality,
    );
    const cuts = [...upset.lost.members, ...upset.joining, ...local]
      .filter(({ role }) => role !== 'input')
      .map((each) => placesBefore(each).filter(isOpen))
      .find((places) => places.length > 0);
    if (!cuts) return result;
    result = bridgeAll(result, cuts, first);
  }
}
