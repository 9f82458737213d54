// The results of Dür, Függer and Steininger, "Generation of a Fault-Tolerant Clock through Redundant Crystal Oscillators".
import {
  constraint,
  type DelayInterval,
  hullOf,
  rounded,
  spreadOf,
  sumOf,
  type TickConstraint,
} from '../clockless/constraints.js';
import { localConstraintsOf } from './crystal-node.js';
import { sizeConstraintOf } from './tick-generator.js';

export interface CrystalModel {
  readonly nodes: number;
  readonly faults: number;
  readonly crystalDebt: number;
  readonly minPulse: number;
  /** Π, by node. */
  readonly halfPeriods: readonly number[];
  /** δ: from a node's tick to its next, if nothing else holds that up. */
  readonly local: DelayInterval;
  /** From a node's tick to one that it causes at another, by the relay rule and by the progress rule. */
  readonly relayHop: DelayInterval;
  readonly progressHop: DelayInterval;
}

/** What holds for the correct nodes while no constraint is broken. Times are in picoseconds, and a tick is an edge of either direction. */
export interface CrystalClockBounds extends CrystalModel {
  readonly constraints: readonly TickConstraint[];
  /** The names of those that do not hold. */
  readonly broken: readonly string[];
  /** Δ: either hop. Its least is also that from the first tick k to the first tick k + 1. */
  readonly remote: DelayInterval;
  /** The least time between two ticks of a node, and so the shortest pulse. */
  readonly minSpacing: number;
  /** The most time from the first tick k + 1 to the last tick k. */
  readonly quasiSimultaneity: number;
  /** The most time from the last tick k to the last tick k + 1. */
  readonly progress: number;
  /** The most time from the first to the last tick of one number. */
  readonly skew: number;
  /** With no fault, all follow this node's crystal, which has `faults` faster ones. */
  readonly leader: number;
  readonly halfPeriod: number;
  /** By this much the nodes with faster crystals tick before the leader. Those with slower ones follow it by `relayHop`. */
  readonly lead: DelayInterval;
  /**
   * The longest pulse when a crystal stops and the next one takes over. It is the paper's Hmax plus about a local delay,
   * since the new leader's crystal may lose an edge until its node's last tick has come back.
   */
  readonly longestPulse: number;
}

export function crystalBoundsOf(model: CrystalModel): CrystalClockBounds {
  const { nodes, faults, crystalDebt, minPulse, halfPeriods, local, relayHop, progressHop } = model;
  const remote = hullOf([relayHop, progressHop]);
  const ranking = [...halfPeriods.keys()].sort((one, other) => halfPeriods[one] - halfPeriods[other]);
  const [fastest, halfPeriod, next, slowest] = [0, faults, faults + 1, nodes - 1].map((at) => halfPeriods[ranking[at]]);
  const loop = sumOf(relayHop, progressHop);
  const quasiSimultaneity = rounded(spreadOf(remote) + local.max);
  const progress = Math.max(remote.max, (crystalDebt + 2) * slowest);
  const constraints = [
    sizeConstraintOf(nodes, faults, 1),
    ...localConstraintsOf(local, minPulse),
    constraint('locality', 'a node counts its own tick before any peer does', [local.max, '≤', remote.min]),
    constraint('pace', 'two hops fit into half a period of a crystal', [loop.max, '<', fastest]),
  ];
  return {
    ...model,
    constraints,
    broken: constraints.filter(({ holds }) => !holds).map(({ name }) => name),
    remote,
    minSpacing: local.min,
    quasiSimultaneity,
    progress,
    skew: quasiSimultaneity + progress,
    leader: ranking[faults],
    halfPeriod,
    lead: { min: halfPeriod - loop.max, max: halfPeriod - loop.min },
    longestPulse: (crystalDebt + 1) * next + halfPeriod + 2 * relayHop.max + local.max - loop.min,
  };
}
