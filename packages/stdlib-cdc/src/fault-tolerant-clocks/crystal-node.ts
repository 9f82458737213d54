import {
  Async,
  Bool,
  checkChoice,
  checkInteger,
  checkOptionNames,
  type Delay,
  delayLine,
  delayRangeOf,
  Input,
  instance,
  Module,
  Output,
  range,
  Vec,
} from '@plesio/hdl-core';
import { constraint, type DelayInterval, refuseBroken, sumOf, type TickConstraint } from '../clockless/constraints.js';
import { declareFlushingReset } from '../clockless/contracts.js';
import { intervalBetween } from '../clockless/join-timing.js';
import { ThresholdGate, thresholdGateCost } from '../clockless/threshold-gate.js';
import { GATE_OPTIONS, MONOTONE_STYLES, type TickGateOptions } from '../clockless/threshold-join.js';
import { TickDifferenceCounter } from '../clockless/tick-difference-counter.js';
import { type Flags, tickByRules } from '../clockless/tick-rules.js';
import { flagOr } from '../payload.js';
import { sizesOf } from './tick-generator.js';

export interface CrystalTickNodeOptions extends TickGateOptions {
  readonly nodes?: number;
  /** How many crystals or nodes may be Byzantine. */
  readonly faults?: number;
  /** Of the delay line from its output back to its counters, which stretches the shortest pulse. */
  readonly holdDelay?: Delay;
  /** No pulse may be shorter. */
  readonly minPulse?: string;
  /** How many ticks a crystal can owe when the others pull its node along. Each lengthens the pause at a hand-over. */
  readonly crystalDebt?: number;
  /** Without the crystal, gates and wires set the frequency. */
  readonly useCrystal?: boolean;
}

export const NODE_OPTIONS = ['nodes', 'faults', 'holdDelay', 'minPulse', 'crystalDebt', 'useCrystal', ...GATE_OPTIONS];

/** Up to the tick that they can cause, in picoseconds. */
export interface CrystalNodeDelays {
  /** From the node's own tick. */
  readonly local: DelayInterval;
  /** From a peer's tick at its input, by the relay rule and by the progress rule. */
  readonly relay: DelayInterval;
  readonly progress: DelayInterval;
}

export interface BuiltCrystalNode {
  readonly module: Module<ReturnType<typeof portsOf>>;
  readonly nodes: number;
  readonly faults: number;
  readonly crystalDebt: number;
  readonly minPulse: number;
  readonly stopTime: number;
}

const IN = Async(Input(Bool));
const portsOf = (nodes: number) => ({
  reset: IN,
  crystal: IN,
  peerTicks: Async(Input(Vec(Bool, nodes))),
  clock: Async(Output(Bool)),
});

export function buildCrystalNode(owner: string, options: CrystalTickNodeOptions): BuiltCrystalNode {
  const { nodes, faults } = sizesOf(owner, options, 1);
  checkInteger('faults', faults, { min: 1 });
  const crystalDebt = checkInteger('crystalDebt', options.crystalDebt ?? 2, { min: 2, max: 16 });
  const useCrystal = checkChoice('useCrystal', options.useCrystal ?? true, [true, false]);
  const style = checkChoice('thresholdStyle', options.thresholdStyle ?? 'single', MONOTONE_STYLES);
  const { cElementDelay = ['55ps', '65ps'], flagDelay = ['35ps', '45ps'], orDelay = ['35ps', '45ps'] } = options;
  const { thresholdDelay = ['55ps', '65ps'], holdDelay = ['780ps', '820ps'], minPulse = '0ps' } = options;
  const given = { cElementDelay, flagDelay, orDelay, thresholdDelay, holdDelay, minPulse };
  const [element, flag, merge, level, line, pulse] = Object.entries(given).map(
    ([name, each]) => delayRangeOf(each, name).max,
  );

  const gates = { removal: 'together', cElementDelay, flagDelay } as const;
  const PeerCounter = TickDifferenceCounter({ ...gates, remoteStages: 2, localStages: 1 });
  const CrystalCounter = TickDifferenceCounter({ ...gates, remoteStages: 1, localStages: crystalDebt - 1 });
  const rules = [2 * faults + 1, faults + 1].map((threshold) => ({ inputs: nodes, threshold, style }));
  const [Progress, Relay] = rules.map((rule) => ThresholdGate({ ...rule, delay: thresholdDelay }));
  const depth = Math.max(...rules.map((rule) => thresholdGateCost(rule).depth));

  const module = Module('CrystalTickNode', portsOf(nodes), ({ reset, crystal, peerTicks, clock }) => {
    declareFlushingReset(reset, element, line, flag, depth * level, merge);
    const held = delayLine(clock, holdDelay, { name: 'hold' });
    const count = (kind: typeof PeerCounter, ticks: Bool, name: string): Flags => {
      const counter = instance(kind, { name });
      counter.reset.set(reset);
      counter.remoteTick.set(ticks);
      counter.localTick.set(held);
      return counter;
    };
    const counters = range(nodes).map((peer) => count(PeerCounter, peerTicks[peer], `counter${peer}`));
    const pace = useCrystal ? count(CrystalCounter, crystal, 'crystalCounter') : undefined;
    const advance = { threshold: Progress, counters, pace };
    clock.set(tickByRules({ advance, catchUp: { threshold: Relay, counters }, reset, orDelay, cElementDelay }));
  });
  return { module, nodes, faults, crystalDebt, minPulse: pulse, stopTime: element };
}

export function crystalNodeDelaysOf({ module }: BuiltCrystalNode): CrystalNodeDelays {
  const between = (from: string, to: string, ...avoiding: string[]): DelayInterval =>
    intervalBetween(module, from, to, ['clock', ...avoiding]);
  const [remoteEnd, removed] = ['counter0.remote.element1', 'counter0.removed'];
  const thresholdsOf = (rule: string): DelayInterval => between(`${rule}Even.in`, 'clock');
  const flag = between(removed, 'counter0.geqEven', 'counter0.local.element0');
  const relay = sumOf(flag, thresholdsOf('catchUp'));
  const progress = sumOf(flag, thresholdsOf('advance'));
  return {
    // At the most, a tick that was waiting must first move up to the end of its pipeline.
    local: {
      min: between('clock', removed).min + Math.min(relay.min, progress.min),
      max: between('clock', remoteEnd).max + Math.max(relay.max, progress.max),
    },
    relay: sumOf(between('peerTicks_0', remoteEnd), relay),
    progress: sumOf(between('peerTicks_0', removed), progress),
  };
}

export const localConstraintsOf = (local: DelayInterval, minPulse: number): TickConstraint[] => [
  constraint('interlock', 'the slowest local delay is below two of the fastest', [local.max, '<', 2 * local.min]),
  constraint('pulse', 'the local delay covers minPulse', [minPulse, '≤', local.min]),
];

/**
 * One node of a `RedundantCrystalClock`, for a design that lays the wires itself. `peerTicks` takes the `clock` of every
 * node, its own included. It ticks when its crystal has and 2 × `faults` + 1 nodes are level with it, or when
 * `faults` + 1 are ahead. The constraints that involve the wires are left to `crystalClockBounds`.
 */
export function CrystalTickNode(options: CrystalTickNodeOptions = {}) {
  checkOptionNames('CrystalTickNode', options, NODE_OPTIONS);
  const node = buildCrystalNode('CrystalTickNode', options);
  if (!flagOr('unchecked', options.unchecked))
    refuseBroken('CrystalTickNode', localConstraintsOf(crystalNodeDelaysOf(node).local, node.minPulse));
  return node.module;
}
