import { CellTable } from '../netlist/cell-table.js';
import type { BusCell, BusDriver, NetId } from '../netlist/cells.js';
import type { Netlist, NetlistModule, Port } from '../netlist/netlist.js';
import { checkContention, combineDrivers, overlay } from '../netlist/drivers.js';
import { bypassWires } from './prune.js';

export interface TriStateOptions {
  /** Treats black boxes that have a model as ordinary modules, and adds an assertion against contention to each net. */
  readonly forSimulation?: boolean;
  /** Leaves each net that is no port a `bus` with all its drivers, for an engine that knows floating and clashing bits. */
  readonly keepsBuses?: boolean;
}

interface Lowered {
  readonly module: NetlistModule;
  /** By index of an inout port that became an input: the index of its new `_out` port. `_enable` follows that. */
  readonly split: ReadonlyMap<number, number>;
}

/**
 * Turns tri-state nets into logic, since FPGAs have them only at their pins. An `inout` port below the top becomes
 * three: `x_in`, `x_out` and `x_enable`. What stays a `bus`, with at most one driver, is a top-level pin or a net that
 * reaches a black box.
 */
export function lowerTriStates(netlist: Netlist, options: TriStateOptions = {}): Netlist {
  const lowered: Lowered[] = [];
  netlist.modules.forEach((module, index) => {
    const closed = module.external !== undefined && !(options.forSimulation && module.external.hasModel);
    const untouched = closed || !module.cells.some((cell) => cell.kind === 'bus');
    const isTop = index === netlist.modules.length - 1;
    lowered.push(untouched ? { module, split: new Map() } : lowerModule(module, isTop, lowered, options));
  });
  return { ...netlist, modules: lowered.map(({ module }) => module) };
}

function lowerModule(module: NetlistModule, isTop: boolean, children: Lowered[], options: TriStateOptions): Lowered {
  const table = new CellTable([...module.cells]);
  const ports = [...module.ports];
  const split = new Map<number, number>();
  const { childDrivers, physical } = attachChildren(module, children, table);

  module.cells.forEach((bus, net) => {
    if (bus.kind !== 'bus') return;
    const { width, source, name, states } = bus;
    table.source = source;
    const drivers = [...bus.drivers, ...(childDrivers.get(net) ?? [])];
    const driver = mergeDrivers(bus, drivers, table, options);
    const index = ports.findIndex((port) => port.direction === 'inout' && port.net === net);

    if (options.keepsBuses && (isTop || index < 0)) table.cells[net] = { ...bus, drivers };
    else if (physical.has(net) || (isTop && index >= 0)) {
      table.cells[net] = { ...bus, drivers: table.constantOf(driver.enable) === 0n ? [] : [driver] };
    } else if (index < 0) {
      const idle = bus.pull === 'up' ? table.ones(width) : table.zeros(width);
      table.cells[net] = {
        kind: 'wire',
        width,
        source,
        name,
        states,
        input: overlay(driver, idle, table),
      };
    } else {
      const port = ports[index];
      const part = (suffix: string, direction: Port['direction'], from: NetId): Port => {
        let partName = `${port.name}_${suffix}`;
        while (ports.some((other) => other.name === partName)) partName += '_';
        return { ...port, name: partName, direction, net: from };
      };
      ports[index] = part('in', 'input', net);
      table.cells[net] = { kind: 'input', width, source, name: ports[index].name, states };
      split.set(index, ports.length);
      ports.push(part('out', 'output', driver.value), part('enable', 'output', driver.enable));
    }
  });
  return { module: { ...module, ports, cells: table.cells }, split };
}

function attachChildren(
  module: NetlistModule,
  children: readonly Lowered[],
  table: CellTable,
): { childDrivers: Map<NetId, BusDriver[]>; physical: Set<NetId> } {
  const childDrivers = new Map<NetId, BusDriver[]>();
  const physical = new Set<NetId>();
  const through = bypassWires(module.cells);
  module.cells.forEach((cell, instance) => {
    if (cell.kind !== 'instance') return;
    const { module: child, split } = children[cell.module];
    const output = (port: number): NetId => {
      const { name, net } = child.ports[port];
      const { width } = child.cells[net];
      return table.append({ kind: 'output', width, source: cell.source, name: `${cell.name}_${name}`, instance, port });
    };
    cell.connections.forEach((connection, port) => {
      if (connection === undefined) return;
      const bus = through[connection];
      const out = split.get(port);
      if (child.ports[port].direction === 'inout') physical.add(bus);
      if (out === undefined) return;
      childDrivers.set(bus, [...(childDrivers.get(bus) ?? []), { value: output(out), enable: output(out + 1) }]);
    });
    table.cells[instance] = { ...cell, connections: child.ports.map((_, port) => cell.connections.at(port)) };
  });
  return { childDrivers, physical };
}

function mergeDrivers(bus: BusCell, drivers: BusDriver[], table: CellTable, options: TriStateOptions): BusDriver {
  const { merged, clash } = combineDrivers(drivers, bus.width, table);
  if (options.forSimulation) checkContention(bus, clash, table);
  return merged;
}
