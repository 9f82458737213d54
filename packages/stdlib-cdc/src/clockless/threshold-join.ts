import {
  Async,
  Bool,
  checkChoice,
  checkInteger,
  checkOptionNames,
  type Delay,
  delay,
  delayRangeOf,
  Input,
  instance,
  Module,
  Output,
  range,
  refuseOption,
  Vec,
} from '@plesio/hdl-core';
import { flagOr } from '../payload.js';
import { refuseBroken, spreadOf } from './constraints.js';
import { declareFlushingReset } from './contracts.js';
import { joinConstraintsOf, type JoinDelays, joinDelaysOf } from './join-timing.js';
import { ThresholdGate, thresholdGateCost } from './threshold-gate.js';
import type { ThresholdStyle } from './threshold-network.js';
import { TickDifferenceCounter } from './tick-difference-counter.js';
import { type Flags, tickByRules } from './tick-rules.js';
import { MOST_STAGES } from './transition-pipeline.js';

/** The gates of a block that makes ticks by thresholds. */
export interface TickGateOptions {
  readonly cElementDelay?: Delay;
  /** Of the gates that compare the pipelines. */
  readonly flagDelay?: Delay;
  readonly thresholdStyle?: 'single' | Exclude<ThresholdStyle, 'popcount'>;
  /** Of each gate in a `ThresholdGate`. */
  readonly thresholdDelay?: Delay;
  /** Of the gates that merge the rules. */
  readonly orDelay?: Delay;
  /** Builds it even if it breaks a constraint, as a negative control. */
  readonly unchecked?: boolean;
}

export interface JoinCircuitOptions extends TickGateOptions {
  /** Of each pipeline. By default `ticksInFlight` + 4, and `ticksInFlight` more in a node for two faults or more. */
  readonly stages?: number;
  /** How many ticks it may run ahead of its inputs. */
  readonly ticksInFlight?: number;
  /** From its output back to each counter. */
  readonly localWireDelay?: Delay;
}

export interface ThresholdJoinOptions extends JoinCircuitOptions {
  readonly inputs?: number;
  /** By default it lets f inputs be silent, for the greatest f with 3f + 1 ≤ `inputs`. */
  readonly advanceThreshold?: number | 'none';
  /** By default f + 1. */
  readonly catchUpThreshold?: number | 'none';
}

export const GATE_OPTIONS = ['cElementDelay', 'flagDelay', 'thresholdStyle', 'thresholdDelay', 'orDelay', 'unchecked'];
export const JOIN_OPTIONS = ['stages', 'ticksInFlight', 'localWireDelay', ...GATE_OPTIONS];
export const MONOTONE_STYLES = ['single', 'sum-of-products', 'odd-even', 'bitonic'] as const;
export const MOST_JOINED = 64;
export const MOST_IN_FLIGHT = 64;

export interface BuiltJoin {
  readonly module: Module<ReturnType<typeof portsOf>>;
  readonly stages: number;
  readonly ticksInFlight: number;
  /** The names of the counters of an input, each with the ticks that it holds at reset. */
  readonly countersOf: (input: number) => { name: string; prefill: number }[];
  readonly delays: () => JoinDelays;
}

const portsOf = (inputs: number) => ({
  reset: Async(Input(Bool)),
  requests: Async(Input(Vec(Bool, inputs))),
  tick: Async(Output(Bool)),
});

