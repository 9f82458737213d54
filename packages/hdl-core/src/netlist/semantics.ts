import { maskOf } from '../support/math.js';
import type { BinaryOperator, NetId, OperatorCell, UnaryOperator } from './cells.js';

// The meaning of every operator, on bit patterns held as non-negative BigInts. Engines are tested against this file.

export function applyUnary(operator: UnaryOperator, value: bigint, width: number): bigint {
  switch (operator) {
    case 'not':
      return value ^ maskOf(width);
    case 'andReduce':
      return BigInt(value === maskOf(width));
    case 'orReduce':
      return BigInt(value !== 0n);
    case 'xorReduce':
      return BigInt(value.toString(2).replaceAll('0', '').length % 2);
  }
}

/** `width` is that of the left operand. */
export function applyBinary(operator: BinaryOperator, left: bigint, right: bigint, width: number): bigint {
  const signed = (value: bigint): bigint => BigInt.asIntN(width, value);
  const wrap = (value: bigint): bigint => BigInt.asUintN(width, value);
  switch (operator) {
    case 'add':
      return wrap(left + right);
    case 'sub':
      return wrap(left - right);
    case 'mul':
      return wrap(left * right);
    case 'div':
      return right === 0n ? 0n : left / right;
    case 'rem':
      return right === 0n ? 0n : left % right;
    case 'signedDiv':
      return right === 0n ? 0n : wrap(signed(left) / signed(right));
    case 'signedRem':
      return right === 0n ? 0n : wrap(signed(left) % signed(right));
    case 'and':
      return left & right;
    case 'or':
      return left | right;
    case 'xor':
      return left ^ right;
    case 'shl':
      return right >= width ? 0n : wrap(left << right);
    case 'shr':
      return right >= width ? 0n : left >> right;
    case 'signedShr':
      return wrap(signed(left) >> (right >= width ? BigInt(width) : right));
    case 'eq':
      return BigInt(left === right);
    case 'lt':
      return BigInt(left < right);
    case 'signedLt':
      return BigInt(signed(left) < signed(right));
  }
}

export function evaluate(cell: OperatorCell, valueOf: (net: NetId) => bigint, widthOf: (net: NetId) => number): bigint {
  switch (cell.kind) {
    case 'unary':
      return applyUnary(cell.operator, valueOf(cell.input), widthOf(cell.input));
    case 'binary':
      return applyBinary(cell.operator, valueOf(cell.left), valueOf(cell.right), widthOf(cell.left));
    case 'mux':
      return valueOf(valueOf(cell.select) === 1n ? cell.whenTrue : cell.whenFalse);
    case 'case': {
      const selector = valueOf(cell.selector);
      return valueOf(cell.arms.find((arm) => arm.matches.includes(selector))?.value ?? cell.fallback);
    }
    case 'concat':
      return cell.parts.reduceRight((high, part) => (high << BigInt(widthOf(part))) | valueOf(part), 0n);
    case 'slice':
      return BigInt.asUintN(cell.width, valueOf(cell.input) >> BigInt(cell.low));
    case 'extend': {
      const value = valueOf(cell.input);
      return cell.signed ? BigInt.asUintN(cell.width, BigInt.asIntN(widthOf(cell.input), value)) : value;
    }
  }
}
