import type { Cell, NetId } from '../netlist/cells.js';
import { mapClaim, netsOfClaim } from '../netlist/claims.js';
import { postOrder } from '../netlist/graph.js';
import type { NetlistModule } from '../netlist/netlist.js';
import { mapOperands, operandsOf } from '../netlist/operands.js';

const isKept = (cell: Cell): boolean => cell.kind === 'check' || (cell.name !== undefined && cell.kind !== 'const');

/**
 * Drops the unnamed cells that nothing reads, and the wires that `bypass` accepts, whose readers then read the wire's
 * input. The rest keep their order.
 */
export function prune(module: NetlistModule, bypass: (wire: NetId) => boolean): NetlistModule {
  const { cells } = module;
  const through = bypassWires(cells, bypass);
  const roots = [...module.ports.map((port) => port.net), ...module.claims.flatMap(netsOfClaim)];
  cells.forEach((cell, net) => {
    if (isKept(cell)) roots.push(net);
  });
  const live = new Uint8Array(cells.length);
  for (const net of postOrder(cells.length, roots, (user) => operandsOf(cells[user]))) live[through[net]] = 1;

  const position = new Int32Array(cells.length);
  let count = 0;
  for (let net = 0; net < cells.length; net++) if (live[net]) position[net] = count++;
  const renumber = (net: NetId): NetId => position[through[net]];
  return {
    ...module,
    cells: cells.filter((_, net) => live[net]).map((cell) => mapOperands(cell, renumber)),
    ports: module.ports.map((port) => ({ ...port, net: renumber(port.net) })),
    claims: module.claims.map((claim) => mapClaim(claim, renumber)),
  };
}

/** For each net, the one that stands for it. Of a ring of wires one stays, for the loop check to find. */
export function bypassWires(cells: readonly Cell[], bypass: (wire: NetId) => boolean = () => true): Int32Array {
  const through = Int32Array.from(cells.keys());
  const next = (net: NetId): NetId[] => {
    const cell = cells[net];
    return cell.kind === 'wire' && bypass(net) ? [cell.input] : [];
  };
  for (const net of postOrder(cells.length, cells.keys(), next)) {
    for (const input of next(net)) through[net] = through[input];
  }
  return through;
}
