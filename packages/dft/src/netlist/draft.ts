import { Async, Bool, elaborate, Input, type Module, type Netlist, Output, range, type Type } from '@plesio/hdl-core';
import {
  type Cell,
  CellTable,
  changed,
  defineRewritten,
  NameSpace,
  type NetId,
  type NetlistModule,
  type Port,
  postOrder,
  prune,
  type RegisterCell,
  type ScalarType,
  topOf,
} from '@plesio/hdl-core/internal';

/** A design on one level, between passes. A net keeps its number and its meaning through all of them. */
export interface Draft {
  readonly original: Module;
  readonly top: NetlistModule;
  /** What the top's instances refer to. */
  readonly modules: readonly NetlistModule[];
  /** The ports that passes have added. */
  readonly added: Readonly<Record<string, Type>>;
}

/** One bit of a register. */
export interface RegisterBit {
  readonly net: NetId;
  readonly bit: number;
}

const withModules = (cells: readonly Cell[], renumber: (module: number) => number): Cell[] =>
  cells.map((cell) => (cell.kind === 'instance' ? changed(cell, { module: renumber(cell.module) }) : cell));

/** Without the modules that are not used. */
export function netlistOfDraft({ top, modules }: Pick<Draft, 'top' | 'modules'>): Netlist {
  const all = [...modules, top];
  const used = postOrder(all.length, [modules.length], (index) =>
    all[index].cells.flatMap((cell) => (cell.kind === 'instance' ? [cell.module] : [])),
  );
  const places = new Map(used.map((index, place) => [index, place]));
  return {
    modules: used.map((index) => ({
      ...all[index],
      cells: withModules(all[index].cells, (old) => places.get(old) ?? 0),
    })),
    warnings: [],
  };
}

export function moduleOfDraft({ original, top, modules, added }: Draft): Module {
  const tidy = prune(top, (wire) => top.cells[wire].name === undefined);
  return defineRewritten(netlistOfDraft({ top: tidy, modules }), original, added);
}

/** Makes the next draft from a copy of one. */
export class Editor {
  readonly table: CellTable;
  ports: Port[];
  private readonly modules: NetlistModule[];
  private readonly added: Map<string, Type>;
  private readonly names = new NameSpace();
  private readonly placed = new Map<Module, number>();

  constructor(private readonly draft: Draft) {
    const { top, original } = draft;
    this.table = new CellTable([...top.cells]);
    this.table.source = top.source;
    this.ports = [...top.ports];
    this.modules = [...draft.modules];
    this.added = new Map(Object.entries(draft.added));
    for (const name of Object.keys(original.ports)) this.names.reserve(name);
    for (const { name } of [...top.ports, ...top.cells]) if (name !== undefined) this.names.reserve(name);
  }

  finish(name = this.draft.top.name): Draft {
    const { draft, ports, modules } = this;
    const top = { ...draft.top, name, ports, cells: this.table.cells };
    return { ...draft, top, modules, added: Object.fromEntries(this.added) };
  }

  /** Adds a cell under the nearest name that is free. */
  declare(name: string, cell: Cell): NetId {
    return this.table.append(changed(cell, { name: this.names.claim(name) }));
  }

  named(name: string, input: NetId): NetId {
    return this.declare(name, { kind: 'wire', width: this.table.widthOf(input), source: this.table.source, input });
  }

  /** A register on a rising edge that starts as 0. */
  register(name: string, width: number, clock: NetId, nextOf: (self: NetId) => NetId): NetId {
    const net = this.table.register({ width, clock, edge: 'rising', init: 0n }, nextOf);
    this.table.cells[net] = changed(this.table.cells[net], { name: this.names.claim(name) });
    return net;
  }

  /** Passes `data` on while `clock` is low. */
  lockUp(name: string, data: NetId, clock: NetId): NetId {
    return this.declare(name, {
      kind: 'latch',
      width: 1,
      source: this.table.source,
      enable: this.table.not(clock),
      data,
    });
  }

  addInput(name: string, type: ScalarType = Bool): Port {
    return this.addPort(
      'input',
      type,
      this.declare(name, { kind: 'input', width: type.width, source: this.table.source }),
    );
  }

  addOutput(name: string, value: NetId, type: ScalarType = Bool): Port {
    return this.addPort('output', type, this.named(name, value));
  }

  portNamed(name: string): Port {
    const port = this.ports.find((each) => each.name === name);
    if (!port) throw new Error(`A pass has lost the port ${name}`);
    return port;
  }

