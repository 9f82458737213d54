// After Dasgupta, "Formal Design and Synthesis of GALS Architectures".
import {
  Async,
  Bool,
  type BoolType,
  checkInteger,
  connect,
  Flipped,
  Input,
  instance,
  Module,
  type OrientedType,
  refuseOption,
  type Signal,
} from '@plesio/hdl-core';
import { FourPhaseChannel, type FourPhaseChannelType, joinChannels } from '@plesio/stdlib-cdc';
import { allocateLocalities, localitiesOf, type Locality } from '../localities/allocation.js';
import { bridgeJoins } from '../localities/bridging.js';
import { checkPartition, checkStepPersistency } from '../localities/checks.js';
import { checkMaxOValidity } from '../localities/validity.js';
import type { PetriNet } from '../nets/net.js';
import { TokenGame } from '../nets/token-game.js';
import { entriesOf, freeName, groupBy, lookUp } from '../search/collections.js';
import { limitOf, requireHolds, type Verdict } from '../search/verdict.js';
import { type Dataflow, type FlowTypes, graphOf } from './dataflow.js';
import { type FlowNet, netOfFlows, nextOf, outputPlaceOf, traceWords } from './flow-net.js';
import type { FlowGraph } from './graph.js';
import { Island, type IslandOptions, type IslandPlan, type Link } from './island.js';

/** What `desynchronize` takes. */
export interface DesynchronizeOptions extends IslandOptions {
  /** Of each `MullerFifo`: one number, or one for each of `channels` and `'*'` for the rest. By default 2, and a feedback has at least 3. */
  readonly stages?: number | Readonly<Record<string, number>>;
  /** The most states for each check to visit. By default 5,000. */
  readonly limit?: number;
}

/** A reset, and a four-phase channel for each input and output. */
export type DesynchronizedPorts<In extends FlowTypes, Out extends FlowTypes> = {
  readonly reset: OrientedType<OrientedType<BoolType, true>, false>;
} & { readonly [K in keyof In]: OrientedType<OrientedType<FourPhaseChannelType<In[K]>, true>, false> } & {
  readonly [K in keyof Out]: OrientedType<FourPhaseChannelType<Out[K]>, false>;
};

/** A design with a clock for each locality. */
export interface Desynchronized<In extends FlowTypes = FlowTypes, Out extends FlowTypes = FlowTypes> {
  /** Locality 1 is its instance `L1`, whose clock is `L1.wrapper.island_clock`. */
  readonly circuit: Module<DesynchronizedPorts<In, Out>>;
  /** One reaction, with its bridges and localities. */
  readonly net: PetriNet;
  readonly localities: readonly Locality[];
  /** The FIFOs, each by the input transition that it feeds. */
  readonly channels: readonly string[];
  /** None fails. One is unknown if the net is too large for `limit`. */
  readonly checks: Readonly<Record<'stepPersistent' | 'partition' | 'valid', Verdict>>;
}

function plansOf(flows: FlowNet): Map<number, IslandPlan> {
  const { net, actions } = flows;
  const game = TokenGame.of(net);
  const { order, types } = traceWords(flows);
  const plans = [...groupBy(order, ({ locality }) => locality)].map(([number, transitions]): [number, IslandPlan] => {
    const incoming = transitions
      .filter(({ role }) => role === 'input')
      .map(({ name, consumes: [place] }) => ({ port: name, place, type: lookUp(types, place) }));
    const outgoing: Link[] = [];
    for (const { name, produces } of transitions)
      for (const place of produces.filter((each) => game.consumersOf(each).every(({ role }) => role === 'input'))) {
        const port = freeName(name, (wanted) => outgoing.some((link) => link.port === wanted));
        if (outgoing.every((link) => link.place !== place)) outgoing.push({ port, place, type: lookUp(types, place) });
      }
    return [number, { name: `${net.name}Locality${number}`, transitions, actions, incoming, outgoing }];
  });
  return new Map(plans.sort(([a], [b]) => a - b));
}

/** A word that goes round must leave one stage before it enters the next, with an empty one between. */
const LEAST_FEEDBACK_STAGES = 3;

