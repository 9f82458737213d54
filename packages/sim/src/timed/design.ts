import { type Netlist, range } from '@plesio/hdl-core';
import {
  type BusDriver,
  type Cell,
  CellTable,
  changed,
  checkContention,
  combinationalCycles,
  combineDrivers,
  type FlatDesign,
  type MemoryCell,
  type NetId,
  type RegisterCell,
  untangle,
} from '@plesio/hdl-core/internal';
import { flattenWithModels } from '../engine/prepare.js';

/** The most bits that one stored word has. */
export const CHUNK = 32;

/** Some bits of a net. */
export interface Part {
  readonly net: NetId;
  readonly low: number;
  readonly width: number;
}

export const chunksOf = (net: NetId, width: number): Part[] =>
  range(Math.ceil(width / CHUNK)).map((index) => ({
    net,
    low: index * CHUNK,
    width: Math.min(CHUNK, width - index * CHUNK),
  }));

export const chunksOfPart = ({ net, low, width }: Part): Part[] =>
  chunksOf(net, width).map((chunk) => ({ ...chunk, low: low + chunk.low }));

export const bitsOf = (value: bigint, { low, width }: Pick<Part, 'low' | 'width'>): bigint =>
  BigInt.asUintN(width, value >> BigInt(low));

/** A flat design in which no state is wider than a chunk, and no logic lies on a cycle. Nets keep their numbers. */
export interface TimedDesign extends FlatDesign {
  /** For each tri-state pin, the inputs through which the testbench drives it. */
  readonly pinDrivers: ReadonlyMap<NetId, BusDriver>;
  /** For each input, register, latch and memory that was too wide, those that hold it now, from the lowest bits up. */
  readonly pieces: ReadonlyMap<NetId, readonly NetId[]>;
  /** For each piece, what it is a piece of. */
  readonly wholes: ReadonlyMap<NetId, NetId>;
  /** For each register, what it takes at an edge, with its reset. */
  readonly loads: ReadonlyMap<NetId, NetId>;
}

function pieceOfMemory(cell: MemoryCell, part: Part, table: CellTable): MemoryCell {
  const writes = cell.writes.flatMap((port) => {
    const [low, end] = [
      Math.max(port.low, part.low),
      Math.min(port.low + table.widthOf(port.data), part.low + part.width),
    ];
    return low < end ? [{ ...port, low: low - part.low, data: table.slice(port.data, low - port.low, end - low) }] : [];
  });
  return { ...cell, name: undefined, width: part.width, writes, init: cell.init?.map((word) => bitsOf(word, part)) };
}

function pieceOf(cell: Cell, part: Part, table: CellTable): Cell | undefined {
  const slice = (net: NetId): NetId => table.slice(net, part.low, part.width);
  const base = { name: undefined, states: undefined, width: part.width };
  if (cell.kind === 'input') return changed(cell, base);
  if (cell.kind === 'memory') return pieceOfMemory(cell, part, table);
  if (cell.kind !== 'register' && cell.kind !== 'latch') return undefined;
  const init = cell.init === undefined ? undefined : bitsOf(cell.init, part);
  if (cell.kind === 'latch') return { ...cell, ...base, init, data: slice(cell.data) };
  const reset = cell.reset && { ...cell.reset, value: bitsOf(cell.reset.value, part) };
  return { ...cell, ...base, init, reset, next: slice(cell.next) };
}

function loadOf({ reset, next, width }: RegisterCell, table: CellTable): NetId {
  if (!reset) return next;
  const value = table.constant(width, reset.value);
  return reset.activeLow ? table.mux(reset.signal, next, value) : table.mux(reset.signal, value, next);
}

/** Folding would look through the wires that faults are put on. */
class PlainTable extends CellTable {
  override add(cell: Cell): NetId {
    return this.append(cell);
  }
}

export function timedDesignOf(netlist: Netlist): TimedDesign {
  const flat = flattenWithModels(netlist, { keepsBuses: true });
  const table = new PlainTable([...flat.cells]);
  const { cells } = table;

  const pinDrivers = new Map<NetId, BusDriver>();
  for (const { net } of flat.ports) {
    const bus = cells[net];
    if (bus.kind !== 'bus') continue;
    const [enable, value] = [1, bus.width].map((width) => table.append({ kind: 'input', width, source: bus.source }));
    pinDrivers.set(net, { enable, value });
    cells[net] = { ...bus, drivers: [{ enable, value }, ...bus.drivers] };
    table.source = bus.source;
    checkContention(bus, combineDrivers([{ enable, value }, ...bus.drivers], bus.width, table).clash, table);
  }

  const [pieces, wholes] = [new Map<NetId, NetId[]>(), new Map<NetId, NetId>()];
  const wide = [...cells.keys()].filter((net) => cells[net].width > CHUNK);
  for (const net of wide) {
    const cell = cells[net];
    const { width, source, name, states } = cell;
    table.source = source;
    const parts = chunksOf(net, width)
      .flatMap((part) => pieceOf(cell, part, table) ?? [])
      .map((piece) => table.append(piece));
    if (parts.length === 0) continue;
    pieces.set(net, parts);
    for (const part of parts) wholes.set(part, net);
    cells[net] =
      cell.kind === 'memory'
        ? { ...cell, writes: [], depth: 0, init: undefined }
        : { kind: 'concat', width, source, name, states, parts };
  }
  for (const net of wide) {
    const cell = cells[net];
    if (cell.kind !== 'read') continue;
    const { width, source, name, states, address } = cell;
    const parts = (pieces.get(cell.memory) ?? []).map((memory) =>
      table.append({ kind: 'read', width: cells[memory].width, source, memory, address }),
    );
    cells[net] = { kind: 'concat', width, source, name, states, parts };
  }

  const loads = new Map<NetId, NetId>();
  cells.forEach((cell, net) => cell.kind === 'register' && loads.set(net, loadOf(cell, table)));
  return { ...flat, cells: untangle(withBusBits(table)).cells, pinDrivers, pieces, wholes, loads };
}

/** A bus on a cycle of whole words becomes one bus for each bit, which `untangle` cannot do without losing what floats. */
function withBusBits(table: CellTable): Cell[] {
  const { cells } = table;
  if (!cells.some(({ kind, width }) => kind === 'bus' && width > 1)) return cells;
  for (const net of combinationalCycles(cells).flat()) {
    const bus = cells[net];
    if (bus.kind !== 'bus') continue;
    const { width, source, name, states, pull } = bus;
    const bitOf = (word: NetId, bit: number): NetId => (table.widthOf(word) === 1 ? word : table.slice(word, bit, 1));
    const parts = range(width).map((bit) => {
      const drivers = bus.drivers.map(({ enable, value }) => ({
        enable: bitOf(enable, bit),
        value: bitOf(value, bit),
      }));
      return table.append({ kind: 'bus', width: 1, source, pull, drivers });
    });
    cells[net] = { kind: 'concat', width, source, name, states, parts };
  }
  return cells;
}
