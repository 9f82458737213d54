import { CellTable } from '../netlist/cell-table.js';
import type { BinaryCell, Cell, NetId } from '../netlist/cells.js';
import { cyclicComponents } from '../netlist/graph.js';
import { combinationalOperandsOf } from '../netlist/operands.js';

export interface Untangled {
  /** The same nets under the same numbers, and new ones after them. Any cycle that is left is a true loop. */
  readonly cells: readonly Cell[];
  /** The nets that lie on a cycle when whole words are followed. */
  readonly tangled: readonly NetId[];
  /** For each new net that is one bit of a tangled net, which. */
  readonly bits: ReadonlyMap<NetId, { readonly net: NetId; readonly bit: number }>;
}

export const combinationalCycles = (cells: readonly Cell[]): NetId[][] =>
  cyclicComponents(cells.length, (net) => combinationalOperandsOf(cells[net]));

/** Splits the cells on word-level cycles into single bits, so that a carry chain held in one vector is no cycle. */
export function untangle(cells: readonly Cell[]): Untangled {
  const tangled = combinationalCycles(cells).flat();
  const bits = new Map<NetId, { net: NetId; bit: number }>();
  if (tangled.length === 0) return { cells, tangled, bits };

  const table = new CellTable([...cells]);
  const firstBit = new Map<NetId, NetId>();
  for (const net of tangled) {
    const { width, source } = cells[net];
    if (!hasSeparateBits(cells[net])) continue;
    firstBit.set(net, table.cells.length);
    for (let bit = 0; bit < width; bit++) bits.set(table.append({ kind: 'input', width: 1, source }), { net, bit });
  }

  const bitsOf = (net: NetId): NetId[] => {
    const first = firstBit.get(net);
    const { width, kind } = table.cells[net];
    return Array.from({ length: width }, (_, bit) => {
      if (first !== undefined) return first + bit;
      if (kind === 'const') return table.slice(net, bit, 1);
      return table.append({ kind: 'slice', width: 1, source: table.source, input: net, low: bit });
    });
  };

  for (const [net, first] of firstBit) {
    const { width, source, name, states } = cells[net];
    table.source = source;
    split(cells[net], bitsOf, table).forEach((input, bit) => {
      table.cells[first + bit] = { kind: 'wire', width: 1, source, input };
    });
    table.cells[net] = { kind: 'concat', width, source, name, states, parts: bitsOf(net) };
  }
  return { cells: table.cells, tangled, bits };
}

const WHOLE_WORD_OPERATORS: ReadonlySet<string> = new Set([
  ...['div', 'rem', 'signedDiv', 'signedRem'],
  ...['eq', 'lt', 'signedLt', 'andReduce', 'orReduce', 'xorReduce'],
]);

/** False where every result bit depends on every operand bit. */
function hasSeparateBits(cell: Cell): boolean {
  if (cell.kind === 'unary' || cell.kind === 'binary') return !WHOLE_WORD_OPERATORS.has(cell.operator);
  return cell.kind !== 'read';
}

function split(cell: Cell, bitsOf: (net: NetId) => NetId[], table: CellTable): NetId[] {
  switch (cell.kind) {
    case 'wire':
      return bitsOf(cell.input);
    case 'unary':
      return bitsOf(cell.input).map((bit) => table.not(bit));
    case 'binary':
      return splitBinary(cell, bitsOf, table);
    case 'mux': {
      const whenFalse = bitsOf(cell.whenFalse);
      return bitsOf(cell.whenTrue).map((bit, i) => table.mux(cell.select, bit, whenFalse[i]));
    }
    case 'case': {
      const values = cell.arms.map((arm) => bitsOf(arm.value));
      return bitsOf(cell.fallback).map((fallback, i) => {
        const arms = cell.arms.map(({ matches }, arm) => ({ matches, value: values[arm][i] }));
        return table.case(cell.selector, arms, fallback);
      });
    }
    case 'bus':
      return cell.drivers.reduce(
        (under, { enable, value }) => {
          const enables = bitsOf(enable);
          return bitsOf(value).map((bit, i) => table.mux(enables[Math.min(i, enables.length - 1)], bit, under[i]));
        },
        bitsOf(table.append({ kind: 'input', width: cell.width, source: cell.source })),
      );
    case 'concat':
      return cell.parts.flatMap(bitsOf);
    case 'slice':
      return bitsOf(cell.input).slice(cell.low, cell.low + cell.width);
    case 'extend': {
      const input = bitsOf(cell.input);
      const fill = cell.signed ? input[input.length - 1] : table.zeros(1);
      return Array.from({ length: cell.width }, (_, i) => (i < input.length ? input[i] : fill));
    }
    default:
      throw new Error(`A ${cell.kind} cell cannot be split into bits`);
  }
}

function splitBinary(
  { operator, left, right }: BinaryCell,
  bitsOf: (net: NetId) => NetId[],
  table: CellTable,
): NetId[] {
  const lefts = bitsOf(left);
  /** For each bit, the word made of it and those below it (or above it). */
  const runs = (bits: NetId[], upwards: boolean): NetId[] => {
    let run = table.zeros(0);
    if (upwards) return bits.map((bit) => (run = table.concat([run, bit])));
    return bits
      .toReversed()
      .map((bit) => (run = table.concat([bit, run])))
      .reverse();
  };

  if (operator === 'shr' || operator === 'signedShr') {
    return runs(lefts, false).map((high) => table.slice(table.binary(operator, high, right), 0, 1));
  }
  if (operator === 'shl') return runs(lefts, true).map((low, i) => table.slice(table.binary('shl', low, right), i, 1));
  const rights = bitsOf(right);
  if (operator === 'and' || operator === 'or' || operator === 'xor') {
    return lefts.map((bit, i) => table.binary(operator, bit, rights[i]));
  }
  const lowRights = runs(rights, true);
  return runs(lefts, true).map((low, i) => table.slice(table.binary(operator, low, lowRights[i]), i, 1));
}
