import { checkBounded, checkDeadlock, type SearchSize, sizeOf } from '../nets/checks.js';
import type { MarkingSpace } from '../nets/token-game.js';
import { hasBit } from '../search/collections.js';
import { checkStates, otherwiseOf } from '../search/state-space.js';
import {
  describeSequence,
  failure,
  limitOf,
  requireHolds,
  type SearchOptions,
  type Verdict,
} from '../search/verdict.js';
import { edgesOf, type StateGraph, stateGraphOf } from './state-graph.js';
import { edgeOf, type SignalTransitionGraph } from './stg.js';

/** A verdict on two states with the same levels. `sequence` leads to the later one. */
export interface CodingVerdict extends Verdict {
  readonly otherSequence?: readonly string[];
}

/** What `checkStg` finds. */
export interface StgReport extends SearchSize {
  /** The level of each signal at the start. */
  readonly initial: Readonly<Record<string, boolean>>;
  /** No place grows without end, or beyond its capacity. */
  readonly bounded: Verdict;
  readonly deadlockFree: Verdict;
  /** A signal rises only when it is low, and falls only when it is high. */
  readonly consistent: Verdict;
  /** Nothing disables an edge of a non-input, and no such edge disables an input. The grants of a mutex are exempt. */
  readonly outputPersistent: Verdict;
  /** Unique state coding: no two markings have the same levels. */
  readonly usc: CodingVerdict;
  /** Complete state coding: markings with the same levels enable the same edges of non-inputs. */
  readonly csc: CodingVerdict;
}

export const initialLevelsOf = ({ stg, levels }: StateGraph): Record<string, boolean> =>
  Object.fromEntries(stg.signals.map(({ name }, index) => [name, hasBit(levels[0], index)]));

const markingsOf = ({ space }: StateGraph): MarkingSpace => ({
  ...space,
  states: space.states.map(({ marking }) => marking),
});

export function checkConsistent({ stg, space, levels, changeOf }: StateGraph): Verdict {
  const goals = new Map(stg.transitions.map((each) => [each, edgeOf(each)]));
  return checkStates(space, (state) => {
    for (const { label: move } of space.moves[state]) {
      const edge = goals.get(move);
      if (edge?.level === ((levels[state] & changeOf(move)) !== 0n))
        return {
          reason: `${move.name} is enabled while ${edge.signal} is ${edge.level ? 'high' : 'low'} already.`,
          move,
        };
    }
    return undefined;
  });
}

export function checkOutputPersistent(graph: StateGraph): Verdict {
  const { stg, space, excited, nonInputs, changeOf, vectorOf } = graph;
  const rivals = new Map(
    stg.mutexes.flatMap(({ grants }) => grants.map((grant) => [vectorOf([grant]), vectorOf(grants)] as const)),
  );
  return checkStates(
    space,
    (state) => {
      for (const { label: move, target } of space.moves[state]) {
        const change = changeOf(move);
        const guarded = move.role === 'output' ? ~(rivals.get(change) ?? change) : nonInputs;
        const lost = excited[state] & ~excited[target] & guarded;
        if (lost !== 0n) return { reason: `${move.name} disables ${edgesOf(graph, state, lost).join(' and ')}.`, move };
      }
      return undefined;
    },
    graph.settled,
  );
}

function checkCoding(graph: StateGraph, differ: (first: number, second: number) => boolean): CodingVerdict {
  const { stg, game, space, levels, excited, nonInputs } = graph;
  const firstWith = new Map<bigint, number>();
  for (let state = 0; state < graph.settled; state++) {
    const first = firstWith.get(levels[state]) ?? state;
    firstWith.set(levels[state], first);
    if (!differ(first, state)) continue;
    const [otherSequence, sequence] = [first, state].map((at) => space.pathTo(at).map(({ name }) => name));
    const [earlier, later] = [first, state].map((at) => {
      const edges = edgesOf(graph, at, excited[at] & nonInputs).join(' and ');
      return `${game.describe(space.states[at].marking)}, which enables ${edges || 'no output'}`;
    });
    const shared = stg.signals.map(({ name }, index) => `${name}=${Number(hasBit(levels[state], index))}`).join(' ');
    const reason = `The levels ${shared} belong both to ${earlier} (${describeSequence(otherSequence)}), and to ${later}.`;
    return { ...failure(reason, sequence), otherSequence };
  }
  return otherwiseOf(space);
}

export const checkCsc = (graph: StateGraph): CodingVerdict =>
  checkCoding(graph, (first, second) => ((graph.excited[first] ^ graph.excited[second]) & graph.nonInputs) !== 0n);

/** Builds the state graph of a signal transition graph, and says whether a circuit can follow it. */
export function checkStg(stg: SignalTransitionGraph, options: SearchOptions = {}): StgReport {
  const graph = stateGraphOf(stg, limitOf('checkStg', options));
  const markings = markingsOf(graph);
  return {
    ...sizeOf(markings),
    initial: initialLevelsOf(graph),
    bounded: checkBounded(graph.game, markings),
    deadlockFree: checkDeadlock(graph.game, markings),
    consistent: checkConsistent(graph),
    outputPersistent: checkOutputPersistent(graph),
    usc: checkCoding(graph, (first, second) => markings.states[first] !== markings.states[second]),
    csc: checkCsc(graph),
  };
}

/** The whole state graph. It refuses a specification that is unbounded or inconsistent. */
export function soundGraphOf(stg: SignalTransitionGraph, limit: number): StateGraph {
  const graph = stateGraphOf(stg, limit);
  const consistent = checkConsistent(graph);
  if (consistent.result === 'fails') requireHolds(stg.name, 'consistent', consistent);
  requireHolds(stg.name, 'bounded', checkBounded(graph.game, markingsOf(graph)));
  return graph;
}
