import {
  Async,
  checkOptionNames,
  type DelaySpan,
  delayRangeOf,
  Input,
  instance,
  Module,
  Output,
  refuseOption,
  UInt,
} from '@plesio/hdl-core';
import { hullOf, refuseBroken, spreadOf, sumOf } from '../clockless/constraints.js';
import { checkJoin, JOIN_OPTIONS } from '../clockless/threshold-join.js';
import { flagOr } from '../payload.js';
import { type ClockWireDelay, isDesign, meshOf, wireDelaysOf, withMesh } from './mesh.js';
import { tickBoundsOf, type TickGeneratorBounds, type TickModel } from './tick-bounds.js';
import {
  type BuiltNode,
  buildTolerantNode,
  buildWaitingNode,
  type FaultTolerantTickGeneratorOptions,
  type WaitForAllTickGeneratorOptions,
} from './tick-generator.js';

export interface WaitForAllClockNetworkOptions extends WaitForAllTickGeneratorOptions {
  readonly remoteWireDelay?: ClockWireDelay;
}

export interface FaultTolerantClockNetworkOptions
  extends FaultTolerantTickGeneratorOptions, WaitForAllClockNetworkOptions {
  /** All correct nodes leave reset within this time of each other. */
  readonly bootSkew?: string;
  /** The most by which the delays of two successive edges on one wire differ. By default the width of its range. */
  readonly wireJitter?: string;
}

function networkOf(name: string, node: BuiltNode, hearsItself: boolean, options: WaitForAllClockNetworkOptions) {
  const { nodes, faults, join } = node;
  const mesh = meshOf({
    nodes,
    faults,
    hearsItself,
    wireDelay: options.remoteWireDelay ?? ['600ps', '900ps'],
    countersOf: (input) => join.countersOf(input).map((own) => ({ path: `join.${own.name}`, prefill: own.prefill })),
    stopTime: join.delays().cElement.max,
  });
  const ports = { reset: Async(Input(UInt(nodes))), clocks: Async(Output(UInt(nodes))) };
  const network = Module(name, ports, (io) => mesh.build(io, (own) => instance(node.module, { name: own })));
  return withMesh(network, mesh);
}

const models = new WeakMap<object, () => TickModel>();

/**
 * Makes `nodes` clocks with no oscillator, which stay within a few edges of each other while up to `faults` nodes do
 * anything at all, and show each receiver something else: DARTS (Függer, "Analysis of On-Chip Fault-Tolerant Distributed
 * Algorithms"). It needs 3 × `faults` + 2 nodes. The wires set the frequency, and `ticksInFlight` multiplies it where
 * they are long.
 *
 * Each node has a bit of `reset` and of `clocks`. Reset all together, and release them within `bootSkew`: a node cannot
 * join later. `tickGeneratorBounds` gives the guarantees, and `clockLinksOf` the wires.
 */
export function FaultTolerantClockNetwork(options: FaultTolerantClockNetworkOptions = {}) {
  const name = 'FaultTolerantClockNetwork';
  checkOptionNames(name, options, ['nodes', 'faults', 'remoteWireDelay', 'bootSkew', 'wireJitter', ...JOIN_OPTIONS]);
  const node = buildTolerantNode(name, options);
  const bootSkew = delayRangeOf(options.bootSkew ?? '500ps', 'bootSkew').max;
  const jitter = options.wireJitter === undefined ? undefined : delayRangeOf(options.wireJitter, 'wireJitter').max;
  const network = networkOf(name, node, false, options);

  const measure = (): TickModel => {
    const { nodes, faults, join } = node;
    const [own, wires] = [join.delays(), wireDelaysOf(network)];
    const delays = { ...own, remote: sumOf(hullOf(wires), own.remote) };
    const wireJitter = jitter ?? Math.max(...[own.localWire, ...wires].map(spreadOf));
    return { nodes, faults, ticksInFlight: join.ticksInFlight, stages: join.stages, delays, bootSkew, wireJitter };
  };
  let model: TickModel | undefined;
  models.set(network, () => (model ??= measure()));
  if (!flagOr('unchecked', options.unchecked)) refuseBroken(name, tickGeneratorBounds(network).constraints);
  return network;
}

/**
 * The baseline of a `FaultTolerantClockNetwork`: each node ticks when the last tick of all has reached it. The skew is
 * at most the spread of the delay around that loop, and one dead node or wire stops every clock.
 */
export function WaitForAllClockNetwork(options: WaitForAllClockNetworkOptions = {}) {
  checkOptionNames('WaitForAllClockNetwork', options, ['nodes', 'remoteWireDelay', ...JOIN_OPTIONS]);
  const node = buildWaitingNode(options);
  checkJoin('WaitForAllClockNetwork', node.join, options);
  return networkOf('WaitForAllClockNetwork', node, true, options);
}

const KNOWN_DELAYS = ['remote', 'local', 'removal', 'flag', 'threshold'] as const;

/** Delays of the model that are known better than the netlist states them, as after layout. */
export type KnownTickDelays = Readonly<Partial<Record<(typeof KNOWN_DELAYS)[number], DelaySpan>>>;

/**
 * The constraints and guarantees of a `FaultTolerantClockNetwork`, or of the one that some options would give, from the
 * shortest and longest paths of its netlist. It lists a broken constraint, and does not refuse it. Times are in picoseconds.
 */
export function tickGeneratorBounds(
  network: Module | FaultTolerantClockNetworkOptions = {},
  known: KnownTickDelays = {},
): TickGeneratorBounds {
  checkOptionNames('tickGeneratorBounds', known, KNOWN_DELAYS);
  const design = isDesign('tickGeneratorBounds', network)
    ? network
    : FaultTolerantClockNetwork({ ...network, unchecked: true });
  const model =
    models.get(design)?.() ??
    refuseOption(`tickGeneratorBounds takes a FaultTolerantClockNetwork, not ${design.name}.`);
  const delays = { ...model.delays };
  for (const name of KNOWN_DELAYS) if (known[name] !== undefined) delays[name] = delayRangeOf(known[name], name);
  return tickBoundsOf({ ...model, delays });
}
