import { range } from '@plesio/hdl-core';
import type { BinaryOperator, CaseCell, NetId, OperatorCell } from '@plesio/hdl-core/internal';
import { FALSE, type Gates, type Literal, not, TRUE } from './gates.js';

/** Least significant first. */
export type Bits = readonly Literal[];

/** Beyond this many bits, a product or quotient is not worth its gates. */
const WIDEST_PRODUCT = 16;

export const bitsOfValue = (value: bigint, width: number): Literal[] =>
  Array.from(value.toString(2).padStart(width, '0'), Number).reverse();

export const matches = (gates: Gates, bits: Bits, value: bigint): Literal =>
  gates.all(bitsOfValue(value, bits.length).map((wanted, index) => bits[index] ^ wanted ^ 1));

const choose = (gates: Gates, select: Literal, whenTrue: Bits, whenFalse: Bits): Literal[] =>
  whenTrue.map((bit, index) => gates.mux(select, bit, whenFalse[index]));

/** With the carry on top. */
function sum(gates: Gates, a: Bits, b: Bits, carryIn: Literal): Literal[] {
  let carry = carryIn;
  const bits = a.map((bit, index) => {
    const half = gates.xor(bit, b[index]);
    const whole = gates.xor(half, carry);
    carry = gates.or(gates.and(bit, b[index]), gates.and(half, carry));
    return whole;
  });
  return [...bits, carry];
}

function shifted(gates: Gates, bits: Bits, count: Bits, direction: 1 | -1, fill: Literal): Bits {
  return count.reduce((word, select, level) => {
    const moved = word.map((_, index) => word[index + direction * 2 ** Math.min(level, 30)] ?? fill);
    return choose(gates, select, moved, word);
  }, bits);
}

function product(gates: Gates, a: Bits, b: Bits): Bits {
  const row = (factor: Literal, by: number): Bits =>
    a.map((_, at) => (at < by ? FALSE : gates.and(a[at - by], factor)));
  return b.reduce<Bits>((total, factor, by) => sum(gates, total, row(factor, by), FALSE).slice(0, -1), row(FALSE, 0));
}

function divided(gates: Gates, a: Bits, b: Bits, wanted: 'div' | 'rem'): Bits {
  let rest: Bits = a.map(() => FALSE);
  const quotient = a.toReversed().map((bit) => {
    const difference = sum(gates, [bit, ...rest], [...b.map(not), TRUE], TRUE);
    const fits = difference[a.length + 1];
    rest = choose(gates, fits, difference.slice(0, a.length), [bit, ...rest]);
    return fits;
  });
  const exists = gates.any(b);
  return (wanted === 'div' ? quotient.reverse() : rest).map((bit) => gates.and(bit, exists));
}

function binary(gates: Gates, operator: BinaryOperator, a: Bits, b: Bits, widest: number): Bits | undefined {
  const top = a.length - 1;
  const less = (x: Bits, y: Bits): Bits => [not(sum(gates, x, y.map(not), TRUE)[x.length])];
  // An integer in Verilog is 32 bits wide, of which few may be in use.
  const used = 1 + Math.max(...[a, b].map((bits) => bits.findLastIndex((bit) => bit !== FALSE)), 0);
  switch (operator) {
    case 'and':
    case 'or':
    case 'xor':
      return a.map((bit, index) => gates[operator](bit, b[index]));
    case 'add':
      return sum(gates, a, b, FALSE).slice(0, -1);
    case 'sub':
      return sum(gates, a, b.map(not), TRUE).slice(0, -1);
    case 'eq':
      return [not(gates.any(gates.differences(a, b)))];
    case 'lt':
      return less(a, b);
    case 'signedLt':
      return less(a.with(top, not(a[top])), b.with(top, not(b[top])));
    case 'shl':
      return shifted(gates, a, b, -1, FALSE);
    case 'shr':
    case 'signedShr':
      return shifted(gates, a, b, 1, operator === 'shr' ? FALSE : a[top]);
    case 'mul':
      return used > widest ? undefined : product(gates, a, b);
    case 'div':
    case 'rem': {
      if (used > 2 * widest) return undefined;
      const low = divided(gates, a.slice(0, used), b.slice(0, used), operator);
      return a.map((_, index) => low.at(index) ?? FALSE);
    }
    case 'signedDiv':
    case 'signedRem':
      return used > top ? undefined : binary(gates, operator === 'signedDiv' ? 'div' : 'rem', a, b, widest);
  }
}

function chosenArm(gates: Gates, { selector, arms, fallback }: CaseCell, bitsOf: (net: NetId) => Bits): Bits {
  return arms.reduce((others, arm) => {
    const hit = gates.any(arm.matches.map((value) => matches(gates, bitsOf(selector), value)));
    return choose(gates, hit, bitsOf(arm.value), others);
  }, bitsOf(fallback));
}

/** The gates of an operator, unless they would be too many. */
export function gatesOf(
  gates: Gates,
  cell: OperatorCell,
  bitsOf: (net: NetId) => Bits,
  widestProduct = WIDEST_PRODUCT,
): Bits | undefined {
  switch (cell.kind) {
    case 'unary': {
      const input = bitsOf(cell.input);
      if (cell.operator === 'not') return input.map(not);
      // From the top, so that the parities which decode a Gray code share their gates.
      if (cell.operator === 'xorReduce') return [input.reduceRight((a, b) => gates.xor(a, b), FALSE)];
      return [cell.operator === 'andReduce' ? gates.all(input) : gates.any(input)];
    }
    case 'binary':
      return binary(gates, cell.operator, bitsOf(cell.left), bitsOf(cell.right), widestProduct);
    case 'mux':
      return choose(gates, bitsOf(cell.select)[0], bitsOf(cell.whenTrue), bitsOf(cell.whenFalse));
    case 'case':
      return chosenArm(gates, cell, bitsOf);
    case 'concat':
      return cell.parts.flatMap(bitsOf);
    case 'slice':
      return bitsOf(cell.input).slice(cell.low, cell.low + cell.width);
    case 'extend': {
      const input = bitsOf(cell.input);
      return range(cell.width).map((index) => input.at(index) ?? (cell.signed ? input[input.length - 1] : FALSE));
    }
  }
}
