import {
  Async,
  Bool,
  clockedBy,
  delay,
  exempt,
  Input,
  log2Ceil,
  Module,
  mux,
  Output,
  Reg,
  RegNext,
  UInt,
  Vec,
  when,
  withDomain,
} from '@plesio/hdl-core';
import { type Form, isRare, local, NO_RESET } from './form.js';
import {
  DEFAULT_MODULUS,
  type NodePlan,
  planNode,
  QUICK_OPTIONS,
  type SelfStabilizingOptions,
} from './node-options.js';
import { Parts } from './parts.js';
import { QUICK_TABLE } from './tables.js';

export const countTypeOf = ({ system }: NodePlan) => UInt(log2Ceil(system.modulus ?? DEFAULT_MODULUS));

export const quickPorts = (plan: NodePlan) => ({
  quickIn: Async(Input(Vec(Bool, plan.system.nodes))),
  quickOut: local(plan.form, Output(Bool)),
  quickPulse: local(plan.form, Output(Bool)),
  count: local(plan.form, Output(countTypeOf(plan))),
});

interface Counter {
  readonly count: UInt;
  /** The latest step has led from M − 1 to 0. */
  readonly hasWrapped: Bool;
}

function clockedCounter({ initOf }: Form, modulus: number, pulseStart: Bool, isForced: Bool): Counter {
  const value = Reg(UInt(log2Ceil(modulus)), { init: initOf(0) });
  const hasWrapped = Reg(Bool, { init: initOf(false) });
  const steps = RegNext(pulseStart, { init: initOf(false) });
  when(isForced.or(steps), () => {
    const isLast = value.ge(modulus - 1);
    value.set(mux(isForced.or(isLast), 0, value.add(1)));
    hasWrapped.set(isLast.and(isForced.not()));
  });
  return { count: value, hasWrapped };
}

function hybridCounter({ tick }: Form, modulus: number, pulse: Bool, isForced: Bool): Counter {
  const counting = clockedBy(pulse, { resetWhen: isForced });
  const value = Reg(UInt(log2Ceil(modulus)), { reset: 0, domain: counting });
  const isLast = value.ge(modulus - 1);
  value.set(mux(isLast, 0, value.add(1)));
  const hasWrapped = RegNext(isLast, { reset: false, domain: counting });
  withDomain(clockedBy(pulse), () => {
    const wasForced = delay(isForced, `${tick}fs`, { init: false });
    exempt('reset-release', {
      to: [value, hasWrapped],
      reason: 'a forced quick cycle waits in its pulse, and takes three transitions to the next',
      holds: isRare(wasForced.and(isForced.not())),
    });
  });
  return { count: value, hasWrapped };
}

/**
 * The fast layer of a FATAL+ node, after Hofstätter, "Solving the Labeling Problem". The nodes raise `quickPulse`
 * together, and `count` then steps modulo `modulus`. Its bits come straight from flip-flops.
 *
 * It recovers only through the slow pulse: `pulseStart` drives it into its pulse and holds `count` at 0 for T2⁺. `next`
 * is high from the wrap of `count` until then, and asks for that slow pulse.
 */
export function QuickCycleNode(options: SelfStabilizingOptions = {}) {
  const plan = planNode('QuickCycleNode', options, QUICK_OPTIONS);
  const { timeouts, form } = plan;
  const { modulus = DEFAULT_MODULUS } = plan.system;

  return Module(
    'QuickCycleNode',
    { ...quickPorts(plan), pulseStart: local(form, Input(Bool)), next: local(form, Output(Bool)) },
    (io) => {
      const parts = new Parts(plan);
      const { effects, outputs, guardWith } = parts.machine('cycle', QUICK_TABLE);
      const live = parts.receive(['propose'], outputs, () => [...io.quickIn]);
      const propose = parts.flags('proposeFlags', live.propose, effects.clearPropose);
      const isFree = parts.timer('t2Quick', timeouts.t2Quick, io.pulseStart);
      guardWith({
        t1Quick: parts.timer('t1Quick', timeouts.t1Quick, effects.restartT1Quick),
        t2Quick: isFree,
        t3Quick: parts.timer('t3Quick', timeouts.t3Quick, effects.restartT3Quick),
        somePropose: parts.some(propose),
        mostPropose: parts.most(propose),
      });

      const { count, hasWrapped } = form.isHybrid
        ? hybridCounter(form, modulus, outputs.accept, isFree.not())
        : clockedCounter(form, modulus, effects.restartT1Quick, isFree.not());
      io.quickOut.set(outputs.propose);
      io.quickPulse.set(outputs.accept);
      io.count.set(count);
      io.next.set(hasWrapped);
    },
    NO_RESET,
  );
}
