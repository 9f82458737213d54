import { refuseOption } from '@plesio/hdl-core';
import { describeValue } from '@plesio/hdl-core/internal';
import { groupBy } from './collections.js';
import { explore, type StateSpace } from './state-space.js';

/** One move between two named states. */
export type SystemEdge = readonly [from: string, label: string, to: string];

/** Named states with labelled edges. */
export interface TransitionSystem {
  readonly initial: string;
  readonly edges: readonly SystemEdge[];
  /** False if it comes from a search that reached its limit. */
  readonly isComplete?: boolean;
}

const isEdge = (edge: unknown): boolean =>
  Array.isArray(edge) && edge.length === 3 && edge.every((part) => typeof part === 'string');

/** The part that can be reached. */
export function spaceOfSystem(system: TransitionSystem, limit = Infinity): StateSpace<string, string> {
  const { initial, edges } = Object(system) as Partial<Record<keyof TransitionSystem, unknown>>;
  if (typeof initial !== 'string' || !Array.isArray(edges) || !edges.every(isEdge))
    refuseOption(
      `Expected a transition system, but got ${describeValue(system)}.`,
      "Give { initial: 's0', edges: [['s0', 'a', 's1'], …] }.",
    );
  const leaving = groupBy(system.edges, ([from]) => from);
  const next = (state: string): [string, string][] => leaving.get(state)?.map(([, label, to]) => [label, to]) ?? [];
  const space = explore({ initial, keyOf: (state) => state, next }, limit);
  return { ...space, isComplete: space.isComplete && system.isComplete !== false };
}

/** Moves with the same label and ends become one edge. */
export function systemOf<S, L>(
  { states, moves, isComplete }: StateSpace<S, L>,
  nameOf: (state: S, index: number) => string,
  labelOf: (label: L) => string,
): Required<TransitionSystem> & { readonly states: readonly string[] } {
  const names = states.map(nameOf);
  const edges = moves.flatMap((own, state) =>
    [...groupBy(own, ({ label, target }) => `${target} ${labelOf(label)}`).values()].map(
      ([{ label, target }]): SystemEdge => [names[state], labelOf(label), names[target]],
    ),
  );
  return { initial: names[0], states: names, edges, isComplete };
}
