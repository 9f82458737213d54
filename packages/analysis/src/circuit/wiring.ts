import type { Netlist, SourceLocation } from '@plesio/hdl-core';
import {
  type BusDriver,
  type Cell,
  changed,
  type Clocked,
  combinationalOperandsOf,
  type FlatDesign,
  type FlatScope,
  flatten,
  generatedClocksOf,
  instanceOfScope,
  lowerTriStates,
  type NetId,
  type NetlistModule,
  type Port,
  postOrder,
  type RegisterCell,
  scopeOf,
  untangle,
  untimed,
  usersPlaceOf,
} from '@plesio/hdl-core/internal';
import { type Bit, BitLevel } from '../logic/bit-level.js';
import { type Gates, type Literal, nodeOf } from '../logic/gates.js';
import { type Bits, bitsOfValue } from '../logic/operators.js';

/** A pin of the design, or of a black box in it. */
export interface Pin {
  readonly port: Port;
  /** The net there or, for a tri-state pin, its drivers. */
  readonly nets: readonly NetId[];
  /** The clock of its domain. */
  readonly timing?: Clocked;
  readonly box?: FlatScope;
}

/** A design on one level and without cycles, with imported modules and models expanded. It knows nothing of domains. */
export class Wiring {
  readonly design: FlatDesign;
  readonly cells: readonly Cell[];
  /** The same nets, with their delays and mutexes. */
  readonly timedCells: readonly Cell[];
  readonly bits: BitLevel;
  readonly gates: Gates;
  /** Each net after those that it is computed from. */
  readonly order: readonly NetId[];
  /** By net: where values come in. */
  readonly inputs = new Map<NetId, Pin>();
  /** The outputs of oscillators, mutexes and gates on a loop. Like `Async` pins, they change by no clock. */
  readonly selfTimed: ReadonlySet<NetId>;
  /** Where values leave. */
  readonly outputs: Pin[] = [];
  private readonly modules: readonly NetlistModule[];
  private readonly variables = new Map<string, NetId>();

  constructor(readonly netlist: Netlist) {
    const lowered = lowerTriStates(netlist, { forSimulation: true });
    const flat = flatten(lowered, { useModels: true });
    const drivers = new Map<NetId, readonly BusDriver[]>();
    const { cells, selfTimed } = untimed(flat.cells);
    this.timedCells = flat.cells;
    this.selfTimed = new Set(selfTimed);
    const cut = cells.map((cell, net): Cell => {
      if (cell.kind !== 'bus') return cell;
      drivers.set(net, cell.drivers);
      return { kind: 'input', width: cell.width, source: cell.source, name: cell.name };
    });
    this.cells = untangle(cut).cells;
    this.design = changed(flat, { cells: this.cells });
    this.bits = new BitLevel(this.cells);
    this.gates = this.bits.gates;
    this.order = postOrder(this.cells.length, this.cells.keys(), (net) => this.before(net));

    this.modules = lowered.modules;
    const generated = generatedClocksOf(flat);
    for (const scope of [flat.scopes[0], ...flat.opaque]) {
      const box = scope.parent && scope;
      for (const { port, net, timing = generated.get(port) } of this.portsOf(scope)) {
        const leaves = port.direction === (box ? 'input' : 'output');
        if (!leaves) this.inputs.set(net, { port, nets: [net], timing, box });
        const nets = leaves ? [net] : (drivers.get(net) ?? []).flatMap(({ enable, value }) => [enable, value]);
        if (nets.length > 0 && port.role !== 'clock') this.outputs.push({ port, nets, timing, box });
      }
    }
  }

  /** Each with its net, and the clock of its domain. */
  portsOf({ module, offset }: FlatScope): { port: Port; net: NetId; timing?: Clocked }[] {
    const { ports, domains } = this.modules[module];
    return ports.map((port) => {
      const { clock, edge } = (port.domain === undefined ? undefined : domains[port.domain]) ?? {};
      return {
        port,
        net: offset + port.net,
        timing: clock === undefined || !edge ? undefined : { clock: offset + ports[clock].net, edge },
      };
    });
  }

  /** The nets, and all that they are computed from. */
  coneOf(nets: Iterable<NetId>): Set<NetId> {
    const cone = new Set(nets);
    for (const net of cone) for (const operand of this.before(net)) cone.add(operand);
    return cone;
  }

