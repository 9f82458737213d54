import { NetDraft } from '../nets/draft.js';
import { initialLevelsOf, soundGraphOf } from '../stg/checks.js';
import { observe } from '../stg/observer.js';
import { distinct } from '../search/collections.js';
import { edgeOf, edgeOfLabel, isStg, type SignalTransitionGraph } from '../stg/stg.js';
import { wiresOfRules, type WireRules } from './rules.js';
import type { CircuitWire, Surroundings } from './wires.js';

/** What surrounds a circuit, whether it was given as a graph or as rules. */
export interface Environment {
  /** Those that it drives. One with the name of an input pin drives that pin. */
  readonly wires: readonly CircuitWire[];
  /** The nets of the circuit that it reads, with the first level that it expects of them. */
  readonly watched: readonly { readonly name: string; readonly initial?: boolean }[];
  readonly surroundings?: Surroundings;
}

function environmentOfStg(stg: SignalTransitionGraph, isNet: (name: string) => boolean, limit: number): Environment {
  const graph = soundGraphOf(stg, limit);
  const levels = initialLevelsOf(graph);
  const seen = stg.signals.filter(({ name, kind }) => kind !== 'internal' || isNet(name));
  const signals = seen.map(({ name }) => name);
  const inputs = seen.filter(({ kind }) => kind === 'input').map(({ name }) => name);
  const common = {
    wires: inputs.map((name): CircuitWire => ({
      name,
      initial: levels[name],
      kind: 'input',
      rises: [[]],
      falls: [[]],
    })),
    watched: signals.filter((name) => !inputs.includes(name)).map((name) => ({ name, initial: levels[name] })),
  };
  const isPlain = stg.transitions.every((each) => signals.includes(edgeOf(each)?.signal ?? ''));
  const isDecided = graph.space.moves.every(
    (own) => distinct(own.map(({ label }) => graph.changeOf(label))).length === own.length,
  );
  if (isPlain && isDecided) return { ...common, surroundings: { net: stg, signals } };

  // A choice that the circuit cannot see must stay open, so the graph is replaced by what an observer knows of it.
  const draft = new NetDraft();
  observe(graph, signals, limit).moves.forEach((own, state) => {
    draft.place(`s${state}`, Number(state === 0));
    for (const { label, target } of own) {
      const role = inputs.includes(edgeOfLabel(label).signal) ? 'input' : 'output';
      draft.transition(`${label}/${state}`, { label, role, consumes: [`s${state}`], produces: [`s${target}`] });
    }
  });
  return { ...common, surroundings: { net: draft.finish(stg.name), signals } };
}

export function environmentOf(
  given: SignalTransitionGraph | WireRules,
  isNet: (name: string) => boolean,
  limit: number,
): Environment {
  if (isStg(given)) return environmentOfStg(given, isNet, limit);
  const { wires, others } = wiresOfRules(given, 'input');
  return { wires, watched: others.map((name) => ({ name })) };
}
