import type { NetId } from '../netlist/cells.js';
import type { Port } from '../netlist/netlist.js';
import { NameSpace, toIdentifier } from '../support/names.js';
import type { ModuleBuilder } from './builder.js';

/** Output wires that only repeat a signal of the same name, as in `io.count.set(count)`. That signal becomes the port. */
export function namesakeOutputs(builder: ModuleBuilder, ports: readonly Port[]): Set<NetId> {
  const wires = new Set<NetId>();
  for (const { net, name } of ports) {
    const cell = builder.cells[net];
    if (cell.kind !== 'wire' || builder.portNets.has(cell.input)) continue;
    const driver = builder.cells[cell.input];
    if (driver.name !== name || driver.kind === 'bus') continue;
    wires.add(net);
    builder.portNets.add(cell.input);
  }
  return wires;
}

/** Makes the names in a module distinct identifiers. Ports keep theirs, then come the author's, then made-up ones. */
export function settleNames(builder: ModuleBuilder, ports: readonly Port[]): void {
  const { cells, portNets, looselyNamed, portWires } = builder;
  const names = new NameSpace();
  for (const port of ports) names.reserve(port.name);

  const byName = new Map<string, NetId[]>();
  cells.forEach(({ name }, net) => {
    if (name === undefined || portNets.has(net) || portWires.has(net)) return;
    const key = `${Number(looselyNamed.has(net))}${name}`;
    const namesakes = byName.get(key);
    if (namesakes) namesakes.push(net);
    else byName.set(key, [net]);
  });

  for (const rank of ['0', '1']) {
    for (const [key, nets] of byName) {
      if (!key.startsWith(rank)) continue;
      const base = toIdentifier(key.slice(1));
      nets.forEach((net, index) => {
        // What a loop declares reads best as a numbered row.
        const wanted = nets.length > 1 ? `${base}_${index}` : base;
        const name = names.claim(names.has(wanted) && cells[net].kind === 'register' ? `${wanted}_reg` : wanted);
        if (name !== cells[net].name) builder.complete(net, { name });
      });
    }
  }
  for (const [net, { instance, port }] of portWires) {
    if (cells[net].name === undefined || portNets.has(net)) continue;
    builder.complete(net, { name: names.claim(toIdentifier(`${cells[instance].name}_${port}`)) });
  }
}