/** The circuit, with no look at its timing. */
export function buildJoin(options: ThresholdJoinOptions): BuiltJoin {
  const inputs = checkInteger('inputs', options.inputs ?? 4, { min: 1, max: MOST_JOINED });
  const ticksInFlight = checkInteger('ticksInFlight', options.ticksInFlight ?? 0, { max: MOST_IN_FLIGHT });
  const stages = checkInteger('stages', options.stages ?? ticksInFlight + 4, { min: 2, max: MOST_STAGES });
  if (ticksInFlight > stages) refuseOption(`${stages} stages cannot hold ${ticksInFlight} ticksInFlight.`);
  const { cElementDelay = ['40ps', '50ps'], flagDelay = ['80ps', '100ps'], orDelay = ['40ps', '50ps'] } = options;
  const { thresholdDelay = ['200ps', '250ps'], localWireDelay = ['100ps', '130ps'] } = options;
  const style = checkChoice('thresholdStyle', options.thresholdStyle ?? 'single', MONOTONE_STYLES);
  const given = { cElementDelay, flagDelay, orDelay, thresholdDelay, localWireDelay };
  const [element, flag, merge, level, wire] = Object.entries(given).map(([name, each]) => delayRangeOf(each, name).max);

  const faults = Math.floor((inputs - 1) / 3);
  const { advanceThreshold = inputs - faults, catchUpThreshold = faults + 1 } = options;
  const [advance, catchUp] = Object.entries({ advanceThreshold, catchUpThreshold }).map(([name, least]) => {
    if (least === 'none') return undefined;
    const threshold = checkInteger(name, least, { min: 1, max: inputs });
    const own = { inputs, threshold, style, delay: thresholdDelay };
    return { threshold: ThresholdGate(own), depth: thresholdGateCost(own).depth };
  });
  if (!advance && !catchUp) refuseOption("advanceThreshold and catchUpThreshold cannot both be 'none'.");

  // Only the advance rule may count ticks that have not come, so with those in flight each rule needs its own counter.
  const prefills = [advance ? ticksInFlight : 0, ...(advance && catchUp && ticksInFlight > 0 ? [0] : [])];
  const kinds = prefills.map((prefill) =>
    TickDifferenceCounter({ remoteStages: stages, prefill, cElementDelay, flagDelay }),
  );
  const countersOf: BuiltJoin['countersOf'] = (input) =>
    prefills.map((prefill, kind) => ({ name: `${['counter', 'catchUpCounter'][kind]}${input}`, prefill }));

  const module = Module('ThresholdJoin', portsOf(inputs), ({ reset, requests, tick }) => {
    const depth = Math.max(advance?.depth ?? 0, catchUp?.depth ?? 0);
    declareFlushingReset(reset, element, wire, flag, depth * level, merge);
    const counters = range(inputs).map((input) => {
      const feedback = delay(tick, localWireDelay, { name: `feedback${input}` });
      return countersOf(input).map(({ name }, kind): Flags => {
        const counter = instance(kinds[kind], { name });
        counter.reset.set(reset);
        counter.remoteTick.set(requests[input]);
        counter.localTick.set(feedback);
        return counter;
      });
    });
    const rules = {
      advance: advance && { ...advance, counters: counters.map((own) => own[0]) },
      catchUp: catchUp && { ...catchUp, counters: counters.map((own) => own[own.length - 1]) },
    };
    tick.set(tickByRules({ ...rules, reset, orDelay, cElementDelay }));
  });

  const rules = (['advance', 'catchUp'] as const).filter((rule) => ({ advance, catchUp })[rule]);
  let delays: JoinDelays | undefined;
  const measure = (): JoinDelays => (delays ??= joinDelaysOf(module, { inputs, stages, rules }));
  return { module, stages, ticksInFlight, countersOf, delays: measure };
}

export function checkJoin(owner: string, join: BuiltJoin, { unchecked }: TickGateOptions): void {
  if (!flagOr('unchecked', unchecked))
    refuseBroken(owner, joinConstraintsOf(join.delays(), spreadOf(join.delays().localWire)));
}

/**
 * Merges two-phase `requests` into one `tick`, and goes on when some of them die or misbehave: the General Join of
 * Függer, "Analysis of On-Chip Fault-Tolerant Distributed Algorithms". A tick is an edge of either direction.
 *
 * Having sent tick k, it sends the next when `advanceThreshold` inputs have delivered tick k − `ticksInFlight`, or when
 * `catchUpThreshold` inputs have delivered tick k + 1. So the first tick follows reset unprompted, unless there is no
 * advance rule. Nothing is acknowledged: an input that is to count must not tick faster than the join can, nor lead or
 * lag by more than `stages` + 1 ticks.
 */
export function ThresholdJoin(options: ThresholdJoinOptions = {}) {
  checkOptionNames('ThresholdJoin', options, ['inputs', 'advanceThreshold', 'catchUpThreshold', ...JOIN_OPTIONS]);
  const join = buildJoin(options);
  checkJoin('ThresholdJoin', join, options);
  return join.module;
}
