import { refuseOption } from '@plesio/hdl-core';
import { distinct, entriesOf, hasBit } from '../search/collections.js';
import { explore, gather, type StateSpace } from '../search/state-space.js';
import { describeSequence, limitOf, requireHolds, type SearchOptions, unknownAfter } from '../search/verdict.js';
import { soundGraphOf } from './checks.js';
import type { StateGraph } from './state-graph.js';
import { edgeOf, labelOfEdge, type SignalTransitionGraph } from './stg.js';

/** What someone knows who sees only some signals: each state is the set of those that the graph may be in. */
export function observe(
  graph: StateGraph,
  seen: readonly string[],
  limit: number,
): StateSpace<readonly number[], string> {
  const { stg, space, levels } = graph;
  const numbers = new Map(stg.signals.map(({ name }, index) => [name, index]));
  const moves = space.moves.map((own) =>
    own.map(({ label, target }) => {
      const signal = edgeOf(label)?.signal ?? '';
      const edge = seen.includes(signal)
        ? labelOfEdge(signal, hasBit(levels[target], numbers.get(signal) ?? 0))
        : undefined;
      return { edge, target };
    }),
  );
  const closures = gather(
    moves.length,
    (state) => moves[state].flatMap(({ edge, target }) => (edge === undefined ? [target] : [])),
    (state) => [state],
    (parts) => distinct(parts.flat()).sort(),
  );
  const next = (states: readonly number[]): [string, number[]][] => {
    const own = states.flatMap((state) => moves[state]);
    return distinct(own.flatMap(({ edge }) => edge ?? [])).map((wanted) => [
      wanted,
      distinct(own.flatMap(({ edge, target }) => (edge === wanted ? closures[target] : []))).sort(),
    ]);
  };
  const known = explore<readonly number[], string>(
    { initial: closures[0], keyOf: (states) => states.join(), next },
    limit,
  );
  if (!known.isComplete) requireHolds(stg.name, 'small enough to follow', unknownAfter(limit));
  return known;
}

/** The part of a simulation that `monitorStg` needs. */
export interface WatchedSimulation {
  watch(signal: string, onChange: (levels: string) => void): unknown;
}

/** It follows the simulation. */
export interface StgMonitor {
  /** The edges so far, such as `'a+'`. */
  readonly edges: readonly string[];
  /** The edges that may come next. */
  allowed(): string[];
}

/** The last edges are enough to find the place in a waveform. */
const EDGES_SHOWN = 12;

/**
 * Fails a timed simulation at any edge of an input or output that the graph does not allow. Start it in the graph's first
 * state. `nets` gives the path of each signal that has another name in the design.
 */
export function monitorStg(
  sim: WatchedSimulation,
  stg: SignalTransitionGraph,
  options: SearchOptions & { readonly nets?: Readonly<Record<string, string>> } = {},
): StgMonitor {
  const limit = limitOf('monitorStg', options, ['nets']);
  const graph = soundGraphOf(stg, limit);
  const nets = new Map(entriesOf('nets', options.nets));
  for (const name of nets.keys())
    if (!stg.signals.some((signal) => signal.name === name)) refuseOption(`${stg.name} has no signal '${name}'.`);
  const pins = stg.signals.flatMap(({ name, kind }) => (kind === 'internal' ? [] : [name]));
  const { moves } = observe(graph, pins, limit);
  const levels = new Map(stg.signals.map(({ name }, index) => [name, hasBit(graph.levels[0], index) ? '1' : '0']));
  const edges: string[] = [];
  let state = 0;
  const allowed = (): string[] => moves[state].map(({ label }) => label);
  for (const pin of pins)
    sim.watch(nets.get(pin) ?? pin, (level) => {
      // The testbench may still have to give an input its first level.
      if (level === levels.get(pin)) return;
      levels.set(pin, level);
      const edge = /^[01]$/.test(level) ? labelOfEdge(pin, level === '1') : `${pin} becoming ${level}`;
      const move = moves[state].find(({ label }) => label === edge);
      const when = describeSequence([...(edges.length > EDGES_SHOWN ? ['…'] : []), ...edges.slice(-EDGES_SHOWN)]);
      if (!move)
        throw new Error(`${stg.name} does not allow ${edge} ${when}. It allows ${allowed().join(', ') || 'nothing'}.`);
      edges.push(edge);
      state = move.target;
    });
  return { edges, allowed };
}
