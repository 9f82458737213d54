import { implicitPlace, netOf } from '../nets/draft.js';
import type { Transition } from '../nets/net.js';
import { freeName, groupBy, pairsOf } from '../search/collections.js';
import { limitOf, requireHolds, type SearchOptions } from '../search/verdict.js';
import { checkConsistent, checkCsc, checkOutputPersistent, soundGraphOf } from './checks.js';
import { type StateGraph, stateGraphOf } from './state-graph.js';
import { labelOfEdge, type SignalTransitionGraph } from './stg.js';

/** The pairs of states that have the same levels, and enable different non-inputs. */
function conflictsOf({ levels, excited, nonInputs }: StateGraph): number {
  let conflicts = 0;
  for (const twins of groupBy(levels.keys(), (state) => levels[state]).values()) {
    if (twins.length === 1) continue;
    const sizes = Array.from(groupBy(twins, (state) => excited[state] & nonInputs).values(), ({ length }) => length);
    for (const [first, second] of pairsOf(sizes)) conflicts += first * second;
  }
  return conflicts;
}

/** Each of the two transitions waits for an edge of the new signal, which takes over its inputs. */
function withSignal(stg: SignalTransitionGraph, name: string, delayed: readonly Transition[]): SignalTransitionGraph {
  const renamed = new Map<string, string>();
  const places = [...stg.places];
  const transitions = stg.transitions.flatMap((transition): Transition[] => {
    if (!delayed.includes(transition)) return [transition];
    const label = labelOfEdge(name, transition === delayed[0]);
    const between = implicitPlace(label, transition.name);
    const ending = `,${transition.name}>`;
    for (const place of transition.consumes.filter((each) => each.endsWith(ending)))
      renamed.set(place, `${place.slice(0, -ending.length)},${label}>`);
    places.push({ name: between, tokens: 0 });
    return [
      { ...transition, name: label, label, produces: [between] },
      { ...transition, consumes: [between], reads: [] },
    ];
  });
  const rename = (place: string): string => renamed.get(place) ?? place;
  const net = netOf(
    stg.name,
    places.map((place) => ({ ...place, name: rename(place.name) })),
    transitions.map((each) => ({ ...each, consumes: each.consumes.map(rename), produces: each.produces.map(rename) })),
  );
  return Object.freeze({ ...stg, ...net, signals: [...stg.signals, { name, kind: 'internal' as const }] });
}

/**
 * Adds internal signals `csc0`, `csc1`, … until the state coding is complete. Each has one rise and one fall, in front of
 * the two edges of non-inputs where it removes the most conflicts, so no input ever waits for it. It refuses a graph in
 * which no such signal helps.
 */
export function addStateSignals(stg: SignalTransitionGraph, options: SearchOptions = {}): SignalTransitionGraph {
  const limit = limitOf('addStateSignals', options);
  let graph = soundGraphOf(stg, limit);
  requireHolds(stg.name, 'output-persistent', checkOutputPersistent(graph));
  const grants = graph.vectorOf(stg.mutexes.flatMap((each) => each.grants));
  for (let added = 0, conflicts = conflictsOf(graph); conflicts > 0; added++) {
    const { stg: before, game, changeOf } = graph;
    const isTaken = (name: string): boolean => game.has(name) || before.signals.some((each) => each.name === name);
    const name = freeName(`csc${added}`, isTaken);
    const movable = before.transitions.filter((each) => each.role === 'output' && (changeOf(each) & grants) === 0n);
    for (const pair of pairsOf(movable)) {
      const candidate = stateGraphOf(withSignal(before, name, pair), limit);
      const left = conflictsOf(candidate);
      const isSound = (): boolean =>
        [checkConsistent, checkOutputPersistent].every((check) => check(candidate).result === 'holds');
      if (left < conflicts && isSound()) [graph, conflicts] = [candidate, left];
      if (conflicts === 0) break;
    }
    const hint =
      'No signal with one rise and one fall removes a conflict. Add one by hand, or put an output between the inputs.';
    if (graph.stg === before) requireHolds(stg.name, 'completely coded (CSC)', checkCsc(graph), hint);
  }
  return graph.stg;
}
