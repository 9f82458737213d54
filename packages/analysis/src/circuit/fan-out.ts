import { type Cell, maskOf, type NetId } from '@plesio/hdl-core/internal';
import type { Bit } from '../logic/bit-level.js';
import type { Literal } from '../logic/gates.js';
import type { Circuit, Sink } from './circuit.js';

/** A sink that a bit reaches and, if that is a register, the bit of it. */
export interface Reader {
  readonly sink: Sink;
  readonly bit?: Bit;
}

/** By label, the bits of a net or sink that the label has reached. */
export type Marks = Map<number, bigint>;

/** Beyond this many labels on one net, the lowest are kept. That keeps the work linear. */
const MOST_LABELS = 32;
const MOST_NETS = 300;

/** The bits of a cell's value that can change when these of one operand do. */
function carried(cell: Cell, operand: NetId, mask: bigint, cells: readonly Cell[]): bigint {
  const all = maskOf(cell.width);
  switch (cell.kind) {
    case 'wire':
      return mask;
    case 'slice':
      return (mask >> BigInt(cell.low)) & all;
    case 'extend': {
      const top = BigInt(cells[operand].width - 1);
      return cell.signed && mask >> top === 1n ? mask | ((all >> top) << top) : mask;
    }
    case 'mux':
      return operand === cell.select ? all : mask;
    case 'case':
      return operand === cell.selector ? all : mask;
    case 'unary':
      return cell.operator === 'not' ? mask : all;
    case 'binary':
      if (cell.operator === 'and' || cell.operator === 'or' || cell.operator === 'xor') return mask;
      return cell.operator === 'add' || cell.operator === 'sub' || cell.operator === 'mul' ? (mask | -mask) & all : all;
    default:
      return all;
  }
}

function addMarks(marks: Marks, label: number, mask: bigint): void {
  if (mask === 0n) return;
  marks.set(label, (marks.get(label) ?? 0n) | mask);
  if (marks.size > MOST_LABELS) marks.delete(Math.max(...marks.keys()));
}

function marksAt<Key>(all: Map<Key, Marks>, key: Key): Marks {
  const marks = all.get(key) ?? new Map<number, bigint>();
  all.set(key, marks);
  return marks;
}

/** Follows single bits forwards through whole words. */
export class FanOut {
  /** By net: the cells that read it, each with the place that the net has in it if that is a concatenation. */
  private readonly users: (readonly [user: NetId, low: number])[][];
  private readonly sinks = new Map<NetId, Sink[]>();
  private readonly ranks: Int32Array;
  /** By net: some sink that it leads to. */
  private readonly nearestSinks: (Sink | undefined)[];

  constructor(private readonly circuit: Circuit) {
    const { wiring } = circuit;
    const { cells, order } = wiring;
    this.users = cells.map(() => []);
    this.ranks = new Int32Array(cells.length);
    order.forEach((net, rank) => {
      this.ranks[net] = rank;
      let low = 0;
      for (const operand of cells[net].kind === 'check' ? [] : wiring.before(net)) {
        this.users[operand].push([net, low]);
        low += cells[operand].width;
      }
    });
    for (const sink of circuit.sinks) {
      for (const net of sink.reads) {
        const known = this.sinks.get(net);
        if (known) known.push(sink);
        else this.sinks.set(net, [sink]);
      }
    }
    this.nearestSinks = cells.map(() => undefined);
    for (const net of order.toReversed())
      this.nearestSinks[net] = this.users[net].reduce(
        (found, [user]) => found ?? this.nearestSinks[user],
        this.sinks.get(net)?.[0],
      );
  }

  /** The cells and sinks that read a net. */
  after(net: NetId): { readonly nets: readonly NetId[]; readonly sinks: readonly Sink[] } {
    return { nets: this.users[net].map(([user]) => user), sinks: this.sinks.get(net) ?? [] };
  }

