import type { Netlist } from 'plesio';
import {
  type BusCell,
  type Cell,
  type CheckCell,
  type Clocked,
  combinationalOperandsOf,
  operandsOf,
  postOrder,
  evaluate,
  isOperator,
  isShownValue,
  maskOf,
  type NetlistModule,
  topOf,
} from '@plesio/hdl-core/internal';

/** One instance of a module, with a value for each net. */
interface Frame {
  readonly module: NetlistModule;
  readonly values: bigint[];
  readonly memories: Map<number, bigint[]>;
  readonly children: Map<number, Frame>;
  /** For each input or inout cell, the parent's net. */
  readonly outer: Map<number, [Frame, number]>;
  /** Each net's value when edges were last looked for. */
  seen: bigint[];
  readonly state: readonly number[];
  /** The nets, as far as possible after their operands, each with the operand values it was last computed from. */
  readonly order: readonly { net: number; operands: readonly number[]; from?: bigint[] }[];
}

/**
 * The slowest simulator that is plainly right. It walks the hierarchy as it is, recomputes every net until nothing
 * changes, and shares nothing with the engine but the operators' definitions.
 */
export class Reference {
  readonly printed: string[] = [];
  private readonly frames: Frame[] = [];
  private readonly top: Frame;

  constructor(
    private readonly netlist: Netlist,
    inputs: Readonly<Record<string, bigint>>,
  ) {
    this.top = this.instantiate(topOf(netlist), new Map());
    this.write(inputs);
    this.settle(false);
  }

  get(port: string): bigint {
    return this.top.values[this.netOf(port)];
  }

  /** The inputs change at one instant. */
  set(inputs: Readonly<Record<string, bigint>>): void {
    this.write(inputs);
    this.settle(true);
  }

  private netOf(name: string): number {
    const port = this.top.module.ports.find((each) => each.name === name);
    if (!port) throw new Error(`No port ${name}`);
    return port.net;
  }

  private write(inputs: Readonly<Record<string, bigint>>): void {
    for (const [port, value] of Object.entries(inputs)) this.top.values[this.netOf(port)] = value;
  }

  private instantiate(module: NetlistModule, outer: Frame['outer']): Frame {
    const values = module.cells.map((cell) =>
      cell.kind === 'register' || cell.kind === 'latch' ? (cell.init ?? 0n) : 0n,
    );
    const { cells } = module;
    const order = postOrder(cells.length, cells.keys(), (net) => combinationalOperandsOf(cells[net])).map((net) => ({
      net,
      operands: operandsOf(cells[net]),
    }));
    const state = [...cells.keys()].filter((net) => ['register', 'latch', 'memory', 'check'].includes(cells[net].kind));
    const frame: Frame = { module, values, memories: new Map(), children: new Map(), outer, seen: [], order, state };
    this.frames.push(frame);
    module.cells.forEach((cell, net) => {
      if (cell.kind === 'memory')
        frame.memories.set(
          net,
          Array.from({ length: cell.depth }, (_, address) => cell.init?.at(address) ?? 0n),
        );
      if (cell.kind !== 'instance') return;
      const child = this.netlist.modules[cell.module];
      const links = child.ports.flatMap((port, index): [number, [Frame, number]][] => {
        const connection = cell.connections[index];
        return connection === undefined ? [] : [[port.net, [frame, connection]]];
      });
      frame.children.set(net, this.instantiate(child, new Map(links)));
    });
    return frame;
  }

  private settle(seesEdges: boolean): void {
    for (;;) {
      while (this.frames.map((frame) => this.propagate(frame)).includes(true));
      const updates = this.frames.flatMap((frame) =>
        frame.state.flatMap((net) => this.updatesOf(frame, frame.module.cells[net], net, seesEdges)),
      );
      for (const frame of this.frames) frame.seen = [...frame.values];
      if (updates.length === 0) return;
      for (const update of updates) update();
    }
  }

