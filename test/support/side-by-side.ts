import { elaborate, type Module, type Netlist } from 'plesio';
import { type Cell, type NetlistModule, NO_SOURCE, type Port, topOf, widthOfPort } from '@plesio/hdl-core/internal';

/** One design with an instance of each of these, and all their ports as its own. */
export function sideBySide(designs: readonly Module[]): Netlist {
  const source = NO_SOURCE;
  const modules: NetlistModule[] = [];
  const cells: Cell[] = [];
  const ports: Port[] = [];
  designs.map(elaborate).forEach((netlist, index) => {
    const first = modules.length;
    for (const module of netlist.modules)
      modules.push({
        ...module,
        cells: module.cells.map((cell) => (cell.kind === 'instance' ? { ...cell, module: first + cell.module } : cell)),
      });

    const top = topOf(netlist);
    const instance = cells.length + top.ports.length;
    const connections = top.ports.map((port, position) => {
      const { direction } = port;
      const base = { width: widthOfPort(top, port), source, name: `u${index}_${port.name}` };
      ports.push({ name: base.name, direction, role: 'data', net: cells.length, source });
      if (direction === 'output') cells.push({ ...base, kind: 'output', instance, port: position });
      else cells.push(direction === 'input' ? { ...base, kind: 'input' } : { ...base, kind: 'bus', drivers: [] });
      return direction === 'output' ? undefined : cells.length - 1;
    });
    cells.push({ kind: 'instance', width: 0, source, name: `u${index}`, module: modules.length - 1, connections });
  });
  return { modules: [...modules, { name: 'SideBySide', source, ports, domains: [], cells, claims: [] }], warnings: [] };
}
