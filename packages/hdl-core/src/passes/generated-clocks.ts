import type { Clocked, NetId } from '../netlist/cells.js';
import type { Port } from '../netlist/netlist.js';
import type { FlatDesign } from './flatten.js';

/** The `Async` ports of the top that are declared synchronous to a clock which the design makes itself. */
export function generatedClocksOf({ cells, claims, ports }: FlatDesign): Map<Port, Clocked> {
  const driverOf = (net: NetId): NetId => {
    let driver = net;
    for (let cell = cells[net]; cell.kind === 'wire'; cell = cells[driver]) driver = cell.input;
    return driver;
  };
  const declared = new Map<NetId, Clocked>();
  for (const { claim, scope } of claims) {
    if (claim.kind !== 'synchronous' || (claim.isOwnOnly && scope.parent)) continue;
    const [clock, ...nets] = claim.nets;
    for (const net of nets) declared.set(driverOf(net), { clock, edge: claim.edge });
  }
  const free = declared.size === 0 ? [] : ports.filter(({ domain, role }) => domain === undefined && role === 'data');
  return new Map(
    free.flatMap((port) => {
      const timing = declared.get(driverOf(port.net));
      return timing ? [[port, timing] as const] : [];
    }),
  );
}
