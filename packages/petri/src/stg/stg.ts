import { checkChoice, checkOptionNames, refuseOption } from '@plesio/hdl-core';
import { describeValue } from '@plesio/hdl-core/internal';
import { chainsOf, type Marking, type PetriNet, type Tokens, tokensOf, type Transition } from '../nets/net.js';
import { TokenGame } from '../nets/token-game.js';
import { checkNames, entriesOf } from '../search/collections.js';
import { StgDraft } from './draft.js';

/** A signal of a signal transition graph. */
export interface StgSignal {
  readonly name: string;
  readonly kind: 'input' | 'output' | 'internal';
  /** Its level at the start. By default that which its first edge needs, or else low. */
  readonly initial?: boolean;
}

/** A mutex among the signals of a graph. Its grants may disable each other, and synthesis places a real one. */
export interface StgMutex {
  readonly requests: readonly [string, string];
  readonly grants: readonly [string, string];
}

/** A net whose transitions are edges of signals: `a+`, `a-`, or `a~` for either. Its silent transitions are dummies. */
export interface SignalTransitionGraph extends PetriNet {
  readonly signals: readonly StgSignal[];
  readonly mutexes: readonly StgMutex[];
}

/** What `SignalTransitionGraph` takes. */
export interface StgOptions {
  readonly name?: string;
  readonly inputs?: readonly string[];
  readonly outputs?: readonly string[];
  readonly internal?: readonly string[];
  readonly dummies?: readonly string[];
  /** Chains such as `'a+ -> b+ -> p -> a+/1'`. A name that is no edge and no dummy is a place. */
  readonly arcs: readonly string[];
  /** The place on an arc between two transitions is called `<a+,b+>`. */
  readonly marking: Tokens;
  readonly capacities?: Marking;
  /** Levels at the start. Only a signal that just toggles needs one. */
  readonly initial?: Readonly<Record<string, boolean>>;
  readonly mutexes?: readonly StgMutex[];
}

export interface SignalEdge {
  readonly signal: string;
  /** The level that it leads to. A toggle has none. */
  readonly level?: boolean;
}

export const edgeOfLabel = (label: string): SignalEdge => ({
  signal: label.slice(0, -1),
  level: label.endsWith('~') ? undefined : label.endsWith('+'),
});

export const edgeOf = ({ role, label }: Transition): SignalEdge | undefined =>
  role === 'silent' ? undefined : edgeOfLabel(label);

export const labelOfEdge = (signal: string, level: boolean): string => `${signal}${level ? '+' : '-'}`;

export const isStg = (net: unknown): net is SignalTransitionGraph =>
  Array.isArray((Object(net) as Partial<SignalTransitionGraph>).signals);

export function gameOfStg(stg: SignalTransitionGraph): TokenGame {
  const given: unknown = stg;
  if (isStg(given)) return TokenGame.of(stg);
  const hint = 'Make one with SignalTransitionGraph(), or read one with readG().';
  return refuseOption(`Expected a signal transition graph, but got ${describeValue(given)}.`, hint);
}

/** Specifies a clockless controller together with its surroundings. */
export function SignalTransitionGraph(options: StgOptions): SignalTransitionGraph {
  const lists = { inputs: 'input', outputs: 'output', internal: 'internal', dummies: 'dummy' } as const;
  const others = ['name', 'arcs', 'marking', 'capacities', 'initial', 'mutexes'];
  checkOptionNames('SignalTransitionGraph', options, [...Object.keys(lists), ...others]);
  const draft = new StgDraft(refuseOption);
  for (const list of Object.keys(lists) as (keyof typeof lists)[])
    for (const name of checkNames(list, options[list])) draft.declare(name, lists[list]);
  for (const chain of chainsOf(options.arcs)) {
    const nodes = chain.map((text) => draft.node(text));
    nodes.slice(1).forEach((to, index) => draft.net.connect(nodes[index], to));
  }
  for (const [place, tokens] of tokensOf('marking', options.marking)) draft.place(place).tokens = tokens;
  for (const [place, most] of tokensOf('capacities', options.capacities)) draft.place(place).capacity = most;
  for (const [name, level] of entriesOf('initial', options.initial))
    draft.start(name, checkChoice(`The level of ${name}`, level, [true, false]));
  return draft.finish(checkNames('name', [options.name ?? 'Controller'])[0], options.mutexes);
}
