import { Async, Bool, Bundle, checkInteger, Input, Output, Vec } from '@plesio/hdl-core';
import { local } from './form.js';
import type { NodePlan } from './node-options.js';

export const MAIN_WIRES = ['accept', 'sleepWaking', 'propose', 'recover', 'join'] as const;

/** The main machine of a FATAL node as the others see it: one wire for each of five states, and none in the rest. */
const PulseNodeState = Bundle({ accept: Bool, sleepWaking: Bool, propose: Bool, recover: Bool, join: Bool });

/** Which node this is. */
export interface NodeIdentity {
  /** Its place in the inputs, from 0. */
  readonly index?: number;
  /** Of its random timer. Each node needs its own, which by default is `index` + 1. */
  readonly seed?: number;
}

export const IDENTITY = ['index', 'seed'] as const;

export function identityOf({ system }: NodePlan, given: NodeIdentity): Required<NodeIdentity> {
  const index = checkInteger('index', given.index ?? 0, { max: system.nodes - 1 });
  return { index, seed: checkInteger('seed', given.seed ?? index + 1, { min: 1, max: 2 ** 32 - 1 }) };
}

export const resyncPorts = ({ form, system }: NodePlan) => ({
  initIn: Async(Input(Vec(Bool, system.nodes))),
  initOut: local(form, Output(Bool)),
  suppIn: Async(Input(Vec(Bool, system.nodes))),
  suppOut: local(form, Output(Bool)),
  resync: local(form, Output(Bool)),
});

export const pulsePorts = (plan: NodePlan) => ({
  mainIn: Async(Input(Vec(PulseNodeState, plan.system.nodes))),
  mainOut: local(plan.form, Output(PulseNodeState)),
  ...resyncPorts(plan),
  pulse: local(plan.form, Output(Bool)),
});
