import {
  type AnySignal,
  Async,
  Bool,
  delay,
  type DelaySpan,
  Domain,
  type DomainPorts,
  instance,
  Module,
  Output,
  range,
  refuseOption,
  type Signal,
  type TypeOf,
  UInt,
} from '@plesio/hdl-core';
import { fromBits } from '../logic/bits.js';
import { SelfStabilizingClockNode } from './clock-node.js';
import { femtosecondsOf, NO_RESET, requireBelow } from './form.js';
import { type NodePlan, planNode, QUICK_OPTIONS, type SelfStabilizingOptions } from './node-options.js';
import { pick } from './parameters.js';
import { countTypeOf } from './quick-cycle-node.js';

/** The options of a `SelfStabilizingClockNetwork`. */
export interface SelfStabilizingClockNetworkOptions extends SelfStabilizingOptions {
  /** Of each wire to each receiver, as a time or a range. In the clocked form it needs `clock`. By default none. */
  readonly linkDelay?: DelaySpan;
  /** The same for the wires of the quick cycle. By default `linkDelay`. */
  readonly quickLinkDelay?: DelaySpan;
}

const nodePorts = (plan: NodePlan) => ({
  pulse: Output(Bool),
  quickPulse: Output(Bool),
  count: Output(countTypeOf(plan)),
});

const clocksPort = (nodes: number) => Async(Output(UInt(nodes)));

type NetworkPorts = Record<`node${number}`, DomainPorts<ReturnType<typeof nodePorts>>> & {
  readonly clocks: ReturnType<typeof clocksPort>;
};

function checkLinks({ form, system, latency, options }: NodePlan, slow?: DelaySpan, quick?: DelaySpan): void {
  if ((slow ?? quick) !== undefined && !form.isHybrid && options.clock === undefined)
    refuseOption(
      'A link delay needs the option clock.',
      "Add the slowest that a node may have, as in clock: '100MHz'.",
    );
  const ticksOf = (span: DelaySpan = '0ps'): number[] =>
    [span].flat().map((time) => (parseFloat(time) === 0 ? 0 : femtosecondsOf(time, 'A link delay') / form.tick));
  const longest = (span?: DelaySpan): number => latency[1] + Math.max(...ticksOf(span));
  requireBelow(form, "L1, a node's latency + linkDelay < maxDelay", longest(slow), system.maxDelay);
  requireBelow(form, "L2, a node's latency + quickLinkDelay < maxQuickDelay", longest(quick), system.maxQuickDelay);
  const shortest = latency[0] + Math.min(...ticksOf(quick));
  requireBelow(form, "L3, minQuickDelay < a node's least latency + quickLinkDelay", system.minQuickDelay, shortest);
}

/**
 * `SelfStabilizingClockNode`s, each joined to all. The group `node0`, `node1`, … has the `pulse`, `quickPulse` and `count`
 * of one, and in the clocked form its clock. `clocks` has bit 0 of each count. The instances have the names of the groups.
 */
export function SelfStabilizingClockNetwork(options?: SelfStabilizingClockNetworkOptions): Module<NetworkPorts>;
export function SelfStabilizingClockNetwork(options: SelfStabilizingClockNetworkOptions = {}): Module {
  const plan = planNode('SelfStabilizingClockNetwork', options, [...QUICK_OPTIONS, 'linkDelay', 'quickLinkDelay']);
  const { linkDelay, quickLinkDelay = linkDelay } = options;
  checkLinks(plan, linkDelay, quickLinkDelay);
  const { isHybrid } = plan.form;
  const names = range(plan.system.nodes).map((index) => `node${index}` as const);
  const designs = names.map((_, index) => SelfStabilizingClockNode({ ...pick(options, QUICK_OPTIONS), index }));
  const group = () =>
    isHybrid ? Async(nodePorts(plan)) : Domain(nodePorts(plan), { ...NO_RESET, frequency: options.clock });
  const ports = { ...Object.fromEntries(names.map((name) => [name, group()])), clocks: clocksPort(names.length) };

  return Module('SelfStabilizingClockNetwork', ports as NetworkPorts, (io) => {
    const nodes = names.map((name, index) =>
      instance(designs[index], { name, domain: isHybrid ? undefined : io[name] }),
    );
    nodes.forEach((receiver, to) => {
      nodes.forEach((sender, from) => {
        const link = <S extends AnySignal>(kind: string, wire: S, time?: DelaySpan): S | Signal<TypeOf<S>> =>
          time === undefined ? wire : delay(wire, time, { name: `${kind}${from}To${to}` });
        receiver.mainIn[from].set(link('main', sender.mainOut, linkDelay));
        receiver.initIn[from].set(link('init', sender.initOut, linkDelay));
        receiver.suppIn[from].set(link('supp', sender.suppOut, linkDelay));
        receiver.quickIn[from].set(link('quick', sender.quickOut, quickLinkDelay));
      });
      const own = io[names[to]];
      own.pulse.set(receiver.pulse);
      own.quickPulse.set(receiver.quickPulse);
      own.count.set(receiver.count);
    });
    io.clocks.set(fromBits(nodes.map(({ count }) => count.bit(0))));
  });
}
