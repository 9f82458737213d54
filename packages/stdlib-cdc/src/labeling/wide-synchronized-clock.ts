import {
  bitsFor,
  Bool,
  checkInteger,
  checkOptionNames,
  clockedBy,
  instance,
  Module,
  Output,
  RegNext,
  UInt,
} from '@plesio/hdl-core';
import { SelfStabilizingClockNode } from '../self-stabilizing/clock-node.js';
import { local, NO_RESET } from '../self-stabilizing/form.js';
import { planNode, QUICK_OPTIONS, type SelfStabilizingOptions } from '../self-stabilizing/node-options.js';
import { pick } from '../self-stabilizing/parameters.js';
import { quickPorts } from '../self-stabilizing/quick-cycle-node.js';
import { IDENTITY, type NodeIdentity, pulsePorts } from '../self-stabilizing/wires.js';
import { linesFrom } from './lock-step-link.js';
import { type LabelingOptions, planOf } from './plan.js';
import { RoundLabeler } from './round-labeler.js';

const CLOCK_OPTIONS = [...QUICK_OPTIONS, ...IDENTITY] as const;
const LABEL_OPTIONS = ['width', 'clockBit', 'consensus', 'phases'] as const;

export interface WideSynchronizedClockOptions
  extends SelfStabilizingOptions, NodeIdentity, Pick<LabelingOptions, (typeof LABEL_OPTIONS)[number]> {
  /** Registers behind each line of `labelIn`. By default 2. */
  readonly labelStages?: number;
}

/**
 * One node of a wide time base: a `SelfStabilizingClockNode` with a `RoundLabeler` on its `count`. Join each `…Out` of
 * every node to the `…In` of every node, its own included. A label's wire may take up to `maxDelay`. There is no reset.
 *
 * `now` is `label × modulus + count`, from a register. From the second wrap after the counts have come into step, it
 * goes up by 1 with each quick pulse, modulo 2^width × `modulus`, and differs by at most 1 among the correct nodes. It
 * follows `count` by a cycle or, in the hybrid form, changes as `quickPulse` falls. `modulus` is by default the least
 * that the label fits into.
 */
export function WideSynchronizedClock(options: WideSynchronizedClockOptions = {}) {
  checkOptionNames('WideSynchronizedClock', options, [...LABEL_OPTIONS, 'labelStages', ...CLOCK_OPTIONS]);
  const labeling = {
    ...pick(options, [...LABEL_OPTIONS, 'nodes', 'faults', 'modulus', 'powerUp', 'unchecked']),
    stages: checkInteger('labelStages', options.labelStages ?? 2, { min: 1, max: 16 }),
  };
  const { modulus, width } = planOf(labeling);
  const clocking = { ...pick(options, CLOCK_OPTIONS), modulus };
  const plan = planNode('WideSynchronizedClock', clocking, CLOCK_OPTIONS);
  const { form } = plan;
  const Clock = SelfStabilizingClockNode(clocking);
  const Labeler = RoundLabeler({ ...labeling, index: options.index ?? 0 });
  const Time = UInt(bitsFor((BigInt(modulus) << BigInt(width)) - 1n));
  const ports = {
    ...pulsePorts(plan),
    ...quickPorts(plan),
    labelIn: linesFrom(plan.system.nodes),
    labelOut: local(form, Output(Bool)),
    label: local(form, Output(UInt(width))),
    now: local(form, Output(Time)),
  };

  return Module(
    'WideSynchronizedClock',
    ports,
    (io) => {
      const clock = instance(Clock);
      clock.mainIn.set(io.mainIn);
      for (const port of ['initIn', 'suppIn', 'quickIn'] as const) clock[port].set(io[port]);
      for (const port of ['initOut', 'suppOut', 'quickOut', 'resync', 'pulse', 'quickPulse'] as const)
        io[port].set(clock[port]);
      io.mainOut.set(clock.mainOut);
      io.count.set(clock.count);

      const labeler = instance(Labeler);
      labeler.count.set(clock.count);
      labeler.rx.set(io.labelIn);
      io.labelOut.set(labeler.tx);
      io.label.set(labeler.label);

      // The label changes just after the count, so the sum is wrong for a moment at each wrap.
      const atWrap = labeler.label.mul(UInt(bitsFor(modulus)).of(modulus)).resize(Time.width);
      const domain = form.isHybrid ? clockedBy(clock.quickPulse, { edge: 'falling' }) : undefined;
      const sum = RegNext(atWrap.add(clock.count.resize(Time.width)), { domain, init: form.initOf(0) });
      io.now.set(sum);
    },
    NO_RESET,
  );
}
