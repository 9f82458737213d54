import { range } from '@plesio/hdl-core';
import { cyclicComponents, postOrder, type Successors } from '@plesio/hdl-core/internal';
import { failure, HOLDS, unknownAfter, type Verdict } from './verdict.js';

export interface Move<L> {
  readonly label: L;
  readonly target: number;
}

/** States in the order of a breadth-first search, so the first with some property has a shortest path. */
export interface StateSpace<S, L> {
  readonly states: readonly S[];
  /** Of the first states. Those behind them were found, but not visited before the limit. */
  readonly moves: readonly (readonly Move<L>[])[];
  readonly isComplete: boolean;
  /** The states before this one, from the first. */
  ancestorsOf(state: number): number[];
  pathTo(state: number): L[];
}

export interface Behaviour<S, L> {
  readonly initial: S;
  readonly keyOf: (state: S) => string | number;
  /** Nothing, for a state that is beyond what the search can hold. */
  readonly next: (state: S) => readonly (readonly [L, S])[] | undefined;
}

export function explore<S, L>({ initial, keyOf, next }: Behaviour<S, L>, limit: number): StateSpace<S, L> {
  const states = [initial];
  const indexOf = new Map([[keyOf(initial), 0]]);
  const moves: Move<L>[][] = [];
  const parents = [0];
  const entries: L[] = [];

  const visit = (state: number): Move<L>[] | undefined => {
    const found: Move<L>[] = [];
    const successors = next(states[state]);
    for (const [label, successor] of successors ?? []) {
      const key = keyOf(successor);
      let target = indexOf.get(key);
      if (target === undefined) {
        if (states.length === limit) return undefined;
        target = states.push(successor) - 1;
        indexOf.set(key, target);
        parents.push(state);
        entries.push(label);
      }
      found.push({ label, target });
    }
    return successors && found;
  };
  for (let found; moves.length < states.length && (found = visit(moves.length));) moves.push(found);

  const ancestorsOf = (state: number): number[] => {
    const ancestors: number[] = [];
    for (let at = state; at > 0; at = parents[at]) ancestors.push(parents[at]);
    return ancestors.reverse();
  };
  const pathTo = (state: number): L[] => [...ancestorsOf(state), state].slice(1).map((at) => entries[at - 1]);
  return { states, moves, isComplete: moves.length === states.length, ancestorsOf, pathTo };
}

/** What a check says that has found no failure. */
export const otherwiseOf = ({ isComplete, states }: StateSpace<unknown, unknown>): Verdict =>
  isComplete ? HOLDS : unknownAfter(states.length);

/** How many of the first states have been visited together with all their successors. */
export function innerCount({ moves }: StateSpace<unknown, unknown>): number {
  const outer = moves.findIndex((own) => own.some(({ target }) => target >= moves.length));
  return outer < 0 ? moves.length : outer;
}

/** What is wrong in a state, or with one of the moves from it. */
export type Fault<L> = string | { readonly reason: string; readonly move: L } | undefined;

/** Fails at the first of `count` states in which `faultAt` finds something. */
export function checkStates<L extends { readonly name: string }>(
  space: StateSpace<unknown, L>,
  faultAt: (state: number) => Fault<L>,
  count = space.moves.length,
): Verdict {
  for (let state = 0; state < count; state++) {
    const fault = faultAt(state);
    if (fault === undefined) continue;
    const path = space.pathTo(state).map(({ name }) => name);
    return typeof fault === 'string' ? failure(fault, path) : failure(fault.reason, [...path, fault.move.name]);
  }
  return otherwiseOf(space);
}

/** For each node, what all the nodes that it can reach own together. */
export function gather<T>(count: number, next: Successors, own: (node: number) => T, join: (parts: T[]) => T): T[] {
  const members = range(count).map((node) => [node]);
  const leaders = range(count);
  for (const component of cyclicComponents(count, next)) {
    members[component[0]] = component;
    for (const node of component) leaders[node] = component[0];
  }
  const below = (leader: number): number[] =>
    members[leader].flatMap((node) => next(node).map((each) => leaders[each])).filter((each) => each !== leader);
  const results = new Array<T>(count);
  for (const leader of postOrder(count, leaders, below))
    results[leader] = join([...members[leader].map((node) => own(node)), ...below(leader).map((at) => results[at])]);
  return leaders.map((leader) => results[leader]);
}

export const unionOf = (sets: readonly bigint[]): bigint => sets.reduce((all, set) => all | set, 0n);

export const targetsOf = ({ moves }: StateSpace<unknown, unknown>, state: number): number[] =>
  moves.at(state)?.map(({ target }) => target) ?? [];
