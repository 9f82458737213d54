import { bitsFor } from '@plesio/hdl-core';
import { applyBinary, applyUnary, maskOf } from '@plesio/hdl-core/internal';
import type { Column, Slot } from './layout.js';
import { WordTable } from './word-table.js';
import {
  type Cases,
  constantOf,
  type HostCall,
  type Instruction,
  inverseOf,
  MEANINGS,
  type Operation,
  sizeOf,
  type Word,
} from './words.js';

const NO_ARGS: readonly Word[] = [];
const COMMUTATIVE: ReadonlySet<string> = new Set(['add', 'mul', 'and', 'or', 'xor', 'eq']);

/** Makes words. Equal ones are made once, and what the operands' known sizes decide is not computed. */
export class WordGraph {
  /** Given to the words that are made next. */
  origin = 0;
  private readonly words = new WordTable();
  private readonly constants = [new Map<bigint | number, Word>(), new Map<bigint | number, Word>()];

  /** How many words there are. Their ids lie below this. */
  get size(): number {
    return this.words.size;
  }

  constant(value: bigint | number, long = false): Word {
    const known = this.constants[Number(long)];
    let word = known.get(value);
    if (!word) {
      const bits = BigInt.asUintN(long ? 64 : 32, BigInt(value));
      known.set(value, (word = this.make({ op: 'const', value: bits }, long, bitsFor(bits), NO_ARGS)));
    }
    return word;
  }

  load(slot: Slot): Word {
    return this.make({ op: 'load', slot }, slot.size === 8, slot.bits, NO_ARGS);
  }

  fetch(column: Column, index: Word): Word {
    const { size, bits } = column.first;
    return this.make({ op: 'fetch', column }, size === 8, bits, [this.scaled(index, column)]);
  }

  /** The byte offset of an entry. */
  scaled(index: Word, { stride }: Column): Word {
    return this.binary('mul', index, this.constant(stride));
  }

  hostCall(call: HostCall, operands: readonly Word[]): Word[] {
    const done = this.make({ op: 'call', call }, false, 1, operands);
    return call.result.map((slot) => this.make({ op: 'result', slot }, slot.size === 8, slot.bits, [done]));
  }

  /** Cuts to 32 bits, or extends with zeros. */
  convert(word: Word, long: boolean): Word {
    if (word.long === long) return word;
    if (word.op === 'const') return this.constant(word.value, long);
    if (word.op === 'widen' || (word.op === 'narrow' && word.args[0].bits <= 32)) return word.args[0];
    return this.make({ op: long ? 'widen' : 'narrow' }, long, Math.min(word.bits, 32), [word]);
  }

  /** With a constant as the second operand. */
  with(instruction: Instruction, word: Word, value: bigint | number): Word {
    return this.binary(instruction, word, this.constant(value, word.long));
  }

  mask(word: Word, width: number): Word {
    return word.bits <= width ? word : this.with('and', word, maskOf(width));
  }

  not(bit: Word): Word {
    return this.with('xor', bit, 1);
  }

  parity(word: Word): Word {
    if (word.op === 'const') return this.constant(applyUnary('xorReduce', word.value, sizeOf(word)));
    return this.mask(this.convert(this.make({ op: 'popcnt' }, word.long, 7, [word]), false), 1);
  }

  /** A variable shift count must be below the word's size, and a division must not trap. */
  binary(instruction: Instruction, first: Word, second: Word): Word {
    const swap =
      COMMUTATIVE.has(instruction) && second.op !== 'const' && (first.op === 'const' || first.id > second.id);
    const [a, b] = swap ? [second, first] : [first, second];
    const compares = instruction === 'eq' || instruction === 'ltU' || instruction === 'ltS';
    const long = a.long && !compares;
    if (a.op === 'const' && b.op === 'const') {
      return this.constant(applyBinary(MEANINGS[instruction], a.value, b.value, sizeOf(a)), long);
    }
    const simpler =
      b.op === 'const' ? this.simplifyConstant(instruction, a, b.value) : this.simplify(instruction, a, b);
    if (simpler) return simpler;
    const bits = compares ? 1 : Math.min(sizeOf(a), resultBits(instruction, a, b));
    return bits === 0 ? this.constant(0, long) : this.make({ op: instruction }, long, bits, [a, b]);
  }

