import type { Diagnostic, SourceLocation } from '@plesio/hdl-core';
import { type Cell, CellTable, errorAt, type NetId } from '@plesio/hdl-core/internal';
import { type Bit, type Bits, constantOfBits, type JsonCell, type JsonModule, pinOf } from './yosys-json.js';

/** Yosys connects single bits, and the netlist whole words. This keeps track of which word each bit lies in. */
export class Wiring {
  readonly table = new CellTable();
  /** The cell that drives each bit through its pin `Y`. */
  readonly producers = new Map<Bit, JsonCell>();
  private readonly places = new Map<Bit, readonly [net: NetId, offset: number]>();
  private readonly words = new Map<string, NetId>();

  constructor(
    readonly json: JsonModule,
    private readonly problems: Diagnostic[],
  ) {
    for (const cell of Object.values(json.cells)) {
      if (cell.type.startsWith('$') && !cell.type.startsWith('$paramod'))
        for (const bit of pinOf(cell, 'Y')) this.producers.set(bit, cell);
    }
  }

  report(rule: string, message: string, hint?: string, source: SourceLocation = this.table.source): void {
    this.problems.push(errorAt(source, rule, message, hint));
  }

  /** The author's name for the signal that holds a bit. */
  nameOfBit(bit: Bit): string | undefined {
    return Object.entries(this.json.netnames).find(([, net]) => net.hide_name === 0 && net.bits.includes(bit))?.[0];
  }

  /** A net whose cell comes later, so that cells can be read in any order. */
  reserve(width: number): NetId {
    const { table } = this;
    return table.append({ kind: 'wire', width, source: table.source, input: table.zeros(width) });
  }

  define(reserved: NetId, cell: Cell | NetId): void {
    const { width, source } = this.table.cells[reserved];
    this.table.cells[reserved] = typeof cell === 'number' ? { kind: 'wire', width, source, input: cell } : cell;
  }

  isDriven(bit: Bit): boolean {
    return this.places.has(bit);
  }

  /** From now on, these bits are read from the net. */
  drive(bits: Bits, net: NetId, first = 0): void {
    const twice = bits.find((bit) => this.places.has(bit));
    if (twice !== undefined)
      this.report(
        'multiple-drivers',
        `'${this.nameOfBit(twice) ?? 'A signal'}' is driven from more than one place.`,
        'Assign it in one block only.',
      );
    bits.forEach((bit, offset) => {
      if (typeof bit === 'number') this.places.set(bit, [net, first + offset]);
    });
  }

  /** The net that is exactly these bits, if there is one. */
  wholeNetOf(bits: Bits): NetId | undefined {
    const [net] = this.places.get(bits[0]) ?? [];
    if (net === undefined || this.table.widthOf(net) !== bits.length) return undefined;
    return bits.every((bit, offset) => this.places.get(bit)?.[0] === net && this.places.get(bit)?.[1] === offset)
      ? net
      : undefined;
  }

  /** The value of some bits. Those that are `x`, `z` or undriven are 0. */
  read(bits: Bits): NetId {
    const key = bits.join();
    const net = this.words.get(key) ?? this.assemble(bits);
    this.words.set(key, net);
    return net;
  }

  /** Cut or extended, as Yosys's cells do with their operands. */
  operand(bits: Bits, width: number, signed: boolean): NetId {
    return this.table.resize(this.read(bits.slice(0, width)), width, signed && bits.length > 0);
  }

  private assemble(bits: Bits): NetId {
    const { table, places } = this;
    // Verilog has often extended a value already, by repeating its top bit.
    let size = bits.length;
    while (size > 1 && places.has(bits[size - 1]) && bits[size - 1] === bits[size - 2]) size--;
    if (size > 1 && size < bits.length - 1) return table.resize(this.read(bits.slice(0, size)), bits.length, true);

    const parts: NetId[] = [];
    for (let start = 0, end = 1; start < bits.length; start = end++) {
      const place = places.get(bits[start]);
      const continues = (next: Bit, distance: number): boolean => {
        const other = places.get(next);
        return place ? other?.[0] === place[0] && other[1] === place[1] + distance : other === undefined;
      };
      while (end < bits.length && continues(bits[end], end - start)) end++;
      const run = bits.slice(start, end);
      if (place)
        parts.push(
          start > 0 && run.length === 1 && bits[start - 1] === run[0]
            ? this.read(run)
            : table.slice(place[0], place[1], run.length),
        );
      else parts.push(table.constant(run.length, constantOfBits(run.map((bit) => (bit === '1' ? bit : '0'))) ?? 0n));
    }
    return table.concat(parts);
  }
}
