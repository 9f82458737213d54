import type { Module, Netlist, SourceLocation } from '@plesio/hdl-core';
import {
  combinationalOperandsOf,
  flatten,
  fullNameOf,
  lowerTriStates,
  type NetId,
  netlistOf,
  operandsOf,
  postOrder,
  untangle,
} from '@plesio/hdl-core/internal';
import { ClockFamilies, type ClockFamily } from './clocks.js';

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
  const hierarchy = flatten(lowerTriStates(netlistOf(design)));
  const flat = { ...hierarchy, cells: untangle(hierarchy.cells).cells };
  const { cells, ports } = flat;
  const clocks = new ClockFamilies(flat);
  const familyOfPort = ({ domain }: { domain?: number }): ClockFamily =>
    domain === undefined ? ASYNC : clocks.ofDomain(domain);
  const inputs = new Map(
    ports.filter((port) => port.direction !== 'output').map((port) => [port.net, familyOfPort(port)]),
  );

  const launchedBy = (net: NetId): ClockFamily[] => {
    const cell = cells[net];
    if (cell.kind === 'register' || cell.kind === 'latch')
      return [clocks.of(cell.kind === 'latch' ? cell.enable : cell.clock)];
    if (cell.kind === 'memory') return [...new Set(cell.writes.map((port) => clocks.of(port.clock)))];
    return cell.kind === 'input' || cell.kind === 'bus' ? [inputs.get(net) ?? ASYNC] : [];
  };

  // What reaches each net: nothing, one family, or several. Only nets that carry a foreign family are then searched.
  const MIXED = { name: '' };
  const reaching = new Array<ClockFamily | undefined>(cells.length).fill(undefined);
  const before = (net: NetId): readonly NetId[] => combinationalOperandsOf(cells[net]);
  for (const net of postOrder(cells.length, cells.keys(), before)) {
    for (const family of [...launchedBy(net), ...before(net).map((operand) => reaching[operand])]) {
      if (family) reaching[net] = reaching[net] === undefined || reaching[net] === family ? family : MIXED;
    }
  }

  const crossings: Crossing[] = [];
  const search = (
    inlets: readonly NetId[],
    own: ClockFamily,
    kind: Crossing['kind'],
    name: () => string,
    source: SourceLocation,
  ): void => {
    const isForeign = (net: NetId): boolean => reaching[net] !== undefined && reaching[net] !== own;
    const cone = new Set(inlets.filter(isForeign));
    for (const net of cone) {
      for (const operand of before(net)) if (isForeign(operand)) cone.add(operand);
      for (const family of launchedBy(net).filter((each) => each !== own)) {
        const from = { name: fullNameOf(flat, net), domain: family.name, source: cells[net].source };
        crossings.push({ from, to: { name: name(), domain: own.name, source }, kind });
      }
    }
  };

  cells.forEach((cell, net) => {
    const name = (): string => fullNameOf(flat, net);
    if (cell.kind === 'register') {
      search([cell.next], clocks.of(cell.clock), 'data', name, cell.source);
      if (cell.reset) search([cell.reset.signal], clocks.of(cell.clock), 'reset', name, cell.source);
    } else if (cell.kind === 'latch') search(operandsOf(cell), clocks.of(cell.enable), 'data', name, cell.source);
    else if (cell.kind === 'memory') {
      for (const family of launchedBy(net)) {
        const inlets = cell.writes
          .filter((port) => clocks.of(port.clock) === family)
          .flatMap((port) => [port.enable, port.address, port.data]);
        search(inlets, family, 'data', name, cell.source);
      }
    }
  });
  for (const port of ports) {
    if (port.direction === 'output' && port.domain !== undefined)
      search([port.net], familyOfPort(port), 'data', () => port.name, port.source);
  }
  return crossings;
}
