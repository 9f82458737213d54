import type { BusCell, BusDriver, NetId } from '../netlist/cells.js';
import type { ModuleBuilder } from './builder.js';

/** The tri-state nets of a module. Joined nets become one `bus` cell, and the others wires from it. */
export class Buses {
  constructor(private readonly builder: ModuleBuilder) {}

  drive(net: NetId, driver: BusDriver): void {
    const [root, bus] = this.find(net);
    if (bus) this.builder.complete<BusCell>(root, { drivers: [...bus.drivers, driver] });
  }

  join(first: NetId, second: NetId): void {
    const { builder } = this;
    const ends = [this.find(first), this.find(second)];
    if (builder.portNets.has(ends[1][0])) ends.reverse();
    const [[root, kept], [other, merged]] = ends;
    if (root === other || !kept || !merged) return;
    if (builder.portNets.has(other)) {
      builder.report(
        'bad-connection',
        `The pins '${kept.name}' and '${merged.name}' cannot be joined inside ${builder.name}.`,
        'Join them outside.',
      );
      return;
    }
    if (kept.pull && merged.pull && kept.pull !== merged.pull) {
      builder.report(
        'bad-connection',
        `'${kept.name}' is pulled ${kept.pull}, but '${merged.name}' is pulled ${merged.pull}.`,
      );
    }
    builder.complete<BusCell>(root, { drivers: [...kept.drivers, ...merged.drivers], pull: kept.pull ?? merged.pull });
    const name = builder.looselyNamed.has(other) ? undefined : merged.name;
    builder.cells[other] = { kind: 'wire', width: merged.width, source: merged.source, name, input: root };
  }

  /** No bus is found behind poison or a net of no bits. */
  private find(net: NetId): [NetId, BusCell | undefined] {
    let root = net;
    let cell = this.builder.cells[root];
    while (cell.kind === 'wire') cell = this.builder.cells[(root = cell.input)];
    return [root, cell.kind === 'bus' ? cell : undefined];
  }
}
