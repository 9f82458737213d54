import type { Transition } from '../nets/net.js';
import type { Packed, TokenGame } from '../nets/token-game.js';
import { bitOf, hasBit, lookUp } from '../search/collections.js';
import { explore, gather, type StateSpace, unionOf } from '../search/state-space.js';
import { edgeOf, gameOfStg, labelOfEdge, type SignalTransitionGraph } from './stg.js';

/** A level, or a flag, for each signal. */
export type Vector = bigint;

export interface StateGraph {
  readonly stg: SignalTransitionGraph;
  readonly game: TokenGame;
  readonly space: StateSpace<{ readonly marking: Packed }, Transition>;
  /** These two have an entry for each state. */
  readonly levels: readonly Vector[];
  /** The signals with an edge that is enabled, now or after some dummies. */
  readonly excited: readonly Vector[];
  /** The states before this one were visited, and so were all that their moves and further dummies lead to. */
  readonly settled: number;
  /** The signal that a transition changes. A dummy has none. */
  readonly changeOf: (transition: Transition) => Vector;
  readonly vectorOf: (names: readonly string[]) => Vector;
  readonly nonInputs: Vector;
}

export function stateGraphOf(stg: SignalTransitionGraph, limit: number): StateGraph {
  const game = gameOfStg(stg);
  const bits = new Map(stg.signals.map(({ name }, index) => [name, bitOf(index)]));
  const vectorOf = (names: readonly string[]): Vector => unionOf(names.map((name) => lookUp(bits, name)));
  const changes = new Map(stg.transitions.map((each) => [each, vectorOf([edgeOf(each)?.signal ?? []].flat())]));
  const changeOf = (transition: Transition): Vector => lookUp(changes, transition);

  // The first levels are not known yet, so a state holds which signals have left theirs.
  const space = explore<{ marking: Packed; changed: Vector }, Transition>(
    {
      initial: { marking: game.initial, changed: 0n },
      keyOf: ({ marking, changed }) => marking + changed.toString(32),
      next: ({ marking, changed }) =>
        game
          .successorsOf(marking)
          ?.map(([move, after]) => [move, { marking: after, changed: changed ^ changeOf(move) }]),
    },
    limit,
  );
  const { states, moves } = space;
  const first = new Map(stg.signals.flatMap(({ name, initial }) => (initial === undefined ? [] : [[name, initial]])));
  for (let state = 0; state < moves.length && first.size < stg.signals.length; state++)
    for (const { label } of moves[state]) {
      const edge = edgeOf(label);
      if (edge?.level !== undefined && !first.has(edge.signal))
        first.set(edge.signal, edge.level === ((states[state].changed & changeOf(label)) !== 0n));
    }
  const initial = vectorOf([...first].flatMap(([name, level]) => (level ? [name] : [])));

  const unvisited = bitOf(stg.signals.length);
  const enabledAt = (state: number): Vector =>
    state < moves.length ? unionOf(moves[state].map(({ label }) => changeOf(label))) : unvisited;
  const silentFrom = (state: number): number[] =>
    moves.at(state)?.flatMap(({ label, target }) => (label.role === 'silent' ? [target] : [])) ?? [];
  const excited = stg.transitions.some(({ role }) => role === 'silent')
    ? gather(states.length, silentFrom, enabledAt, unionOf)
    : states.map((_, state) => enabledAt(state));
  const open = moves.findIndex((own) => own.some(({ target }) => excited[target] >= unvisited));
  return {
    stg,
    game,
    space,
    levels: states.map(({ changed }) => changed ^ initial),
    excited,
    settled: open < 0 ? moves.length : open,
    changeOf,
    vectorOf,
    nonInputs: vectorOf(stg.signals.filter(({ kind }) => kind !== 'input').map(({ name }) => name)),
  };
}

/** The next edges of some signals in a state. */
export const edgesOf = ({ stg, levels }: StateGraph, state: number, signals: Vector): string[] =>
  stg.signals.flatMap(({ name }, index) =>
    hasBit(signals, index) ? [labelOfEdge(name, !hasBit(levels[state], index))] : [],
  );