  before(net: NetId): readonly NetId[] {
    return combinationalOperandsOf(this.cells[net]);
  }

  /** Whether a net is one at which paths start: a pin, register, latch or memory. */
  isSource(net: NetId): boolean {
    const { kind } = this.cells[net];
    return kind === 'register' || kind === 'input' || kind === 'latch' || kind === 'memory';
  }

  /** The nets that a register, latch or memory samples, a synchronous reset among them. */
  sampledBy(net: NetId): readonly NetId[] {
    const cell = this.cells[net];
    if (cell.kind === 'register') return cell.reset && !cell.reset.async ? [cell.next, cell.reset.signal] : [cell.next];
    if (cell.kind === 'latch') return [cell.data];
    return cell.kind === 'memory' ? cell.writes.flatMap((port) => [port.enable, port.address, port.data]) : [];
  }

  registerOf(bit: Bit): RegisterCell | undefined {
    const cell = this.bits.isBit(bit) ? this.cells[this.bits.netOf(bit)] : undefined;
    return cell?.kind === 'register' ? cell : undefined;
  }

  bitsIn(net: NetId): Bit[] {
    return this.bits.of(net).map(nodeOf);
  }

  /** The literal whose rise is the edge. */
  edgeOf({ clock, edge }: Clocked): Literal {
    return this.bits.level(clock, edge === 'rising');
  }

  /** True while a register's own reset is active. */
  resetOf({ reset }: RegisterCell): Literal | undefined {
    return reset && this.bits.level(reset.signal, !reset.activeLow);
  }

  /** What a register takes at its next edge, its synchronous reset included. */
  nextOf(cell: RegisterCell): Bits {
    const next = this.bits.of(cell.next);
    const active = cell.reset?.async === false ? this.resetOf(cell) : undefined;
    if (active === undefined) return next;
    return bitsOfValue(cell.reset?.value ?? 0n, cell.width).map((bit, index) =>
      this.gates.mux(active, bit, next[index]),
    );
  }

  nextOfBit(bit: Bit): Literal {
    const cell = this.registerOf(bit);
    if (!cell) throw new Error('Only a register has a next value');
    const index = this.bits.indexOf(bit);
    const next = this.bits.of(cell.next)[index];
    const active = cell.reset?.async === false ? this.resetOf(cell) : undefined;
    return active === undefined
      ? next
      : this.gates.mux(active, Number(((cell.reset?.value ?? 0n) >> BigInt(index)) & 1n), next);
  }

  /** One net for all the cells that hold the parts of one Verilog variable. */
  wordOf(net: NetId): NetId {
    const { declared } = this.cells[net];
    if (!declared) return net;
    const key = `${scopeOf(this.design, net).offset} ${declared.name}`;
    if (!this.variables.has(key)) this.variables.set(key, net);
    return this.variables.get(key) ?? net;
  }

  /** The instance names from the top down, as the source spells them. */
  pathOf(scope: FlatScope): string[] {
    const path: string[] = [];
    for (let at = scope; at.parent; at = at.parent)
      path.unshift(instanceOfScope(this.netlist, at)?.declared?.name ?? at.name);
    return path;
  }

  /** Such as `fifo.level`. */
  nameOf(net: NetId): string {
    const { declared, name, kind } = this.cells[net];
    const [path, own] = [this.pathOf(scopeOf(this.design, net)), declared?.name ?? name];
    // The output of a gate on a loop goes by the gate's name.
    if (own === undefined && path.length > 0 && this.selfTimed.has(net)) return path.join('.');
    return [...path, own ?? `(${kind})`].join('.');
  }

  /** Where a net is declared or, if that is inside the library, where the user has placed the block. */
  placeOf(
    net: NetId,
    own: SourceLocation = this.cells[net].declared?.source ?? this.cells[net].source,
  ): SourceLocation {
    return usersPlaceOf(this.netlist, scopeOf(this.design, net), own);
  }

  placeOfInstance(scope: FlatScope): SourceLocation {
    return this.placeOf(scope.parent?.offset ?? 0, instanceOfScope(this.netlist, scope)?.source);
  }
}
