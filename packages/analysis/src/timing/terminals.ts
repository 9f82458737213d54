import type { DelaySpan } from '@plesio/hdl-core';
import { type Clocked, type DelayRange, type NetId, readSpan } from '@plesio/hdl-core/internal';
import { FOLLOWS, INSTANT, type Level, LEVELS } from './arcs.js';
import type { TimingGraph } from './graph.js';
import type { TimingNode } from './nodes.js';

export interface PortDelays {
  /** When the inputs of a domain change after its edge. Without it they count as 0 for set-up, and have no hold check. */
  readonly inputDelay?: DelaySpan;
  /** What the outputs of a domain need outside, before the next edge. By default 0. */
  readonly outputDelay?: DelaySpan;
}

/** Where paths start. Times are in femtoseconds. */
export interface Start {
  readonly nodes: readonly TimingNode[];
  readonly timing: Clocked;
  readonly delay: DelayRange;
}

export type EndpointKind = 'register' | 'reset' | 'memory' | 'output' | 'black-box';

/** Where paths end. */
export interface End {
  readonly name: string;
  readonly kind: EndpointKind;
  readonly net: NetId;
  readonly pins: readonly TimingNode[];
  /** The changes that are checked. */
  readonly levels: readonly Level[];
  readonly timing: Clocked;
  readonly setup: number;
  readonly hold: number;
}

/** Lists both, and adds the pins of memories, resets and ports to the graph. */
export function terminalsOf(graph: TimingGraph, delays: PortDelays): { starts: Start[]; ends: End[] } {
  const { nodes, wiring, flipFlop } = graph;
  const { inputDelay, outputDelay = '0ps' } = delays;
  const input = inputDelay === undefined ? { min: Infinity, max: 0 } : readSpan(inputDelay, 'inputDelay');
  const output = readSpan(outputDelay, 'outputDelay');
  const [starts, ends]: [Start[], End[]] = [[], []];
  const addEnd = (end: Omit<End, 'pins'>, reads: readonly NetId[]): void => {
    const to = nodes.addPin(end.net, end.kind === 'output' ? `${end.name}.pin` : end.name);
    for (const from of new Set(reads.flatMap((net) => nodes.of(net))))
      graph.add({ from, to, turns: FOLLOWS, delay: INSTANT });
    ends.push({ ...end, pins: [to] });
  };

  nodes.cells.forEach((cell, net) => {
    if (cell.kind === 'register') {
      const { clockToOutput, setup, hold } = cell.model ?? flipFlop;
      const [name, common] = [wiring.nameOf(net), { net, timing: cell, setup, hold }];
      const pins = nodes.of(net).map((_, bit) => nodes.dataPinOf(net, bit));
      starts.push({ nodes: nodes.of(net), timing: cell, delay: clockToOutput });
      ends.push({ ...common, name, kind: 'register', pins, levels: LEVELS });
      if (!cell.reset?.async) return;
      // Only its release must keep away from the edge.
      const levels = [cell.reset.activeLow ? 1 : 0] as const;
      addEnd({ ...common, name: `${name}.reset`, kind: 'reset', levels }, [cell.reset.signal]);
    } else if (cell.kind === 'memory') {
      cell.writes.forEach((port, index) => {
        const { clockToOutput, setup, hold } = flipFlop;
        const written = nodes.of(net).slice(port.low, port.low + nodes.cells[port.data].width);
        starts.push({ nodes: written, timing: port, delay: clockToOutput });
        const name = `${wiring.nameOf(net)}.write${index}`;
        const end = { name, kind: 'memory', net, levels: LEVELS, timing: port, setup, hold } as const;
        addEnd(end, [port.enable, port.address, port.data]);
      });
    }
  });

  // The pins of a black box without a model are taken for those of flip-flops.
  for (const [net, { port, timing, box }] of wiring.inputs)
    if (timing && port.role !== 'clock')
      starts.push({ nodes: nodes.of(net), timing, delay: box ? flipFlop.clockToOutput : input });
  for (const { port, nets, timing, box } of wiring.outputs) {
    if (!timing) continue;
    const name = [...(box ? wiring.pathOf(box) : []), port.name].join('.');
    const { setup, hold } = box ? flipFlop : { setup: output.max, hold: -output.min };
    const [kind, net] = [box ? 'black-box' : 'output', (box?.offset ?? 0) + port.net] as const;
    addEnd({ name, kind, net, levels: LEVELS, timing, setup, hold }, nets);
  }
  return { starts, ends };
}
