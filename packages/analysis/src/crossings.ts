import type { Module, Netlist, SourceLocation } from '@plesio/hdl-core';
import { fullNameOf, type NetId, netlistOf } from '@plesio/hdl-core/internal';
import type { ClockFamily } from './clocks.js';
import { flattenForAnalysis, type Inlets, TimingGraph } from './timing-graph.js';

export interface CrossingEnd {
  /** A register, latch, memory or port, by its path. */
  readonly name: string;
  /** The name of its clock, or `async` for a pin that has none. */
  readonly domain: string;
  readonly source: SourceLocation;
}

/** A path without a register on it between two unrelated clocks. */
export interface Crossing {
  readonly from: CrossingEnd;
  readonly to: CrossingEnd;
  /** What the path reaches. */
  readonly kind: 'data' | 'reset';
}

const ASYNC: ClockFamily = { name: 'async' };

/** Lists every crossing of a design. It does not judge whether one is safe. */
export function listCrossings(design: Module | Netlist): Crossing[] {
  const flat = flattenForAnalysis(netlistOf(design));
  const { cells, ports } = flat;
  const domainOfInput = new Map(
    ports.filter((port) => port.direction !== 'output').map((port) => [port.net, port.domain]),
  );
  const graph = new TimingGraph(flat, (net, clocks) => {
    const domain = domainOfInput.get(net);
    return domain === undefined ? ASYNC : clocks.ofDomain(domain);
  });

  // Only the nets that carry a foreign family are searched.
  const crossingsInto = (
    { family: own, kind, nets }: Inlets,
    name: () => string,
    source: SourceLocation,
  ): Crossing[] => {
    const isForeign = (net: NetId): boolean => graph.reaching[net] !== undefined && graph.reaching[net] !== own;
    const cone = new Set(nets.filter(isForeign));
    for (const net of cone) for (const operand of graph.before(net)) if (isForeign(operand)) cone.add(operand);
    return [...cone].flatMap((net) =>
      graph
        .launchedBy(net)
        .filter((family) => family !== own)
        .map((family) => ({
          from: { name: fullNameOf(flat, net), domain: family.name, source: cells[net].source },
          to: { name: name(), domain: own.name, source },
          kind,
        })),
    );
  };

  const intoState = cells.flatMap((cell, net) =>
    graph.inletsOf(net).flatMap((inlets) => crossingsInto(inlets, () => fullNameOf(flat, net), cell.source)),
  );
  const intoOutputs = ports.flatMap(({ direction, domain, net, name, source }) =>
    direction === 'output' && domain !== undefined
      ? crossingsInto({ family: graph.clocks.ofDomain(domain), kind: 'data', nets: [net] }, () => name, source)
      : [],
  );
  return [...intoState, ...intoOutputs];
}
