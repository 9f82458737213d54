import { checkOptionNames, type Module, type Netlist, refuseOption, type SourceLocation } from '@plesio/hdl-core';
import { describeValue, netlistOf } from '@plesio/hdl-core/internal';
import { Structure } from '../circuit/structure.js';
import { Wiring } from '../circuit/wiring.js';
import { groupBy } from '../crossings/link.js';
import { circuitOf } from '../crossings/undeclared-pins.js';
import { type IntentOptions, withIntentOptions } from '../intent/apply.js';
import { type PathStep, picoseconds, stepOf } from './arcs.js';
import { femtosecondsOf } from './clock-edges.js';
import { DEFAULT_DELAYS } from './graph.js';
import { type Change, type Check, Propagation, type TimingSetting } from './propagation.js';
import type { EndpointKind } from './terminals.js';

export interface TimingOptions extends TimingSetting, Pick<IntentOptions, 'intent'> {}

export const TIMING_OPTIONS = ['clocks', 'intent', 'inputDelay', 'outputDelay', ...DEFAULT_DELAYS];

/** The worst path to one register, memory port or output. Times are in picoseconds. */
export interface EndpointSlack {
  readonly name: string;
  readonly kind: EndpointKind;
  readonly source: SourceLocation;
  /** Met from 0 up. */
  readonly slack: number;
  /** The clocks at its start and at its end. */
  readonly launch: string;
  readonly capture: string;
  /** From the launching edge to the capturing one, both ideal. */
  readonly distance: number;
  /** How much later the clock reaches the end than the start. */
  readonly skew: number;
  /** Its times count from the ideal launching edge. */
  readonly path: readonly PathStep[];
}

/** In picoseconds. What is derived from a clock counts as part of it. */
export interface ClockTiming {
  readonly name: string;
  readonly period: number;
  /** The least at which every set-up time is met, if related clocks, phases and duties scale with it. */
  readonly minimumPeriod: number;
  /** When its edges reach its registers and memories. */
  readonly arrivals: readonly { readonly name: string; readonly earliest: number; readonly latest: number }[];
  /** The latest of those, less the earliest. */
  readonly skew: number;
}

export interface EdgeSlack {
  readonly from: string;
  readonly to: string;
  /** In picoseconds: the least set-up slack of the paths through it. */
  readonly slack: number;
}

export interface TimingReport {
  /** No slack is below 0. */
  readonly isMet: boolean;
  /** Both are listed worst first. */
  readonly setup: readonly EndpointSlack[];
  readonly hold: readonly EndpointSlack[];
  readonly clocks: readonly ClockTiming[];
  /** Those on a timed path, each after the edges that lead to it. */
  readonly edges: readonly EdgeSlack[];
  /** Where paths stop without a check: latches, gates on a loop, and what no stated clock reaches. */
  readonly untimed: readonly { readonly name: string; readonly reason: 'latch' | 'loop' | 'no-clock' }[];
}

export function netlistWith(design: Module | Netlist, { intent, clocks = {} }: TimingOptions): Netlist {
  if (typeof clocks !== 'object' || (clocks as unknown) === null || Array.isArray(clocks))
    refuseOption(`clocks must be an object such as { clk: '100MHz' }, not ${describeValue(clocks)}.`);
  return withIntentOptions(netlistOf(design), { intent });
}

function endpointsOf({ graph: { nodes, wiring }, worst }: Propagation, check: 'setup' | 'hold'): EndpointSlack[] {
  const pathOf = ({ change }: Check): PathStep[] => {
    const steps: PathStep[] = [];
    for (let at: Change | undefined = change; at; at = at.cause)
      if (!nodes.isInner(at.node)) steps.push(stepOf(nodes.nameOf(at.node), at.level, at.time));
    return steps.reverse();
  };
  const all = [...worst].flatMap(([{ name, kind, net }, { [check]: found }]): EndpointSlack[] => {
    if (!found) return [];
    const [slack, distance, skew] = [found.slack, found.distance, found.skew].map(picoseconds);
    const [source, launch, capture] = [wiring.placeOf(net), found.launch.name, found.capture.name];
    let path: PathStep[] | undefined;
    return [
      {
        ...{ name, kind, source, slack, launch, capture, distance, skew },
        // All paths together can be far larger than the design.
        get path() {
          return (path ??= pathOf(found));
        },
      },
    ];
  });
  return all.sort((a, b) => a.slack - b.slack);
}

function clocksOf({ network, ends, stretch }: Propagation): ClockTiming[] {
  const reached = ends
    .filter(({ kind }) => kind !== 'output' && kind !== 'reset')
    .flatMap((end) => network.at(end.timing).map((arrival) => ({ name: end.name, ...arrival })));
  const byRoot = new Map(groupBy(reached, ({ edge }) => edge.root).map((group) => [group.at(0)?.edge.root, group]));
  return network.roots.map((root) => {
    const own = byRoot.get(root) ?? [];
    const period = femtosecondsOf(root.period);
    const earliest = own.reduce((least, { min }) => Math.min(least, min), Infinity);
    return {
      name: root.name,
      period: picoseconds(period),
      minimumPeriod: picoseconds(period * (stretch.get(root) ?? 0)),
      arrivals: own.map(({ name, min, max }) => ({ name, earliest: picoseconds(min), latest: picoseconds(max) })),
      skew: picoseconds(own.reduce((most, { max }) => Math.max(most, max - earliest), 0)),
    };
  });
}

/** Times every path between related clocks. Paths between unrelated ones are left to `checkCrossings`. */
export function analyzeTiming(design: Module | Netlist, options: TimingOptions = {}): TimingReport {
  checkOptionNames('analyzeTiming', options, TIMING_OPTIONS);
  const wiring = new Wiring(netlistWith(design, options));
  const timing = new Propagation(new Structure(circuitOf(wiring)), options);
  const { nodes } = timing.graph;
  const [setup, hold] = [endpointsOf(timing, 'setup'), endpointsOf(timing, 'hold')];
  const edges = timing.order.flatMap((node) =>
    timing.arcsInto(node).flatMap((arc) => {
      const found = timing.slackOf(arc);
      return found ? [{ from: nodes.nameOf(arc.from), to: nodes.nameOf(node), slack: picoseconds(found.slack) }] : [];
    }),
  );
  const latches = [...nodes.cells.keys()].filter((net) => nodes.cells[net].kind === 'latch');
  const unclocked = timing.ends.filter((end) => end.kind !== 'reset' && timing.network.at(end.timing).length === 0);
  return {
    isMet: [...setup, ...hold].every(({ slack }) => slack >= 0),
    setup,
    hold,
    clocks: clocksOf(timing),
    edges,
    untimed: [
      ...latches.map((net) => ({ name: wiring.nameOf(net), reason: 'latch' }) as const),
      ...Array.from(timing.looping, (node) => ({ name: nodes.nameOf(node), reason: 'loop' }) as const),
      ...unclocked.map(({ name }) => ({ name, reason: 'no-clock' }) as const),
    ],
  };
}