  private propagate(frame: Frame): boolean {
    let changed = false;
    const { values, module } = frame;
    for (const entry of frame.order) {
      const { net, operands, from } = entry;
      if (from && operands.every((operand, index) => values[operand] === from[index])) continue;
      if (isOperator(module.cells[net])) entry.from = operands.map((operand) => values[operand]);
      const value = this.valueOf(frame, module.cells[net], net);
      changed ||= value !== values[net];
      values[net] = value;
    }
    return changed;
  }

  private valueOf(frame: Frame, cell: Cell, net: number): bigint {
    const { values, module } = frame;
    const link = frame.outer.get(net);
    if (link) return link[0].values[link[1]];
    if (isOperator(cell))
      return evaluate(
        cell,
        (operand) => values[operand],
        (operand) => module.cells[operand].width,
      );
    switch (cell.kind) {
      case 'const':
        return cell.value;
      case 'wire':
        return values[cell.input];
      case 'read':
        return frame.memories.get(cell.memory)?.find((_, address) => BigInt(address) === values[cell.address]) ?? 0n;
      case 'output': {
        const child = frame.children.get(cell.instance);
        return child?.values[child.module.ports[cell.port].net] ?? 0n;
      }
      case 'bus':
        return this.drivenOn(frame, net) ?? (cell.pull === 'up' ? maskOf(cell.width) : 0n);
      default:
        return values[net];
    }
  }

  private drivenOn(frame: Frame, net: number): bigint | undefined {
    const own = (frame.module.cells[net] as BusCell).drivers.find(({ enable }) => frame.values[enable] === 1n);
    if (own) return frame.values[own.value];
    const attached = [...frame.children.values()].flatMap((child) =>
      [...child.outer]
        .filter(([inner, link]) => link[1] === net && child.module.cells[inner].kind === 'bus')
        .map(([inner]) => this.drivenOn(child, inner)),
    );
    return attached.find((value) => value !== undefined);
  }

  private updatesOf(frame: Frame, cell: Cell, net: number, seesEdges: boolean): (() => void)[] {
    const { values, seen, module } = frame;
    const ticks = ({ clock, edge }: Clocked): boolean =>
      seesEdges && values[clock] !== seen[clock] && values[clock] === BigInt(edge === 'rising');
    const become = (value: bigint): (() => void)[] => (value === values[net] ? [] : [() => (values[net] = value)]);
    if (cell.kind === 'latch') return values[cell.enable] === 1n ? become(values[cell.data]) : [];
    if (cell.kind === 'register') {
      const { reset } = cell;
      if (reset && values[reset.signal] === BigInt(!reset.activeLow) && (reset.async || ticks(cell)))
        return become(reset.value);
      return ticks(cell) ? become(values[cell.next]) : [];
    }
    if (
      cell.kind === 'check' &&
      cell.check === 'print' &&
      cell.timing &&
      ticks(cell.timing) &&
      values[cell.trigger] === 1n
    ) {
      this.printed.push(textOf(cell, frame));
    }
    if (cell.kind !== 'memory') return [];
    const words = frame.memories.get(net) ?? [];
    return cell.writes
      .filter((port) => ticks(port) && values[port.enable] === 1n && values[port.address] < cell.depth)
      .map((port) => {
        const [address, low] = [Number(values[port.address]), BigInt(port.low)];
        const [mask, data] = [maskOf(module.cells[port.data].width) << low, values[port.data] << low];
        return () => (words[address] = (words[address] & ~mask) | data);
      });
  }
}

function textOf({ message }: CheckCell, { values, module }: Frame): string {
  const parts = message.map((part) => {
    if (!isShownValue(part)) return typeof part === 'string' ? part : '';
    const [value, { width }] = [values[part.net], module.cells[part.net]];
    if (part.states) return part.states[Number(value)];
    if (part.radix === 'hex') return value.toString(16).padStart(Math.ceil(width / 4), '0');
    if (part.radix === 'binary') return value.toString(2).padStart(width, '0');
    return String(part.radix === 'signed' ? BigInt.asIntN(width, value) : value);
  });
  return parts.join('');
}
