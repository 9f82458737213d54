import { Async, Bool, checkInteger, checkOptionNames, Input, instance, Module, Output, Vec } from '@plesio/hdl-core';
import { constraint, refuseBroken, type TickConstraint } from '../clockless/constraints.js';
import {
  buildJoin,
  type BuiltJoin,
  checkJoin,
  JOIN_OPTIONS,
  type JoinCircuitOptions,
  MOST_IN_FLIGHT,
  MOST_JOINED,
} from '../clockless/threshold-join.js';
import { flagOr } from '../payload.js';

export interface WaitForAllTickGeneratorOptions extends JoinCircuitOptions {
  readonly nodes?: number;
}

export interface FaultTolerantTickGeneratorOptions extends WaitForAllTickGeneratorOptions {
  /** How many nodes may be Byzantine. */
  readonly faults?: number;
}

export interface BuiltNode {
  readonly module: ReturnType<typeof nodeAround>;
  readonly join: BuiltJoin;
  readonly nodes: number;
  readonly faults: number;
}

function nodeAround(name: string, peers: number, { module }: BuiltJoin) {
  const ports = { reset: Async(Input(Bool)), peerTicks: Async(Input(Vec(Bool, peers))), clock: Async(Output(Bool)) };
  return Module(name, ports, (io) => {
    const join = instance(module, { name: 'join' });
    join.reset.set(io.reset);
    join.requests.set(io.peerTicks);
    io.clock.set(join.tick);
  });
}

export const sizeConstraintOf = (nodes: number, faults: number, spare: number): TickConstraint =>
  constraint('size', `nodes ≥ 3 × faults + ${spare}`, [3 * faults + spare, '≤', nodes], 'nodes');

/** With fewer inputs than its threshold, not even an unchecked node can be built. */
export function sizesOf(
  owner: string,
  options: Pick<FaultTolerantTickGeneratorOptions, 'nodes' | 'faults' | 'unchecked'>,
  spare: 1 | 2,
): { nodes: number; faults: number } {
  const nodes = checkInteger('nodes', options.nodes ?? 3 + spare, { min: 2, max: MOST_JOINED });
  const faults = checkInteger('faults', options.faults ?? 1);
  const isBuildable = nodes >= 2 * faults + spare;
  if (isBuildable && flagOr('unchecked', options.unchecked)) return { nodes, faults };
  if (options.unchecked === true) checkInteger('nodes', nodes, { min: 2 * faults + spare });
  refuseBroken(owner, [sizeConstraintOf(nodes, faults, spare)]);
  return { nodes, faults };
}

export function buildTolerantNode(owner: string, options: FaultTolerantTickGeneratorOptions): BuiltNode {
  const { nodes, faults } = sizesOf(owner, options, 2);
  const thresholds = { advanceThreshold: 2 * faults + 1, catchUpThreshold: faults + 1 };
  // With two faults or more, a laggard can fall a whole burst behind.
  const ahead = checkInteger('ticksInFlight', options.ticksInFlight ?? 0, { max: MOST_IN_FLIGHT });
  const stages = options.stages ?? (faults < 2 ? ahead : 2 * ahead) + 4;
  const join = buildJoin({ ...options, stages, inputs: nodes - 1, ...thresholds });
  return { module: nodeAround('FaultTolerantTickGenerator', nodes - 1, join), join, nodes, faults };
}

export function buildWaitingNode(options: WaitForAllTickGeneratorOptions): BuiltNode {
  const nodes = checkInteger('nodes', options.nodes ?? 5, { min: 1, max: MOST_JOINED });
  const join = buildJoin({ ...options, inputs: nodes, advanceThreshold: nodes, catchUpThreshold: 'none' });
  return { module: nodeAround('WaitForAllTickGenerator', nodes, join), join, nodes, faults: 0 };
}

/**
 * One node of a `FaultTolerantClockNetwork`, for a design that lays the wires itself. `peerTicks` takes the `clock` of
 * every other node. It is a `ThresholdJoin` that advances on 2 × `faults` + 1 peers and catches up on `faults` + 1.
 * The constraints that involve the wires are left to `tickGeneratorBounds`.
 */
export function FaultTolerantTickGenerator(options: FaultTolerantTickGeneratorOptions = {}) {
  checkOptionNames('FaultTolerantTickGenerator', options, ['nodes', 'faults', ...JOIN_OPTIONS]);
  const { module, join } = buildTolerantNode('FaultTolerantTickGenerator', options);
  checkJoin('FaultTolerantTickGenerator', join, options);
  return module;
}

/** One node of a `WaitForAllClockNetwork`. `peerTicks` takes the `clock` of every node, its own included. */
export function WaitForAllTickGenerator(options: WaitForAllTickGeneratorOptions = {}) {
  checkOptionNames('WaitForAllTickGenerator', options, ['nodes', ...JOIN_OPTIONS]);
  const { module, join } = buildWaitingNode(options);
  checkJoin('WaitForAllTickGenerator', join, options);
  return module;
}