  /** Takes back a port that a pass has added. An input gets `value` from then on. */
  removePort(name: string, value?: NetId): void {
    const port = this.portNamed(name);
    this.ports = this.ports.filter((each) => each !== port);
    this.added.delete(name);
    if (value !== undefined) this.replace(port.net, value);
  }

  /** Makes a net a wire from another. */
  replace(net: NetId, input: NetId): void {
    const { width, source, name } = this.table.cells[net];
    this.table.cells[net] = { kind: 'wire', width, source, name, input };
  }

  /** All that reads a net gets what `divert` makes of it. Its cell moves to a new net, and a pin moves along. */
  reroute(net: NetId, divert: (moved: NetId) => NetId): void {
    const { cells } = this.table;
    const { width, source, kind } = cells[net];
    const moved = this.table.append(cells[net]);
    cells[net] = { kind: 'wire', width, source, input: divert(moved) };
    if (kind === 'input' || kind === 'bus')
      this.ports = this.ports.map((port) =>
        port.net === net && port.direction !== 'output' ? { ...port, net: moved } : port,
      );
    if (kind !== 'bus') return;
    const isOnBus = (each: NetId | undefined): boolean => {
      let at = each;
      while (at !== undefined && at !== net && cells[at].kind === 'wire') at = (cells[at] as { input: NetId }).input;
      return at === net;
    };
    cells.forEach((cell, user) => {
      if (cell.kind !== 'instance') return;
      const { ports } = this.modules[cell.module];
      const connections = cell.connections.map((each, port) =>
        ports[port].direction === 'inout' && isOnBus(each) ? moved : each,
      );
      cells[user] = changed(cell, { connections });
    });
  }

  /** Places a block, with its inputs by their Verilog names. Returns what gives its outputs. */
  place(block: Module, name: string, inputs: Readonly<Partial<Record<string, NetId>>>): (output: string) => NetId {
    const { table, modules } = this;
    const netlist = elaborate(block);
    if (!this.placed.has(block)) {
      const first = modules.length;
      for (const module of netlist.modules)
        modules.push({ ...module, cells: withModules(module.cells, (old) => first + old) });
      this.placed.set(block, modules.length - 1);
    }
    const { ports, cells } = topOf(netlist);
    const connections = ports.map((port) => (port.direction === 'input' ? inputs[port.name] : undefined));
    const module = this.placed.get(block) ?? 0;
    const instance = this.declare(name, { kind: 'instance', width: 0, source: table.source, module, connections });
    const outputs = new Map(
      ports.flatMap(({ direction, net, name: pin }, port) => {
        const cell = { kind: 'output', width: cells[net].width, source: table.source, instance, port } as const;
        return direction === 'output' ? [[pin, this.declare(`${name}_${pin}`, cell)] as const] : [];
      }),
    );
    return (output) => outputs.get(output) ?? table.zeros(0);
  }

  /** The register that holds nothing but this bit. A word is split when it is first asked for. */
  isolate({ net, bit }: RegisterBit): NetId {
    const { table } = this;
    const word = table.cells[net];
    if (word.kind === 'concat') return word.parts[bit];
    if (word.kind !== 'register' || word.width === 1) return net;
    const { width, source, name, states, reset, init } = word;
    const parts = range(width).map((index) => {
      const bitOf = (value: bigint): bigint => (value >> BigInt(index)) & 1n;
      return this.declare(`${name ?? 'word'}_${index}`, {
        ...word,
        width: 1,
        states: undefined,
        declared: undefined,
        next: table.slice(word.next, index, 1),
        reset: reset && { ...reset, value: bitOf(reset.value) },
        init: init === undefined ? undefined : bitOf(init),
      });
    });
    table.cells[net] = { kind: 'concat', width, source, name, states, parts };
    return parts[bit];
  }

  registerAt(net: NetId): RegisterCell {
    const cell = this.table.cells[net];
    if (cell.kind !== 'register') throw new Error(`A pass has taken a ${cell.kind} for a register`);
    return cell;
  }

  changeRegister(net: NetId, changes: Partial<RegisterCell>): void {
    this.table.cells[net] = changed(this.registerAt(net), changes);
  }

  private addPort(direction: 'input' | 'output', type: ScalarType, net: NetId): Port {
    const { name = '', source } = this.table.cells[net];
    this.added.set(name, Async(direction === 'input' ? Input(type) : Output(type)));
    const port: Port = { name, direction, role: 'data', net, source };
    this.ports.push(port);
    return port;
  }
}