  select(condition: Word, whenTrue: Word, whenFalse: Word): Word {
    if (condition.op === 'const') return condition.value === 0n ? whenFalse : whenTrue;
    const inverse = inverseOf(condition);
    if (inverse) return this.select(inverse, whenFalse, whenTrue);
    const high = whenTrue.op === 'select' && whenTrue.args[0] === condition ? whenTrue.args[1] : whenTrue;
    const low = whenFalse.op === 'select' && whenFalse.args[0] === condition ? whenFalse.args[2] : whenFalse;
    if (high === low) return high;
    if (high.op === 'const' && low.op === 'const' && high.value + low.value === 1n) {
      return this.convert(high.value === 1n ? condition : this.not(condition), high.long);
    }
    return this.make({ op: 'select' }, high.long, Math.max(high.bits, low.bits), [condition, high, low]);
  }

  table(selector: Word, cases: Cases, arms: readonly Word[]): Word {
    if (selector.op === 'const') return arms[cases.get(Number(selector.value)) ?? arms.length - 1];
    if (arms.every((arm) => arm === arms[0])) return arms[0];
    const bits = arms.reduce((most, arm) => Math.max(most, arm.bits), 0);
    return this.make({ op: 'table', cases }, arms[0].long, bits, [selector, ...arms]);
  }

  private simplifyConstant(instruction: Instruction, a: Word, value: bigint): Word | undefined {
    const inner = a.op === instruction ? constantOf(a.args[1]) : undefined;
    switch (instruction) {
      case 'and':
        if ((value & maskOf(a.bits)) === maskOf(a.bits)) return a;
        if ((value & maskOf(a.bits)) === 0n) return this.constant(0, a.long);
        return inner === undefined ? undefined : this.with('and', a.args[0], inner & value);
      case 'or':
        return value === 0n
          ? a
          : (value & maskOf(a.bits)) === maskOf(a.bits)
            ? this.constant(value, a.long)
            : undefined;
      case 'xor':
        return value === 0n ? a : inner === undefined ? undefined : this.with('xor', a.args[0], inner ^ value);
      case 'shl':
      case 'shrU':
        if (value >= sizeOf(a)) return this.constant(0, a.long);
        return value === 0n ? a : inner === undefined ? undefined : this.with(instruction, a.args[0], inner + value);
      case 'add':
      case 'sub':
      case 'shrS':
        return value === 0n ? a : undefined;
      case 'mul':
        if (value === 0n) return this.constant(0, a.long);
        return (value & (value - 1n)) === 0n ? this.with('shl', a, bitsFor(value) - 1) : undefined;
      case 'eq':
        if (value > maskOf(a.bits)) return this.constant(0);
        return a.bits > 1 ? undefined : value === 1n ? this.convert(a, false) : this.not(this.convert(a, false));
      case 'ltU':
        return value === 0n ? this.constant(0) : value > maskOf(a.bits) ? this.constant(1) : undefined;
      default:
        return undefined;
    }
  }

  private simplify(instruction: Instruction, a: Word, b: Word): Word | undefined {
    if (a === b) {
      if (instruction === 'and' || instruction === 'or') return a;
      if (instruction === 'xor' || instruction === 'sub') return this.constant(0, a.long);
      if (instruction === 'eq' || instruction === 'ltU') return this.constant(Number(instruction === 'eq'));
    }
    const [up, down] = a.op === 'shl' ? [a, b] : [b, a];
    if (instruction !== 'or' || up.op !== 'shl' || down.op !== 'shrU' || up.args[0] !== down.args[0]) return undefined;
    const [left, right] = [constantOf(up.args[1]), constantOf(down.args[1])];
    if (left === undefined || right === undefined || left + right !== BigInt(sizeOf(a))) return undefined;
    return this.make({ op: 'rotl' }, a.long, sizeOf(a), up.args);
  }

  /** The same operation on other arguments, which have the same values. */
  copy(word: Word, args: readonly Word[]): Word {
    if (args.every((arg, index) => arg === word.args[index])) return word;
    return this.make(word, word.long, word.bits, args);
  }

  private make(operation: Operation, long: boolean, bits: number, args: readonly Word[]): Word {
    return this.words.intern(operation, long, bits, args, this.origin);
  }
}

function resultBits(instruction: Instruction, a: Word, b: Word): number {
  const count = constantOf(b);
  switch (instruction) {
    case 'add':
      return Math.max(a.bits, b.bits) + 1;
    case 'mul':
      return a.bits + b.bits;
    case 'and':
      return Math.min(a.bits, b.bits);
    case 'or':
    case 'xor':
      return Math.max(a.bits, b.bits);
    case 'shl':
      return a.bits === 0 ? 0 : a.bits + Number(count ?? maskOf(b.bits));
    case 'shrU':
      return Math.max(0, a.bits - Number(count ?? 0n));
    case 'divU':
    case 'remU':
      return a.bits;
    default:
      return sizeOf(a);
  }
}
