import {
  Async,
  Bool,
  Bundle,
  connect,
  type DataType,
  type DelaySpan,
  Flipped,
  Input,
  instance,
  Module,
  mux,
  RegNext,
  withDomain,
} from '@plesio/hdl-core';
import {
  FourPhaseChannel,
  type FourPhaseChannelType,
  type GalsTiming,
  islandDomain,
  ReactionWrapper,
} from '@plesio/stdlib-cdc';
import type { Transition } from '../nets/net.js';
import { lookUp } from '../search/collections.js';
import type { Action } from './flow-net.js';
import { guarded, operate, type Word } from './graph.js';
import { BranchSelector } from './selector.js';

/** A place that leads into a locality or out of it. */
export interface Link {
  readonly port: string;
  readonly place: string;
  readonly type: DataType;
}

/** One locality. Each of its outputs depends on all its inputs, which is what the bridges are for. */
export interface IslandPlan {
  readonly name: string;
  /** Each after those that feed it. */
  readonly transitions: readonly Transition[];
  readonly actions: ReadonlyMap<string, Action>;
  readonly incoming: readonly Link[];
  readonly outgoing: readonly Link[];
}

/** What each `ReactionWrapper` of a desynchronised design gets. */
export interface IslandOptions {
  /** The delays of the cells. `logic` must cover the longest path through the nodes of one locality. */
  readonly timing?: GalsTiming;
  /** Of each phase of a clock pulse. By default what `timing` needs. */
  readonly computeDelay?: DelaySpan;
  /** Builds it even if it breaks a timing condition. */
  readonly unchecked?: boolean;
}

const byPort = <V>(links: readonly Link[], valueOf: (type: DataType) => V): Record<string, V> =>
  Object.fromEntries(links.map(({ port, type }) => [port, valueOf(type)]));

function fire({ consumes }: Transition, action: Action | undefined, words: ReadonlyMap<string, Word>): Word {
  const taken = consumes.map((place) => lookUp(words, place));
  if (action?.kind === 'guard') return guarded(taken[taken.length - 1], taken[0], action.side);
  if (action?.kind !== 'operation') return taken[0];
  return operate(
    action.node,
    action.node.operands.map((operand) => taken[action.operands.indexOf(operand)]),
  );
}

/** The two branches of a merge fill one place. */
const merged = (first: Word, { data, isPresent = Bool.of(true) }: Word): Word => ({
  data: mux(isPresent, data, first.data),
  isPresent: first.isPresent?.or(isPresent),
});

/** The inputs of a locality that starts with a merge. Only one of its branches brings a word. */
function selectedInputsOf({
  transitions,
  actions,
}: IslandPlan): Record<'condition' | 'whenTrue' | 'whenFalse', string> | undefined {
  const inputBefore = (place: string): string | undefined =>
    transitions.find(({ role, produces }) => role === 'input' && produces.includes(place))?.name;
  const isMerge = ({ name, consumes }: Transition): boolean =>
    actions.get(name)?.node.kind === 'merge' && inputBefore(consumes[1]) !== undefined;
  const sides = [true, false].map((side) =>
    transitions.find((each) => {
      const action = actions.get(each.name);
      return action?.kind === 'guard' && action.side === side && isMerge(each);
    }),
  );
  if (!sides[0] || !sides[1]) return undefined;
  const [condition = '', whenTrue = '', whenFalse = ''] = [...sides[0].consumes, sides[1].consumes[1]].map(inputBefore);
  return { condition, whenTrue, whenFalse };
}

/** A locality as a circuit: its operations between a `ReactionWrapper` and a register for each word that leaves. */
export function Island(plan: IslandPlan, options: IslandOptions) {
  const { transitions, actions, incoming, outgoing } = plan;
  const [inputs, outputs] = [incoming, outgoing].map((links) => byPort(links, (type) => type));
  const conditional = outgoing.length > 0 && transitions.some(({ name }) => actions.get(name)?.kind === 'guard');
  const Wrapper = ReactionWrapper({ ...options, inputs, outputs, conditional });
  const [into, outOf] = [incoming, outgoing].map((links) =>
    Bundle(byPort<FourPhaseChannelType>(links, FourPhaseChannel)),
  );
  const ports = { reset: Async(Input(Bool)), push: Async(Flipped(into)), pop: Async(outOf) };

  return Module(plan.name, ports, ({ reset, push, pop }) => {
    const wrapper = instance(Wrapper, { name: 'wrapper' });
    wrapper.reset.set(reset);
    const selected = selectedInputsOf(plan);
    if (selected) {
      const selector = instance(BranchSelector(inputs[selected.whenTrue], options.timing), { name: 'selector' });
      selector.reset.set(reset);
      for (const role of ['condition', 'whenTrue', 'whenFalse'] as const) {
        connect(push[selected[role]], selector.push[role]);
        connect(selector.pop[role], wrapper.push[selected[role]]);
      }
    } else for (const { port } of incoming) connect(push[port], wrapper.push[port]);

    withDomain(islandDomain(wrapper.island), () => {
      const words = new Map<string, Word>(incoming.map(({ port, place }) => [place, { data: wrapper.operands[port] }]));
      for (const transition of transitions) {
        const word = fire(transition, actions.get(transition.name), words);
        for (const place of transition.produces) {
          const other = words.get(place);
          words.set(place, other ? merged(other, word) : word);
        }
      }
      // A result may depend on state from before the pulse, and leaves after it.
      for (const { port, place } of outgoing) {
        const { data, isPresent } = lookUp(words, place);
        wrapper.results[port].set(RegNext(data, { name: `${port}_word` }));
        wrapper.sends?.[port].set(isPresent ? RegNext(isPresent, { reset: false, name: `${port}_isSent` }) : true);
        connect(wrapper.pop[port], pop[port]);
      }
    });
  });
}