  /** What reads a bit, other than its own flip-flop. It stops once it has found `enough`. */
  readersOf(bit: Bit, enough: number): Reader[] {
    const { circuit } = this;
    const { bits, cells } = circuit.wiring;
    const readers: Reader[] = [];
    const reached = new Map<NetId, bigint>();
    const queue: [NetId, bigint][] = [[bits.netOf(bit), 1n << BigInt(bits.indexOf(bit))]];
    const add = (sink: Sink, own: Bit | undefined, logic: readonly Literal[]): void => {
      const isKnown = own === bit || readers.some((reader) => reader.sink === sink && reader.bit === own);
      if (!isKnown && logic.some((literal) => bits.inputsOf(literal).has(bit))) readers.push({ sink, bit: own });
    };
    for (const [net, given] of queue) {
      const mask = given & ~(reached.get(net) ?? 0n);
      const far = this.nearestSinks[net];
      if (mask === 0n || !far) continue;
      // Behind so much logic, it does not matter what exactly reads it.
      if (reached.size > MOST_NETS) return [...readers, { sink: far }];
      reached.set(net, mask | (reached.get(net) ?? 0n));
      for (const sink of this.sinks.get(net) ?? []) {
        if (sink.kind !== 'register') add(sink, undefined, this.maskedBits(net, mask));
        else {
          for (const own of this.maskedBits(sink.net, this.intoSink(sink, net, mask)))
            if (readers.length < enough) add(sink, own >> 1, [circuit.wiring.nextOfBit(own >> 1)]);
        }
        if (readers.length >= enough) return readers;
      }
      for (const [user, low] of this.users[net]) queue.push([user, this.intoCell(cells[user], low, net, mask)]);
    }
    return readers;
  }

  /** Carries the labels on some sources through logic, to the sinks that they reach. */
  spread(sources: ReadonlyMap<NetId, Marks>): Map<Sink, Marks> {
    const { cells } = this.circuit.wiring;
    const region = new Set(sources.keys());
    for (const net of region) for (const [user] of this.users[net]) region.add(user);
    const atNets = new Map(sources);
    const atSinks = new Map<Sink, Marks>();
    for (const net of [...region].sort((a, b) => this.ranks[a] - this.ranks[b])) {
      for (const [label, mask] of atNets.get(net) ?? []) {
        for (const [user, low] of this.users[net])
          addMarks(marksAt(atNets, user), label, this.intoCell(cells[user], low, net, mask));
        for (const sink of this.sinks.get(net) ?? [])
          addMarks(marksAt(atSinks, sink), label, this.intoSink(sink, net, mask));
      }
      atNets.delete(net);
    }
    return atSinks;
  }

  /** Labels for `spread`: each bit of a list gets the list's index. */
  marksOn(lists: readonly (readonly Bit[])[]): Map<NetId, Marks> {
    const { bits } = this.circuit.wiring;
    const sources = new Map<NetId, Marks>();
    lists.forEach((list, label) => {
      for (const bit of list) {
        const marks = marksAt(sources, bits.netOf(bit));
        marks.set(label, (marks.get(label) ?? 0n) | (1n << BigInt(bits.indexOf(bit))));
      }
    });
    return sources;
  }

  private maskedBits(net: NetId, mask: bigint): Literal[] {
    const all = this.circuit.wiring.bits.of(net);
    const digits = mask.toString(2);
    return Array.from(digits.matchAll(/1/g), ({ index }) => all[digits.length - 1 - index]).reverse();
  }

  private intoCell(cell: Cell, low: number, operand: NetId, mask: bigint): bigint {
    const { cells } = this.circuit.wiring;
    return cell.kind === 'concat' ? mask << BigInt(low) : carried(cell, operand, mask, cells);
  }

  /** The bits of a register or pin stay apart. All that reaches a memory acts together. */
  private intoSink({ kind, net: own, reads }: Sink, net: NetId, mask: bigint): bigint {
    if (kind === 'memory') return 1n;
    return kind === 'register' && net !== reads[0] ? maskOf(this.circuit.wiring.cells[own].width) : mask;
  }
}
