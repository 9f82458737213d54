import {
  Async,
  checkOptionNames,
  Input,
  instance,
  Module,
  Output,
  parsePeriod,
  range,
  refuseOption,
  UInt,
} from '@plesio/hdl-core';
import { hullOf, refuseBroken, sumOf } from '../clockless/constraints.js';
import { flagOr } from '../payload.js';
import { crystalBoundsOf, type CrystalClockBounds } from './crystal-bounds.js';
import { buildCrystalNode, crystalNodeDelaysOf, type CrystalTickNodeOptions, NODE_OPTIONS } from './crystal-node.js';
import { type ClockWireDelay, isDesign, meshOf, wireDelaysOf, withMesh } from './mesh.js';

export interface RedundantCrystalClockOptions extends CrystalTickNodeOptions {
  /** Of all crystals, or of each. Only the constraints and bounds depend on it. */
  readonly frequency?: string | readonly string[];
  readonly remoteWireDelay?: ClockWireDelay;
}

function halfPeriodsOf(frequency: unknown, nodes: number): number[] {
  const all: readonly unknown[] = Array.isArray(frequency) ? frequency : range(nodes).map(() => frequency);
  if (all.length !== nodes) refuseOption(`frequency must list ${nodes} crystals, not ${all.length}.`);
  return all.map((each) => {
    const { numerator, denominator } = parsePeriod(each, 'frequency');
    return Number(numerator) / Number(denominator) / 2000;
  });
}

const calculators = new WeakMap<object, () => CrystalClockBounds>();

/**
 * Turns `nodes` free-running `crystals` into as many `clocks`, with a crystal's accuracy and a bounded skew, while up
 * to `faults` crystals or nodes do anything at all (Dür, Függer and Steininger, "Generation of a Fault-Tolerant Clock
 * through Redundant Crystal Oscillators"). It needs 3 × `faults` + 1 nodes. All follow the crystal that has `faults`
 * faster ones, and a node whose crystal has stopped goes on.
 *
 * The clocks are not edge-aligned, and they pause for about two periods when another crystal takes over. Reset all nodes
 * together: none can join later. `crystalClockBounds` gives the guarantees, and `clockLinksOf` the wires.
 */
export function RedundantCrystalClock(options: RedundantCrystalClockOptions = {}) {
  const name = 'RedundantCrystalClock';
  checkOptionNames(name, options, ['frequency', 'remoteWireDelay', ...NODE_OPTIONS]);
  const node = buildCrystalNode(name, options);
  const { nodes, faults, crystalDebt, minPulse, stopTime } = node;
  const halfPeriods = halfPeriodsOf(options.frequency ?? '50MHz', nodes);
  const mesh = meshOf({
    nodes,
    faults,
    stopTime,
    hearsItself: true,
    wireDelay: options.remoteWireDelay ?? ['950ps', '1050ps'],
    countersOf: (input) => [{ path: `counter${input}`, prefill: 0 }],
  });
  const inputs = Async(Input(UInt(nodes)));
  const network = Module(name, { reset: inputs, crystals: inputs, clocks: Async(Output(UInt(nodes))) }, (io) =>
    mesh.build(io, (own, index) => {
      const placed = instance(node.module, { name: own });
      placed.crystal.set(io.crystals.bit(index));
      return placed;
    }),
  );
  withMesh(network, mesh);

  const calculate = (): CrystalClockBounds => {
    const [{ local, relay, progress }, wire] = [crystalNodeDelaysOf(node), hullOf(wireDelaysOf(network))];
    const hops = { relayHop: sumOf(wire, relay), progressHop: sumOf(wire, progress) };
    return crystalBoundsOf({ nodes, faults, crystalDebt, minPulse, halfPeriods, local, ...hops });
  };
  let bounds: CrystalClockBounds | undefined;
  calculators.set(network, () => (bounds ??= calculate()));
  if (!flagOr('unchecked', options.unchecked)) refuseBroken(name, crystalClockBounds(network).constraints);
  return network;
}

/**
 * The constraints and guarantees of a `RedundantCrystalClock`, or of the one that some options would give, from the
 * shortest and longest paths of its netlist. It lists a broken constraint, and does not refuse it. Times are in picoseconds.
 */
export function crystalClockBounds(network: Module | RedundantCrystalClockOptions = {}): CrystalClockBounds {
  const design = isDesign('crystalClockBounds', network)
    ? network
    : RedundantCrystalClock({ ...network, unchecked: true });
  return (
    calculators.get(design)?.() ?? refuseOption(`crystalClockBounds takes a RedundantCrystalClock, not ${design.name}.`)
  );
}
