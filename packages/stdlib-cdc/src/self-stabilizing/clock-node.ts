import { instance, Module } from '@plesio/hdl-core';
import { NO_RESET } from './form.js';
import { planNode, QUICK_OPTIONS, type SelfStabilizingOptions, SLOW_OPTIONS } from './node-options.js';
import { pick } from './parameters.js';
import { SelfStabilizingPulseNode } from './pulse-node.js';
import { QuickCycleNode, quickPorts } from './quick-cycle-node.js';
import { IDENTITY, type NodeIdentity, pulsePorts } from './wires.js';

/**
 * One node of FATAL+: a `SelfStabilizingPulseNode` and a `QuickCycleNode` that pace each other. Join each `…Out` of
 * every node to the `…In` of every node, its own included. From any state, and with up to `faults` nodes doing anything,
 * the correct ones come to step `count` together, modulo `modulus`, with one `pulse` at each wrap. Their counts then
 * differ by at most 1. Bit 0 of `count` comes straight from a flip-flop, and is a clock. There is no reset.
 */
export function SelfStabilizingClockNode(options: SelfStabilizingOptions & NodeIdentity = {}) {
  const plan = planNode('SelfStabilizingClockNode', options, [...QUICK_OPTIONS, ...IDENTITY]);
  const Slow = SelfStabilizingPulseNode({ ...pick(options, [...SLOW_OPTIONS, ...IDENTITY]), timeouts: plan.timeouts });
  const Quick = QuickCycleNode(pick(options, QUICK_OPTIONS));

  return Module(
    'SelfStabilizingClockNode',
    { ...pulsePorts(plan), ...quickPorts(plan) },
    (io) => {
      const slow = instance(Slow);
      const quick = instance(Quick);
      slow.next.set(quick.next);
      quick.pulseStart.set(slow.pulseStart);

      slow.mainIn.set(io.mainIn);
      slow.initIn.set(io.initIn);
      slow.suppIn.set(io.suppIn);
      quick.quickIn.set(io.quickIn);
      io.mainOut.set(slow.mainOut);
      for (const port of ['initOut', 'suppOut', 'resync', 'pulse'] as const) io[port].set(slow[port]);
      for (const port of ['quickOut', 'quickPulse'] as const) io[port].set(quick[port]);
      io.count.set(quick.count);
    },
    NO_RESET,
  );
}