function stagesOf({ stages = 2 }: DesynchronizeOptions, channels: readonly string[]): (channel: string) => number {
  const given = new Map(typeof stages === 'object' ? entriesOf('stages', stages) : [['*', stages]]);
  for (const [name, count] of given) {
    if (name !== '*' && !channels.includes(name))
      refuseOption(`There is no channel '${name}'.`, `The channels are ${channels.join(', ')}.`);
    checkInteger('stages', count, { max: 1024 });
  }
  return (channel) => given.get(channel) ?? given.get('*') ?? 2;
}

function circuitOf(
  graph: FlowGraph,
  plans: ReadonlyMap<number, IslandPlan>,
  stages: (channel: string) => number,
  options: IslandOptions,
): Module {
  const islands = [...plans].map(([number, plan]) => ({ number, plan, module: Island(plan, options) }));
  const channels = Object.fromEntries<OrientedType>([
    ...graph.nodes.flatMap(({ kind, name, type }) =>
      kind === 'input' ? [[name, Async(Flipped(FourPhaseChannel(type)))] as const] : [],
    ),
    ...[...graph.outputs].map(([name, { type }]) => [name, Async(FourPhaseChannel(type))] as const),
  ]);
  return Module(graph.name, { reset: Async(Input(Bool)), ...channels }, (io) => {
    const pins = io as unknown as Readonly<Record<string, Signal<FourPhaseChannelType>>>;
    const placed = islands.map(({ number, plan, module }) => ({
      plan,
      island: instance(module, { name: `L${number}` }),
    }));
    const senders = new Map(
      placed.flatMap(({ plan, island }) => plan.outgoing.map(({ port, place }) => [place, island.pop[port]])),
    );
    for (const { plan, island } of placed) {
      island.reset.set(io.reset);
      for (const { port, place } of plan.incoming) {
        const node = plan.actions.get(port)?.node;
        const fifo = {
          reset: io.reset,
          name: `${port}_fifo`,
          stages: stages(port),
          timing: options.timing,
          unchecked: options.unchecked,
        };
        if (node?.kind === 'input') connect(pins[node.name], island.push[port]);
        else if (node?.kind === 'feedback') {
          const filled = { ...fifo, stages: Math.max(fifo.stages, LEAST_FEEDBACK_STAGES), prefill: [node.initial] };
          joinChannels(lookUp(senders, nextOf(node.name)), island.push[port], filled);
        } else joinChannels(lookUp(senders, place), island.push[port], fifo);
      }
    }
    for (const port of graph.outputs.keys()) connect(lookUp(senders, outputPlaceOf(port)), pins[port]);
  });
}

/**
 * Takes the clock away from a design. It splits the channels, bridges every join of different inputs, allocates localities
 * and checks them. Each locality becomes an island in a `ReactionWrapper`, and each channel a `MullerFifo`. Every output
 * then carries the same sequence of words as in `singleClock(design)`, whenever the inputs arrive.
 */
export function desynchronize<In extends FlowTypes, Out extends FlowTypes>(
  design: Dataflow<In, Out>,
  options: DesynchronizeOptions = {},
): Desynchronized<In, Out> {
  const limit = limitOf('desynchronize', options, ['stages', 'timing', 'computeDelay', 'unchecked'], 5000);
  const graph = graphOf(design);
  const { net: split, actions } = netOfFlows(graph);
  const net = allocateLocalities(bridgeJoins(split));
  const checks = {
    stepPersistent: checkStepPersistency(net, { limit }),
    partition: checkPartition(net, { limit }).correct,
    valid: checkMaxOValidity(net, { limit }),
  };
  for (const verdict of Object.values(checks))
    if (verdict.result === 'fails') requireHolds(graph.name, 'fit to lose its clock', verdict);

  const inputs = net.transitions.filter(({ role }) => role === 'input').map(({ name }) => name);
  const channels = inputs.filter((name) => actions.get(name)?.node.kind !== 'input');
  const { timing, computeDelay, unchecked } = options;
  const circuit = circuitOf(graph, plansOf({ net, actions }), stagesOf(options, channels), {
    timing,
    computeDelay,
    unchecked,
  });
  return {
    circuit: circuit as Module<DesynchronizedPorts<In, Out>>,
    net,
    localities: localitiesOf(net),
    channels,
    checks,
  };
}
