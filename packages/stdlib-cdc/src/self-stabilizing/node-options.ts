import { checkInteger, checkOptionNames, refuseOption } from '@plesio/hdl-core';
import { thresholdGateCost, type ThresholdGateOptions } from '../clockless/threshold-gate.js';
import { STAGE_RANGE } from '../synchronizers/chain.js';
import { type Form, formOf, type MachineFormOptions, requireBelow } from './form.js';
import { QUICK_PARAMETERS, SLOW_PARAMETERS, type System, systemOf } from './parameters.js';
import { type PulseTimeoutOptions, type PulseTimeouts, timeoutsFor } from './timeouts.js';
import type { TableTransition } from './transition-table.js';

/** What all nodes of one FATAL+ system must have in common. */
export interface SelfStabilizingOptions extends PulseTimeoutOptions, MachineFormOptions {
  /** Of each synchronizer in the clocked form. By default 2. */
  readonly stages?: number;
  /** For a negative control: it is given each row of each table, and returns it, another, or nothing. It needs `unchecked`. */
  readonly rewrite?: (row: TableTransition) => TableTransition | undefined;
}

/** The options of a block that has no quick cycle. */
export type SlowPulseOptions = Omit<SelfStabilizingOptions, (typeof QUICK_PARAMETERS)[number]>;

export const SLOW_OPTIONS = [
  ...SLOW_PARAMETERS,
  'timeouts',
  'form',
  'stages',
  'gateDelay',
  'powerUp',
  'rewrite',
] as const;
export const QUICK_OPTIONS = [...SLOW_OPTIONS, ...QUICK_PARAMETERS] as const;
export const DEFAULT_MODULUS = 64;

/** A node's options, checked and with all that follows from them. */
export interface NodePlan {
  readonly options: SelfStabilizingOptions;
  readonly system: System;
  readonly timeouts: PulseTimeouts;
  readonly form: Form;
  readonly stages: number;
  /** The fewest cycles in a state: two periods of the slowest receiver. */
  readonly dwell: number;
  readonly thresholdStyle: ThresholdGateOptions['style'];
  /** In ticks, from a node's input to its changed output. The rest of a delay bound is left for the wire. */
  readonly latency: readonly [least: number, most: number];
}

/** So many inputs fit one look-up table, which has no hazard while one of them changes. */
const LOOK_UP_INPUTS = 4;
const HYBRID_CYCLES = 2.5;

function hybridLatency(form: Form, thresholdDepth: number): NodePlan['latency'] {
  const gate = form.slowestGate / form.tick;
  const cycle = 1 / form.driftRatio;
  requireBelow(form, 'H2, a flag, a threshold and a guard < the shortest cycle', (thresholdDepth + 2) * gate, cycle);
  requireBelow(form, "H3, half a tick, to stop a timer's oscillator < the shortest cycle", 0.5, cycle);
  // A timer is half a cycle late. The gates are a flag, a threshold, a request and the one that wakes the ring.
  return [HYBRID_CYCLES * cycle, HYBRID_CYCLES + 0.5 + (thresholdDepth + 3) * gate];
}

export function planNode(owner: string, given: SelfStabilizingOptions, names: readonly string[]): NodePlan {
  checkOptionNames(owner, given, names);
  const options = names.includes('modulus') ? { ...given, modulus: given.modulus ?? DEFAULT_MODULUS } : given;
  const [system, form] = [systemOf(options), formOf(options)];
  const { nodes, faults, driftRatio, unchecked } = system;
  if (options.rewrite !== undefined && !(unchecked && typeof options.rewrite === 'function'))
    refuseOption('rewrite must be a function. It changes the protocol, so it needs unchecked: true.');
  const idle = form.isHybrid ? 'stages' : 'gateDelay';
  if (options[idle] !== undefined)
    refuseOption(`${idle} has no effect in the ${form.isHybrid ? 'hybrid' : 'clocked'} form.`);

  const stages = checkInteger('stages', options.stages ?? 2, STAGE_RANGE);
  const dwell = Math.ceil(2 * driftRatio);
  const thresholdStyle = nodes <= LOOK_UP_INPUTS ? 'single' : 'odd-even';
  const depthOf = (threshold: number): number =>
    thresholdGateCost({ inputs: nodes, threshold, style: thresholdStyle }).depth;
  const latency: NodePlan['latency'] = form.isHybrid
    ? hybridLatency(form, Math.max(depthOf(faults + 1), depthOf(nodes - faults)))
    : [stages / driftRatio, Math.max(stages + 1, dwell)];
  requireBelow(form, "L1, a node's latency < maxDelay", latency[1], system.maxDelay);
  if (system.modulus !== undefined)
    requireBelow(form, "L2, a node's latency < maxQuickDelay", latency[1], system.maxQuickDelay);

  const timeouts = timeoutsFor(system, options.timeouts);
  return { options, system, timeouts, form, stages, dwell, thresholdStyle, latency };
}
