import { maskOf } from '../support/math.js';
import type { CellTable } from './cell-table.js';
import {
  type BinaryCell,
  type CaseCell,
  type ConcatCell,
  isShift,
  type MuxCell,
  type NetId,
  type OperatorCell,
  type SliceCell,
} from './cells.js';
import { operandsOf } from './operands.js';
import { evaluate } from './semantics.js';

/**
 * A simpler net with the cell's value, if there is one. No rule looks through a named cell, so that the author's names
 * stay in use.
 */
export function fold(cell: OperatorCell, table: CellTable): NetId | undefined {
  if (cell.width === 0) return table.zeros(0);
  if (cell.kind === 'slice' && cell.width === table.widthOf(cell.input)) return cell.input;
  if (cell.kind === 'mux') return foldMux(cell, table);
  if (cell.kind === 'case') return foldCase(cell, table);
  if (operandsOf(cell).every((net) => table.cells[net].kind === 'const')) {
    const value = evaluate(
      cell,
      (net) => table.constantOf(net) ?? 0n,
      (net) => table.widthOf(net),
    );
    return table.constant(cell.width, value);
  }
  switch (cell.kind) {
    case 'unary': {
      const input = table.cells[cell.input];
      if (cell.operator !== 'not') return input.width === 1 ? cell.input : undefined;
      return input.kind === 'unary' && input.operator === 'not' && !input.name ? input.input : undefined;
    }
    case 'binary':
      return foldBinary(cell, table);
    case 'concat':
      return foldConcat(cell, table);
    case 'slice':
      return foldSlice(cell, table);
    case 'extend':
      return cell.width === table.widthOf(cell.input) ? cell.input : undefined;
  }
}

function foldMux({ select, whenTrue, whenFalse, width }: MuxCell, table: CellTable): NetId | undefined {
  const known = table.constantOf(select);
  if (known !== undefined) return known === 1n ? whenTrue : whenFalse;
  if (whenTrue === whenFalse) return whenTrue;
  const [high, low] = [table.cells[whenTrue], table.cells[whenFalse]];
  if (width > 1 || high.kind !== 'const' || low.kind !== 'const' || high.states) return undefined;
  if (high.value === low.value) return whenTrue;
  return high.value === 1n ? select : table.not(select);
}

function foldCase({ selector, arms, fallback }: CaseCell, table: CellTable): NetId | undefined {
  const known = table.constantOf(selector);
  if (known !== undefined) return arms.find((arm) => arm.matches.includes(known))?.value ?? fallback;
  const matchesByValue = new Map<NetId, bigint[]>();
  for (const { matches, value } of arms) {
    if (value === fallback || matches.length === 0) continue;
    const merged = matchesByValue.get(value) ?? [];
    for (const match of matches) merged.push(match);
    matchesByValue.set(value, merged);
  }
  if (matchesByValue.size === 0) return fallback;
  const distinct = [...matchesByValue].map(([value, matches]) => ({ matches, value }));
  return distinct.length < arms.length ? table.case(selector, distinct, fallback) : undefined;
}

function foldBinary(cell: BinaryCell, table: CellTable): NetId | undefined {
  const { operator, left, right } = cell;
  const [a, b] = [table.constantOf(left), table.constantOf(right)];
  if (a === undefined && b === undefined) return left === right ? foldSameOperands(cell, table) : undefined;
  if (isShift(operator)) return b !== undefined ? foldShift(cell, b, table) : a === 0n ? left : undefined;

  const width = table.widthOf(left);
  const ones = maskOf(width);
  const [known, knownNet, other] = b !== undefined ? [b, right, left] : [a, left, right];
  switch (operator) {
    case 'and':
      return known === 0n ? knownNet : known === ones ? other : undefined;
    case 'or':
      return known === 0n ? other : known === ones ? knownNet : undefined;
    case 'xor':
    case 'add':
      return known === 0n ? other : undefined;
    case 'sub':
      return b === 0n ? left : undefined;
    case 'mul':
      return known === 0n ? knownNet : known === 1n ? other : undefined;
    case 'div':
    case 'signedDiv':
      return known === 0n ? knownNet : b === 1n ? left : undefined;
    case 'rem':
    case 'signedRem':
      return known === 0n || b === 1n ? table.zeros(width) : undefined;
    case 'eq':
      if (width > 1 || table.cells[knownNet].states) return undefined;
      return known === 1n ? other : table.not(other);
    case 'lt':
      return b === 0n || a === ones ? table.zeros(1) : undefined;
    case 'signedLt':
      return b === (ones >> 1n) + 1n || a === ones >> 1n ? table.zeros(1) : undefined;
  }
}

