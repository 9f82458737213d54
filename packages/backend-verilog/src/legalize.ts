import { bitsFor, log2Ceil, range } from '@plesio/hdl-core';
import {
  changed,
  type Cell,
  CellTable,
  countUses,
  isOperator,
  isShift,
  type BinaryCell,
  maskOf,
  type MemoryCell,
  type NetId,
  type NetlistModule,
} from '@plesio/hdl-core/internal';
import { foldFixed } from './fixed-values.js';

/** Longer lists are nested, since parsers recurse on them. */
const LONGEST_LIST = 64;
const DIVISIONS: ReadonlySet<string> = new Set(['div', 'rem', 'signedDiv', 'signedRem']);

export interface Legal {
  /** The same nets under the same numbers, and new ones after them. */
  readonly cells: readonly Cell[];
  /** For each new net, the one it was made for. */
  readonly origins: ReadonlyMap<NetId, NetId>;
}

/** Whether a case is better written as an array lookup than as a chain of comparisons. */
export function isLookup(cell: Cell, cells: readonly Cell[]): boolean {
  if (cell.kind !== 'case' || cell.arms.length <= 12) return false;
  return 2 ** cells[cell.selector].width <= 2 * cell.arms.reduce((sum, arm) => sum + arm.matches.length, 1);
}

/** Spells out what Verilog leaves undefined, division by zero and addresses past the end, and tidies up for the reader. */
export function legalize(module: NetlistModule, isTangled: (net: NetId) => boolean): Legal {
  const original = absorbWires(module);
  const table = new CellTable([...original]);
  const origins = new Map<NetId, NetId>();
  original.forEach((cell, net) => {
    const firstNew = table.cells.length;
    table.source = cell.source;
    table.cells[net] = rewrite(isTangled(net) ? bitByBit(cell, table) : cell, table, original);
    for (let made = firstNew; made < table.cells.length; made++) origins.set(made, net);
  });
  return { cells: foldFixed(table.cells), origins };
}

/** A named wire takes over the operation that only it reads, so that this needs no name of its own. */
function absorbWires({ cells, ports }: NetlistModule): Cell[] {
  const uses = countUses(cells);
  for (const { net } of ports) uses[net]++;
  const absorbed = [...cells];
  cells.forEach((wire, net) => {
    if (wire.kind !== 'wire' || wire.name === undefined || uses[wire.input] > 1) return;
    const input = cells[wire.input];
    if (input.name !== undefined || !isOperator(input)) return;
    absorbed[net] = changed(input, { name: wire.name, states: wire.states });
    absorbed[wire.input] = { kind: 'const', width: input.width, source: input.source, value: 0n };
  });
  return absorbed;
}

/** The address in exactly the bits that the memory needs, and whether it is in range. */
function locate(table: CellTable, address: NetId, depth: number): { index: NetId; exists: NetId } {
  const width = table.widthOf(address);
  const exists =
    maskOf(width) < depth ? table.ones(1) : table.binary('lt', address, table.constant(width, BigInt(depth)));
  return { index: table.resize(address, Math.max(1, log2Ceil(depth))), exists };
}

/** The cell's value where the condition holds, and 0 elsewhere. */
function guarded(table: CellTable, cell: Cell, condition: NetId): Cell {
  const { width, source, name, states } = cell;
  const known = table.constantOf(condition);
  if (known === 1n) return cell;
  if (known === 0n) return { kind: 'wire', width, source, name, states, input: table.zeros(width) };
  const whenTrue = table.append({ ...cell, name: undefined });
  return { kind: 'mux', width, source, name, states, select: condition, whenTrue, whenFalse: table.zeros(width) };
}

/** Tools hold a shift count in an integer. Any count that is too large for that shifts everything out. */
function withShortCount(cell: BinaryCell, table: CellTable): Cell {
  const [size, kept] = [table.widthOf(cell.right), bitsFor(cell.width)];
  if (size <= 32) return cell;
  const tooFar = table.unary('orReduce', table.slice(cell.right, kept, size - kept));
  return { ...cell, right: table.mux(tooFar, table.ones(kept), table.slice(cell.right, 0, kept)) };
}

/** In Verilog one unknown operand bit makes a whole sum unknown, so a sum that feeds its own upper bits would stay so. */
function bitByBit(cell: Cell, table: CellTable): Cell {
  if (cell.kind !== 'binary' || !['add', 'sub', 'mul'].includes(cell.operator)) return cell;
  const { operator, left, right, width, source, name, states } = cell;
  const upTo = (net: NetId, bit: number): NetId => table.slice(net, 0, bit + 1);
  const parts = range(width).map((bit) =>
    table.slice(table.binary(operator, upTo(left, bit), upTo(right, bit)), bit, 1),
  );
  return { kind: 'concat', width, source, name, states, parts };
}

function rewrite(cell: Cell, table: CellTable, original: readonly Cell[]): Cell {
  switch (cell.kind) {
    case 'binary':
      if (isShift(cell.operator)) return withShortCount(cell, table);
      return DIVISIONS.has(cell.operator) ? guarded(table, cell, table.not(table.equals(cell.right, 0n))) : cell;
    case 'read': {
      const { index, exists } = locate(table, cell.address, (original[cell.memory] as MemoryCell).depth);
      return guarded(table, { ...cell, address: index }, exists);
    }
    case 'memory': {
      const writes = cell.writes
        .map((port) => {
          const { index, exists } = locate(table, port.address, cell.depth);
          return { ...port, address: index, enable: table.and(port.enable, exists) };
        })
        .filter((port) => table.constantOf(port.enable) !== 0n);
      return { ...cell, writes };
    }
    case 'latch': {
      // A block that depends on nothing never runs.
      const { width, source, name, states, enable, data, init } = cell;
      const open = table.constantOf(enable);
      if (open === undefined) return cell;
      return {
        kind: 'wire',
        width,
        source,
        name,
        states,
        input: open === 1n ? data : table.constant(width, init ?? 0n),
      };
    }
    case 'case': {
      const { width, source, name, states, selector, arms } = cell;
      if (arms.length === 1 && arms[0].matches.length <= 4) {
        const select = arms[0].matches.map((match) => table.equals(selector, match)).reduce((a, b) => table.or(a, b));
        return { kind: 'mux', width, source, name, states, select, whenTrue: arms[0].value, whenFalse: cell.fallback };
      }
      if (cell.arms.length <= LONGEST_LIST || isLookup(cell, original)) return cell;
      const [first, ...rest] = chunks(cell.arms);
      const fallback = rest.reduceRight(
        (later, some) => table.append({ ...cell, name: undefined, arms: some, fallback: later }),
        cell.fallback,
      );
      return { ...cell, arms: first, fallback };
    }
    case 'concat': {
      let { parts } = cell;
      while (parts.length > LONGEST_LIST && parts.some((part) => part !== parts[0]))
        parts = chunks(parts).map((chunk) => table.concat(chunk));
      return { ...cell, parts };
    }
    default:
      return cell;
  }
}

function chunks<T>(items: readonly T[]): T[][] {
  return Array.from({ length: Math.ceil(items.length / LONGEST_LIST) }, (_, i) =>
    items.slice(i * LONGEST_LIST, (i + 1) * LONGEST_LIST),
  );
}
