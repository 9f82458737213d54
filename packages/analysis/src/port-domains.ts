import {
  combinationalOperandsOf,
  type FlatDesign,
  type NetId,
  type Netlist,
  type Port,
  postOrder,
} from '@plesio/hdl-core/internal';
import type { ClockFamily } from './clocks.js';
import { flattenForAnalysis, joinFamilies, TimingGraph } from './timing-graph.js';

/** Ports by name. */
export interface PortDomains {
  readonly clocks: readonly string[];
  /** The clock of each other port that has exactly one. */
  readonly clockOf: ReadonlyMap<string, string>;
}

const CLOCK_NAME = /cl(oc)?k|(^|_)s?ck(_|$)/i;

/** A pin is a clock if it reaches a clock input by itself. Of those that meet in a gate, the names must tell. */
function findClocks({ cells, ports }: FlatDesign, named: readonly string[]): Port[] {
  const pins = ports.filter(({ direction, net }) => direction === 'input' && cells[net].width === 1);
  const used = new Set(
    cells.flatMap((cell) =>
      cell.kind === 'register' ? [cell.clock] : cell.kind === 'memory' ? cell.writes.map((port) => port.clock) : [],
    ),
  );
  for (const cell of cells) if (cell.kind === 'check' && cell.timing) used.add(cell.timing.clock);

  const direct = new Set<NetId>();
  for (const clock of used) {
    let net = clock;
    for (let cell = cells[net]; cell.kind === 'wire' || cell.kind === 'unary'; cell = cells[net]) net = cell.input;
    direct.add(net);
  }
  const gated = new Set(postOrder(cells.length, used, (net) => combinationalOperandsOf(cells[net])));
  return pins.filter(
    ({ name, net }) =>
      named.includes(name) ||
      direct.has(net) ||
      (gated.has(net) && CLOCK_NAME.test(name) && !/en|sel|gate/i.test(name)),
  );
}

/**
 * For a design that declares no domains: its clock pins, `named` among them. An input belongs to the clock of the
 * registers that it feeds, and an output to the clock of those that feed it.
 */
export function inferPortDomains(netlist: Netlist, named: readonly string[] = []): PortDomains {
  const flat = flattenForAnalysis(netlist);
  const pins = findClocks(flat, named);
  const domains = pins.map(
    (pin) => ({ name: pin.name, clock: flat.ports.indexOf(pin), resetStyle: 'none', edge: 'rising' }) as const,
  );
  const graph = new TimingGraph({ ...flat, domains }, () => undefined);

  const sampledBy = new Array<ClockFamily | undefined>(flat.cells.length).fill(undefined);
  for (const net of graph.order) {
    for (const { family, nets } of graph.inletsOf(net))
      for (const inlet of nets) sampledBy[inlet] = joinFamilies(sampledBy[inlet], family);
  }
  for (const net of graph.order.toReversed()) {
    for (const operand of graph.before(net)) sampledBy[operand] = joinFamilies(sampledBy[operand], sampledBy[net]);
  }

  const pinOfFamily = new Map(pins.map((pin, index) => [graph.clocks.ofDomain(index), pin.name]));
  const clockOf = new Map<string, string>();
  for (const port of flat.ports.filter((each) => !pins.includes(each))) {
    const family = joinFamilies(
      port.direction === 'output' ? undefined : sampledBy[port.net],
      graph.reaching[port.net],
    );
    const clock = family && pinOfFamily.get(family);
    if (clock !== undefined) clockOf.set(port.name, clock);
  }
  return { clocks: pins.map((pin) => pin.name), clockOf };
}
