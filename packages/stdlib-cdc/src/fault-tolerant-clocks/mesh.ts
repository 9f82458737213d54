// What all networks of clock nodes share: a wire from each node to each, and a common start.
import {
  assert,
  type Bool,
  clockedBy,
  type Delay,
  delay,
  delayRangeOf,
  type Module,
  range,
  refuseOption,
  type UInt,
  withDomain,
  type WritableBool,
  type WritableUInt,
} from '@plesio/hdl-core';
import type { DelayInterval } from '../clockless/constraints.js';
import { declareFlushingReset } from '../clockless/contracts.js';
import { intervalBetween } from '../clockless/join-timing.js';
import { atLeast } from '../clockless/threshold-gate.js';
import { fromBits } from '../logic/bits.js';

/** One delay for all wires between nodes, or one for each. */
export type ClockWireDelay = Delay | ((from: number, to: number) => Delay);

/** The branch of one node's clock that leads to one receiver. Its paths count from the network's instance. */
export interface ClockLink {
  readonly from: number;
  readonly to: number;
  /** Such as `'wire0to1'`. A fault or a delay there reaches that receiver alone. */
  readonly wire: string;
  /** The receiver's `TickDifferenceCounter`s for this sender, each with the ticks that it holds at reset. */
  readonly counters: readonly { readonly path: string; readonly prefill: number }[];
}

export interface MeshPlan {
  readonly nodes: number;
  readonly faults: number;
  readonly wireDelay: ClockWireDelay;
  /** Whether a node has a wire to itself. */
  readonly hearsItself: boolean;
  /** Their paths inside a node, for one of its inputs. */
  readonly countersOf: (input: number) => ClockLink['counters'];
  /** The most time from a node's reset until its output is low, in picoseconds. */
  readonly stopTime: number;
}

export interface MeshNode {
  readonly reset: WritableBool;
  readonly peerTicks: Iterable<WritableBool>;
  readonly clock: Bool;
}

export interface Mesh {
  readonly links: readonly ClockLink[];
  /** `place` makes the instance of a node under the given name. */
  build(io: { reset: UInt; clocks: WritableUInt }, place: (name: string, index: number) => MeshNode): void;
}

export function meshOf({ nodes, faults, wireDelay, hearsItself, countersOf, stopTime }: MeshPlan): Mesh {
  const incoming = range(nodes).map((to) =>
    range(nodes)
      .filter((from) => hearsItself || from !== to)
      .map((from, input): ClockLink => {
        const counters = countersOf(input).map(({ path, prefill }) => ({ path: `node${to}.${path}`, prefill }));
        return { from, to, wire: `wire${from}to${to}`, counters };
      }),
  );
  const links = incoming.flat();
  const timeOf = ({ from, to }: ClockLink): Delay =>
    typeof wireDelay === 'function' ? wireDelay(from, to) : wireDelay;
  const times = incoming.map((own) => own.map(timeOf));
  const longest = Math.max(...times.flat().map((time) => delayRangeOf(time, 'remoteWireDelay').max));

  const build: Mesh['build'] = (io, place) => {
    declareFlushingReset(io.reset, stopTime, longest);
    // These still show the old levels at the instant of a release, which the assertion needs.
    const resets = range(nodes).map((index) => delay(io.reset.bit(index), '0ps', { name: `reset${index}` }));
    const placed = range(nodes).map((index) => place(`node${index}`, index));
    const isQuorumInReset = atLeast(resets, faults + 1);
    placed.forEach((node, to) => {
      const wires = incoming[to].map((link, input) =>
        delay(placed[link.from].clock, times[to][input], { name: link.wire }),
      );
      node.reset.set(resets[to]);
      [...node.peerTicks].forEach((input, index) => input.set(wires[index]));
      withDomain(clockedBy(io.reset.bit(to), { edge: 'falling' }), () =>
        assert(
          isQuorumInReset.and(atLeast(wires, faults + 1)).not(),
          'more nodes than may fail are still in reset with ticks at their inputs: release all within the delay of a wire',
        ),
      );
    });
    io.clocks.set(fromBits(placed.map(({ clock }) => clock)));
  };
  return { links, build };
}

const meshes = new WeakMap<Module, Mesh>();

export function withMesh<M extends Module>(network: M, mesh: Mesh): M {
  meshes.set(network, mesh);
  return network;
}

/** Every wire of a `FaultTolerantClockNetwork`, `WaitForAllClockNetwork` or `RedundantCrystalClock`, to put faults or delays on. */
export const clockLinksOf = (network: Module): readonly ClockLink[] =>
  meshes.get(network)?.links ??
  refuseOption('clockLinksOf takes a clock network, such as FaultTolerantClockNetwork().');

export const wireDelaysOf = (network: Module): DelayInterval[] =>
  clockLinksOf(network).map(({ from, wire }) => intervalBetween(network, `node${from}.clock`, wire));

/** A calculator takes a network or its options. */
export function isDesign(owner: string, given: Module | object): given is Module {
  const value: unknown = given;
  if (typeof value !== 'object' || value === null)
    refuseOption(`${owner} takes a network, or its options as an object.`);
  return 'ports' in given;
}