function foldSameOperands({ operator, left, width }: BinaryCell, table: CellTable): NetId | undefined {
  if (operator === 'and' || operator === 'or') return left;
  if (operator === 'eq') return table.ones(1);
  const cancels = operator === 'xor' || operator === 'sub' || operator === 'lt' || operator === 'signedLt';
  return cancels ? table.zeros(width) : undefined;
}

/** A shift by a constant is only wiring. */
function foldShift({ operator, left, width }: BinaryCell, count: bigint, table: CellTable): NetId {
  const most = operator === 'signedShr' ? width - 1 : width;
  const by = count > most ? most : Number(count);
  if (operator === 'shl') return table.concat([table.zeros(by), table.slice(left, 0, width - by)]);
  return table.resize(table.slice(left, by, width - by), width, operator === 'signedShr');
}

function foldConcat({ parts }: ConcatCell, table: CellTable): NetId | undefined {
  const merged: NetId[] = [];
  for (const part of parts) {
    if (table.widthOf(part) === 0) continue;
    const joined = merged.length > 0 ? joinNeighbours(merged[merged.length - 1], part, table) : undefined;
    if (joined === undefined) merged.push(part);
    else merged[merged.length - 1] = joined;
  }
  if (merged.length === 1) return merged[0];
  return merged.length < parts.length ? table.concat(merged) : undefined;
}

function joinNeighbours(lowNet: NetId, highNet: NetId, table: CellTable): NetId | undefined {
  const [low, high] = [table.cells[lowNet], table.cells[highNet]];
  if (low.kind === 'const' && high.kind === 'const') {
    return table.constant(low.width + high.width, (high.value << BigInt(low.width)) | low.value);
  }
  if (low.kind !== 'slice' || high.kind !== 'slice' || low.name || high.name) return undefined;
  const adjacent = low.input === high.input && low.low + low.width === high.low;
  return adjacent ? table.slice(low.input, low.low, low.width + high.width) : undefined;
}

/** Searching longer concatenations would make taking every bit of one quadratic. */
const MOST_PARTS_SEARCHED = 64;

function foldSlice(cell: SliceCell, table: CellTable): NetId | undefined {
  const { width } = cell;
  let { input, low } = cell;
  for (;;) {
    const from = table.cells[input];
    if (from.width === width) return input;
    if (from.name) break;
    if (from.kind === 'slice') {
      low += from.low;
      input = from.input;
    } else if (from.kind === 'extend' && low + width <= table.widthOf(from.input)) {
      input = from.input;
    } else if (from.kind === 'extend' && !from.signed && low >= table.widthOf(from.input)) {
      return table.zeros(width);
    } else if (from.kind === 'concat' && from.parts.length <= MOST_PARTS_SEARCHED) {
      let [index, offset] = [0, 0];
      while (offset + table.widthOf(from.parts[index]) <= low) offset += table.widthOf(from.parts[index++]);
      if (low + width > offset + table.widthOf(from.parts[index])) break;
      low -= offset;
      input = from.parts[index];
    } else break;
  }
  return input === cell.input ? undefined : table.slice(input, low, width);
}
