// What the baselines have in common, whose nodes make their ticks from those of their neighbours.
import {
  Async,
  Bool,
  checkChoice,
  checkOptionNames,
  concat,
  declareReset,
  delayLine,
  delayRangeOf,
  type DelaySpan,
  Input,
  Module,
  Output,
  range,
  UInt,
  Wire,
} from '@plesio/hdl-core';
import { type ClockGraph, type ClockGraphOptions, GRAPH_OPTIONS, graphOf } from './graph.js';
import { refuseViolations } from './parameters.js';
import { positiveTime, shown, timeOf } from './quantities.js';

/** A graph, and the delays that set the rate: half a period is one link and two gates. */
export interface LinkedClockOptions extends ClockGraphOptions {
  /** Of each direction of each link. */
  readonly linkDelay?: DelaySpan;
  readonly gateDelay?: string;
  /** Builds a circuit that breaks its constraints, for a negative control. */
  readonly unchecked?: boolean;
}

export interface LinkedPlan {
  readonly name: string;
  readonly graph: ClockGraph;
  readonly linkDelay: DelaySpan;
  readonly gateDelay: string;
  /** How long the last tick takes to drain. */
  readonly hold: string;
}

export function linkedPlanOf(name: string, options: LinkedClockOptions, defaultLink: DelaySpan): LinkedPlan {
  checkOptionNames(name, options, [...GRAPH_OPTIONS, 'linkDelay', 'gateDelay', 'unchecked']);
  const { linkDelay = defaultLink, gateDelay = '10ps' } = options;
  const { min: shortest, max: longest } = delayRangeOf(linkDelay, 'linkDelay');
  const gates = 2 * positiveTime('gateDelay', gateDelay);
  const violation = `A link must be slower than two gates, but ${shown(shortest)} is not above ${shown(gates)}.`;
  const unchecked = checkChoice('unchecked', options.unchecked ?? false, [true, false]);
  refuseViolations(shortest > gates ? [] : [violation], { unchecked });
  return { name, graph: graphOf(options), linkDelay, gateDelay, hold: timeOf(2 * (longest + gates)) };
}

export interface Surroundings {
  /** True while `enable` is low. */
  readonly reset: Bool;
  readonly clocks: readonly Bool[];
  /** Places the delay line from a node towards a neighbour. */
  readonly link: (from: number, to: number) => Bool;
}

/** `build` gives the clock of each node. */
export function linkedClocks({ name, graph, linkDelay, hold }: LinkedPlan, build: (around: Surroundings) => Bool[]) {
  return Module(name, { enable: Async(Input(Bool)), clocks: Async(Output(UInt(graph.nodes))) }, (io) => {
    declareReset(io.enable, { activeLow: true, hold });
    const clocks = range(graph.nodes).map((node) => Wire(Bool).named(`clock${node}`));
    const link = (from: number, to: number): Bool =>
      delayLine(clocks[from], linkDelay, { init: false, name: `link${from}_${to}` });
    build({ reset: io.enable.not(), clocks, link }).forEach((clock, node) => clocks[node].set(clock));
    io.clocks.set(concat(...clocks.toReversed()));
  });
}
