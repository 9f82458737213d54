import { checkInteger, checkOptionNames, refuseOption } from '@plesio/hdl-core';
import { checkNames, entriesOf } from '../search/collections.js';
import { NetDraft } from './draft.js';

/** A place of a net, with its tokens at the start. */
export interface Place {
  readonly name: string;
  readonly tokens: number;
  /** The most tokens that it is meant to hold. It blocks no transition: `checkNet` tests it. */
  readonly capacity?: number;
}

/** A transition of a net. A place that is listed twice has an arc of weight 2. */
export interface Transition {
  readonly name: string;
  /** What an observer sees. Transitions with one label count as one event. */
  readonly label: string;
  readonly role: 'input' | 'output' | 'silent';
  /** No observer sees it: it is silent, or a transformation has added it. */
  readonly isHidden: boolean;
  readonly consumes: readonly string[];
  readonly produces: readonly string[];
  /** Places that must hold a token, and keep it. */
  readonly reads: readonly string[];
  /** Counted from 1, or 0 for none yet. */
  readonly locality: number;
}

/** The tokens of each place that has some. */
export type Marking = Readonly<Record<string, number>>;

/** A marking, or a list with an entry for each token. */
export type Tokens = Marking | readonly string[];

/** A net is plain, frozen data. Transformations give new ones. */
export interface PetriNet {
  readonly name: string;
  readonly places: readonly Place[];
  readonly transitions: readonly Transition[];
  /** The markings in which it may stop. */
  readonly final: readonly Marking[];
}

/** The arcs and label of one transition. */
export type TransitionOptions = Partial<Pick<Transition, 'consumes' | 'produces' | 'reads' | 'label'>>;

/** What `PetriNet` takes. */
export interface NetOptions {
  readonly name?: string;
  /** Chains such as `'p -> a -> b'`. An arc between two transitions has a place of its own, called `<a,b>`. */
  readonly arcs?: readonly string[];
  readonly transitions?: Readonly<Record<string, TransitionOptions>>;
  /** In `arcs`, a name is a place if it stands here, in `marking` or in the lists of `transitions`. */
  readonly places?: readonly string[];
  readonly marking?: Tokens;
  readonly capacities?: Marking;
  readonly final?: readonly Tokens[];
  /** Transitions. Those in neither list are outputs. */
  readonly inputs?: readonly string[];
  readonly silent?: readonly string[];
  /** The transitions of locality 1, of locality 2, and so on. */
  readonly localities?: readonly (readonly string[])[];
}

/** A marking holds each count in one UTF-16 unit. */
export const MOST_TOKENS = 65_535;

export function tokensOf(what: string, tokens: Tokens = []): Map<string, number> {
  const counts = new Map<string, number>();
  const entries = Array.isArray(tokens)
    ? checkNames(what, tokens).map((name) => [name, 1] as const)
    : entriesOf(what, tokens as Marking);
  for (const [given, count] of entries) {
    const name = given.replace(/^<\s*(.*?)\s*,\s*(.*?)\s*>$/, '<$1,$2>');
    counts.set(name, checkInteger(`${what} of '${name}'`, count, { max: MOST_TOKENS }) + (counts.get(name) ?? 0));
  }
  return counts;
}

export function chainsOf(arcs: unknown): string[][] {
  return checkNames('arcs', arcs).map((chain) => {
    const names = chain.split(/->|→/).map((name) => name.trim());
    if (names.length < 2 || names.includes(''))
      refuseOption(`'${chain}' is no chain of arcs.`, "Write names with arrows between them, as in 'a -> b -> c'.");
    return names;
  });
}

const OPTIONS = [
  'name',
  'arcs',
  'transitions',
  'places',
  'marking',
  'capacities',
  'final',
  'inputs',
  'silent',
  'localities',
];

function addTransitions(draft: NetDraft, transitions: NetOptions['transitions']): void {
  for (const [name, given] of entriesOf('transitions', transitions)) {
    checkOptionNames(`The transition '${name}'`, given, ['consumes', 'produces', 'reads', 'label']);
    const transition = draft.transition(name, { label: checkNames('label', [given.label ?? name])[0] });
    for (const list of ['consumes', 'produces', 'reads'] as const)
      for (const place of checkNames(`${list} of '${name}'`, given[list]))
        transition[list].push(draft.place(place).name);
  }
}

/** Makes a place/transition net, with read arcs and weights. */
export function PetriNet(options: NetOptions): PetriNet {
  checkOptionNames('PetriNet', options, OPTIONS);
  const { name = 'net', final = [], localities = [] } = options;
  const marking = tokensOf('marking', options.marking);
  const draft = new NetDraft();
  for (const place of checkNames('places', options.places)) draft.place(place);
  addTransitions(draft, options.transitions);
  for (const chain of chainsOf(options.arcs)) {
    for (const node of chain.filter((each) => !draft.has(each)))
      if (marking.has(node)) draft.place(node);
      else draft.transition(node);
    chain.slice(1).forEach((to, index) => draft.connect(chain[index], to));
  }

  for (const [place, tokens] of marking) draft.knownPlace(place).tokens = tokens;
  for (const [place, most] of tokensOf('capacities', options.capacities)) draft.knownPlace(place).capacity = most;
  for (const input of checkNames('inputs', options.inputs)) draft.knownTransition(input).role = 'input';
  for (const silent of checkNames('silent', options.silent).map((each) => draft.knownTransition(each))) {
    if (silent.role === 'input') refuseOption(`'${silent.name}' cannot be both an input and silent.`);
    Object.assign(silent, { role: 'silent', isHidden: true });
  }
  if (![final, localities].every((list) => Array.isArray(list))) refuseOption('final and localities must be lists.');
  localities.forEach((members, index) => {
    for (const member of checkNames('A locality', members).map((each) => draft.knownTransition(each))) {
      if (member.locality > 0) refuseOption(`'${member.name}' is listed twice in localities.`);
      member.locality = index + 1;
    }
  });
  const ends = final.map((each) => [...tokensOf('A final marking', each)].filter(([, tokens]) => tokens > 0));
  for (const [place] of ends.flat()) draft.knownPlace(place);
  return draft.finish(
    checkNames('name', [name])[0],
    ends.map((end) => Object.fromEntries(end)),
  );
}
