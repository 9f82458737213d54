import { range, refuseOption } from '@plesio/hdl-core';
import { type Cell, describeValue, fullNameOf, type NetId, postOrder } from '@plesio/hdl-core/internal';
import type { Wiring } from '../circuit/wiring.js';

/** One driven bit, a pin at which paths end, or a point inside an operator. */
export type TimingNode = number;

/** Numbers the bits of a design. Wires, slices and concatenations only give further names to the bit that drives them. */
export class Nodes {
  count = 0;
  readonly cells: readonly Cell[];
  private readonly firsts: Int32Array;
  private readonly nets: NetId[] = [];
  private readonly drivers: Int32Array;
  /** By driver, the nearest bit that has a name. */
  private readonly labels = new Map<TimingNode, TimingNode>();
  private readonly added = new Map<TimingNode, { readonly bit?: number; readonly pin?: string }>();
  /** By register, the node of the data input of its bit 0. */
  private readonly dataPins = new Map<NetId, TimingNode>();
  private readonly pinNames = new Map<TimingNode, string>();
  private byName: Map<string, NetId | readonly NetId[]> | undefined;

  constructor(readonly wiring: Wiring) {
    const cells = (this.cells = wiring.timedCells);
    this.firsts = new Int32Array(cells.length);
    cells.forEach(({ width }, net) => {
      this.firsts[net] = this.count;
      for (let bit = 0; bit < width; bit++) this.nets[this.count++] = net;
    });

    const copied = cells.flatMap((cell, net) => this.copiedBy(cell, net));
    this.drivers = Int32Array.from(copied.keys());
    for (const node of postOrder(this.count, copied.keys(), (each) => [copied[each]])) {
      const driver = (this.drivers[node] = this.drivers[copied[node]]);
      if (!this.labels.has(driver) && cells[this.nets[node]].name !== undefined) this.labels.set(driver, node);
    }
    cells.forEach(({ kind, width }, net) => {
      if (kind === 'register') this.dataPins.set(net, range(width).map((bit) => this.add(net, 'd', bit))[0]);
    });
  }

  /** A node that is no bit of a net. Without `pin` it lies inside the cell, and paths do not show it. */
  add(net: NetId, pin?: string, bit?: number): TimingNode {
    this.nets[this.count] = net;
    this.added.set(this.count, { bit, pin });
    return this.count++;
  }

  /** One node for all the bits of a port. */
  addPin(net: NetId, name: string): TimingNode {
    this.pinNames.set(this.count, name);
    return this.add(net, name);
  }

  at(net: NetId, bit = 0): TimingNode {
    return this.drivers[this.firsts[net] + bit];
  }

  of(net: NetId): TimingNode[] {
    return range(this.cells[net].width).map((bit) => this.at(net, bit));
  }

  dataPinOf(register: NetId, bit: number): TimingNode {
    return (this.dataPins.get(register) ?? NaN) + bit;
  }

  netOf(node: TimingNode): NetId {
    return this.nets[node];
  }

  /** The cell whose output a node is. */
  driverOf(node: TimingNode): Cell | undefined {
    return this.added.has(node) ? undefined : this.cells[this.nets[node]];
  }

  constantOf(node: TimingNode): number | undefined {
    const cell = this.driverOf(node);
    return cell?.kind === 'const'
      ? Number((cell.value >> BigInt(node - this.firsts[this.nets[node]])) & 1n)
      : undefined;
  }

  isInner(node: TimingNode): boolean {
    return this.added.has(node) && this.added.get(node)?.pin === undefined;
  }

  /** Such as `fifo.level[2]`, or `fifo.level.d[2]` for the data input of a register. */
  nameOf(node: TimingNode): string {
    const whole = this.pinNames.get(node);
    if (whole !== undefined) return whole;
    const added = this.added.get(node);
    const named = this.labels.get(node) ?? node;
    const net = this.nets[named];
    const bit = added ? added.bit : named - this.firsts[net];
    const pin = added ? `.${added.pin ?? '(inside)'}` : '';
    return `${this.wiring.nameOf(net)}${pin}${bit !== undefined && this.cells[net].width > 1 ? `[${bit}]` : ''}`;
  }

  /** The bits that a user means by a name. */
  find(name: unknown): TimingNode[] {
    if (typeof name !== 'string') refuseOption(`A net is named by a path such as 'a.b', not ${describeValue(name)}.`);
    const whole = this.findWhole(name);
    if (whole) return whole;
    const [, stem = name, index = ''] = /^(.*)\[(\d+)]$/.exec(name) ?? [];
    const bits = this.findWhole(stem) ?? this.refuseUnknown(stem);
    const bit = bits.at(Number(index));
    return bit === undefined ? refuseOption(`'${stem}' has no bit ${index}: its width is ${bits.length}.`) : [bit];
  }

  private findWhole(name: string): TimingNode[] | undefined {
    const names = (this.byName ??= this.listNames());
    const found = names.get(name);
    if (typeof found === 'number') return this.of(found);
    if (found?.length === 1) return this.of(found[0]);
    if (found) {
      const outputs = found.map((net) => `'${name}.${this.cells[net].name ?? ''}'`).join(', ');
      refuseOption(`'${name}' is an instance with ${found.length} outputs.`, outputs && `Name one: ${outputs}.`);
    }
    const register = name.endsWith('.d') ? names.get(name.slice(0, -'.d'.length)) : undefined;
    if (typeof register !== 'number' || !this.dataPins.has(register)) return undefined;
    return range(this.cells[register].width).map((bit) => this.dataPinOf(register, bit));
  }

  /** A net for each name, and the outputs for each instance. */
  private listNames(): Map<string, NetId | readonly NetId[]> {
    const { wiring } = this;
    const names = new Map<string, NetId | readonly NetId[]>();
    for (const scope of wiring.design.scopes) {
      const [path, ports] = [wiring.pathOf(scope), wiring.portsOf(scope)];
      const outputs = ports.flatMap(({ port, net }) => (port.direction === 'output' ? [net] : []));
      if (scope.parent) names.set(path.join('.'), outputs);
      for (const { port, net } of ports) names.set([...path, port.name].join('.'), net);
    }
    this.cells.forEach(({ name, width }, net) => {
      if (name !== undefined && width > 0) names.set(fullNameOf(wiring.design, net), net).set(wiring.nameOf(net), net);
    });
    return names;
  }

  private refuseUnknown(name: string): never {
    const parent = name.slice(0, name.lastIndexOf('.') + 1);
    const near = [...(this.byName?.keys() ?? [])].filter(
      (each) => each.startsWith(parent) && !each.includes('.', parent.length),
    );
    const list = `${near.slice(0, 12).join(', ')}${near.length > 12 ? ', …' : '.'}`;
    return refuseOption(`The design has no net '${name}'.`, near.length > 0 ? `It has ${list}` : undefined);
  }

  /** For each bit of a cell, the bit that it copies, or else itself. */
  private copiedBy(cell: Cell, net: NetId): TimingNode[] {
    const { firsts, cells } = this;
    const run = (from: NetId, low = 0, width = cells[from].width): TimingNode[] =>
      range(width).map((bit) => firsts[from] + low + bit);
    if (cell.kind === 'wire') return run(cell.input);
    if (cell.kind === 'slice') return run(cell.input, cell.low, cell.width);
    if (cell.kind === 'concat') return cell.parts.flatMap((part) => run(part));
    if (cell.kind !== 'extend') return run(net);
    const input = run(cell.input);
    return run(net).map((own, bit) => input.at(bit) ?? (cell.signed ? input[input.length - 1] : own));
  }
}
