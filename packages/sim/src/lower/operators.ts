import { log2Ceil, range } from '@plesio/hdl-core';
import { type BinaryOperator, maskOf, type Shift, type UnaryOperator } from '@plesio/hdl-core/internal';
import { type Layout, LIMB, limbWidths } from './layout.js';
import { fromLimbs, slice, valueOfConstant, type Vector, type Vectors, widthOf } from './vectors.js';
import type { WordGraph } from './word-graph.js';
import { type HostCall, sizeOf, type Word } from './words.js';

/** Inline multiplication grows with the square of the width. */
const WIDEST_INLINE_PRODUCT = 1024;

/** The netlist's operators at any width, in machine words. */
export class Operators {
  readonly hostCalls: HostCall[] = [];
  private readonly graph: WordGraph;

  constructor(
    private readonly vectors: Vectors,
    private readonly layout: Layout,
  ) {
    this.graph = vectors.graph;
  }

  unary(operator: UnaryOperator, input: Vector): Vector {
    const { graph, vectors } = this;
    const width = widthOf(input);
    switch (operator) {
      case 'not':
        return this.binary('xor', input, vectors.constant(maskOf(width), width));
      case 'andReduce':
        return fromLimbs([this.equal(input, vectors.constant(maskOf(width), width))], 1);
      case 'orReduce':
        return fromLimbs([this.any(input)], 1);
      case 'xorReduce': {
        const limbs = width > LIMB ? vectors.longLimbs(input) : vectors.limbs(input);
        return fromLimbs([graph.parity(limbs.reduce((a, b) => graph.binary('xor', a, b)))], 1);
      }
    }
  }

  binary(operator: BinaryOperator, left: Vector, right: Vector): Vector {
    const width = widthOf(left);
    switch (operator) {
      case 'and':
      case 'or':
      case 'xor':
        return this.limbwise(operator, left, right);
      case 'add':
      case 'sub':
        return width <= LIMB ? this.limbwise(operator, left, right) : this.wideSum(operator, left, right);
      case 'mul':
        if (width > WIDEST_INLINE_PRODUCT) return this.inHost(operator, left, right);
        return width <= LIMB ? this.limbwise(operator, left, right) : this.wideProduct(left, right);
      case 'div':
      case 'rem':
      case 'signedDiv':
      case 'signedRem':
        return width <= LIMB
          ? fromLimbs([this.divide(operator, left, right)], width)
          : this.inHost(operator, left, right);
      case 'shl':
      case 'shr':
      case 'signedShr':
        return fromLimbs(
          width <= LIMB ? [this.shift(operator, left, right)] : this.wideShift(operator, left, right),
          width,
        );
      case 'eq':
        return fromLimbs([this.equal(left, right)], 1);
      case 'lt':
        return fromLimbs([this.less(left, right)], 1);
      case 'signedLt':
        return fromLimbs([this.signedLess(left, right)], 1);
    }
  }

  mux(select: Word, whenTrue: Vector, whenFalse: Vector): Vector {
    const low = this.vectors.limbs(whenFalse);
    const limbs = this.vectors.limbs(whenTrue).map((high, index) => this.graph.select(select, high, low[index]));
    return fromLimbs(limbs, widthOf(whenTrue));
  }

  equal(left: Vector, right: Vector): Word {
    const { graph, vectors } = this;
    // Single bits that were only joined to be tested are better tested as they are.
    if (left.length > 1 && left.every(({ word }) => word.bits <= 1) && valueOfConstant(right) !== undefined) {
      let offset = 0;
      const tests = left.map((piece) =>
        this.equal([piece], slice(right, (offset += piece.width) - piece.width, piece.width)),
      );
      const isZero = valueOfConstant(right) === 0n;
      return isZero
        ? graph.not(tests.map((test) => graph.not(test)).reduce((a, b) => graph.binary('or', a, b)))
        : tests.reduce((a, b) => graph.binary('and', a, b));
    }
    if (widthOf(left) <= LIMB) return graph.binary('eq', vectors.limbs(left)[0], vectors.limbs(right)[0]);
    const others = vectors.longLimbs(right);
    const differences = vectors.longLimbs(left).map((limb, index) => graph.binary('xor', limb, others[index]));
    return graph.with(
      'eq',
      differences.reduce((a, b) => graph.binary('or', a, b)),
      0,
    );
  }

  any(vector: Vector): Word {
    const width = widthOf(vector);
    return width === 0 ? this.graph.constant(0) : this.graph.not(this.equal(vector, this.vectors.constant(0n, width)));
  }

  less(left: Vector, right: Vector): Word {
    const { graph, vectors } = this;
    const others = vectors.limbs(right);
    return vectors.limbs(left).reduce((below, limb, index) => {
      const tied = graph.binary('and', below, graph.binary('eq', limb, others[index]));
      return graph.binary('or', graph.binary('ltU', limb, others[index]), tied);
    }, graph.constant(0));
  }

  private signedLess(left: Vector, right: Vector): Word {
    const { graph, vectors } = this;
    const width = widthOf(left);
    if (width <= LIMB)
      return graph.binary('ltS', vectors.signedWord(left, width > 32), vectors.signedWord(right, width > 32));
    const sign = vectors.constant(1n << BigInt(width - 1), width);
    return this.less(this.limbwise('xor', left, sign), this.limbwise('xor', right, sign));
  }

  /** For operators whose low result bits do not depend on higher operand bits. */
  private limbwise(instruction: 'and' | 'or' | 'xor' | 'add' | 'sub' | 'mul', left: Vector, right: Vector): Vector {
    // Single bits stay clean, so that a condition and its inverse are recognised as such.
    const clean = widthOf(left) === 1;
    const others = this.vectors.limbs(right, clean);
    const limbs = this.vectors
      .limbs(left, clean)
      .map((limb, index) => this.graph.binary(instruction, limb, others[index]));
    return fromLimbs(limbs, widthOf(left));
  }

  private wideSum(instruction: 'add' | 'sub', left: Vector, right: Vector): Vector {
    const { graph, vectors } = this;
    const others = vectors.longLimbs(right);
    const overflow = (before: Word, operand: Word, after: Word): Word =>
      instruction === 'add' ? graph.binary('ltU', after, before) : graph.binary('ltU', before, operand);
    let carry = graph.constant(0, true);
    const limbs = vectors.longLimbs(left).map((limb, index) => {
      const partial = graph.binary(instruction, limb, others[index]);
      const total = graph.binary(instruction, partial, carry);
      carry = graph.convert(
        graph.binary('or', overflow(limb, others[index], partial), overflow(partial, carry, total)),
        true,
      );
      return total;
    });
    return fromLimbs(limbs, widthOf(left));
  }

  /** Long multiplication in digits of 32 bits, whose products fit a word. */
  private wideProduct(left: Vector, right: Vector): Vector {
    const { graph, vectors } = this;
    const width = widthOf(left);
    const count = Math.ceil(width / 32);
    const [a, b] = [left, right].map((vector) =>
      range(count).map((i) => vectors.word(slice(vector, 32 * i, 32), true)),
    );
    const digits = range(count).map(() => graph.constant(0, true));
    for (let i = 0; i < count; i++) {
      let carry = graph.constant(0, true);
      for (let j = 0; i + j < count; j++) {
        const sum = graph.binary('add', graph.binary('add', graph.binary('mul', a[i], b[j]), digits[i + j]), carry);
        digits[i + j] = graph.mask(sum, 32);
        carry = graph.with('shrU', sum, 32);
      }
    }
    return slice(
      digits.map((word) => ({ word, low: 0, width: 32 })),
      0,
      width,
    );
  }

  /** The divisors that would trap, 0 and -1, are replaced by 1. */
  private divide(operator: 'div' | 'rem' | 'signedDiv' | 'signedRem', left: Vector, right: Vector): Word {
    const { graph, vectors } = this;
    const long = widthOf(left) > 32;
    const signed = operator === 'signedDiv' || operator === 'signedRem';
    const [a, b] = [left, right].map((vector) =>
      signed ? vectors.signedWord(vector, long) : vectors.word(vector, long),
    );
    const [zero, one] = [graph.constant(0, long), graph.constant(1, long)];
    const byZero = graph.with('eq', b, 0);
    const byMinusOne = signed ? graph.with('eq', b, -1) : graph.constant(0);
    const divisor = graph.select(graph.binary('or', byZero, byMinusOne), one, b);
    if (operator === 'rem' || operator === 'signedRem') return graph.binary(signed ? 'remS' : 'remU', a, divisor);
    const quotient = graph.binary(signed ? 'divS' : 'divU', a, divisor);
    return graph.select(byZero, zero, graph.select(byMinusOne, graph.binary('sub', zero, a), quotient));
  }

  /** The machine takes a count modulo the word's size, so larger ones are dealt with apart. */
  private shift(operator: Shift, value: Vector, count: Vector): Word {
    const { graph, vectors } = this;
    const long = widthOf(value) > 32;
    const countBits = long ? 6 : 5;
    const by = vectors.word(slice(count, 0, countBits), long);
    const tooFar = this.any(slice(count, countBits, Infinity));
    if (operator === 'signedShr') {
      const word = vectors.signedWord(value, long);
      return graph.binary('shrS', word, graph.select(tooFar, graph.constant(sizeOf(word) - 1, long), by));
    }
    const shifted = graph.binary(
      operator === 'shl' ? 'shl' : 'shrU',
      vectors.word(value, long, operator === 'shr'),
      by,
    );
    return graph.select(tooFar, graph.constant(0, long), shifted);
  }

  /** First by whole limbs, one stage for each bit of the count, and then within them. */
  private wideShift(operator: Shift, value: Vector, count: Vector): Word[] {
    const { graph, vectors } = this;
    const width = widthOf(value);
    const signed = operator === 'signedShr';
    const size = limbWidths(width).length;
    const fill = signed ? vectors.fill(vectors.bit(slice(value, width - 1, 1)), LIMB)[0].word : graph.constant(0, true);
    const direction = operator === 'shl' ? -1 : 1;
    let limbs = vectors.longLimbs(vectors.extend(value, size * LIMB, signed));
    const neighbour = (index: number): Word => (index >= 0 && index < size ? limbs[index] : fill);

    const stages = log2Ceil(size);
    for (let stage = 0; stage < stages; stage++) {
      const moves = vectors.bit(slice(count, 6 + stage, 1));
      limbs = limbs.map((limb, index) => graph.select(moves, neighbour(index + (direction << stage)), limb));
    }
    const by = vectors.word(slice(count, 0, 6), true);
    const [along, against] = operator === 'shl' ? (['shl', 'shrU'] as const) : (['shrU', 'shl'] as const);
    const tooFar = this.any(slice(count, 6 + stages, Infinity));
    return limbs.map((limb, index) => {
      // In two steps, since a count of 64 would shift by nothing.
      const entering = graph.binary(
        against,
        graph.with(against, neighbour(index + direction), 1),
        graph.with('xor', by, 63),
      );
      return graph.select(tooFar, fill, graph.binary('or', graph.binary(along, limb, by), entering));
    });
  }

  private inHost(operator: BinaryOperator, left: Vector, right: Vector): Vector {
    const { layout, vectors } = this;
    const width = widthOf(left);
    const [a, b, result] = range(3).map(() => layout.slots(width));
    const call = { index: this.hostCalls.length, operator, width, left: a, right: b, result };
    this.hostCalls.push(call);
    return fromLimbs(this.graph.hostCall(call, [...vectors.limbs(left), ...vectors.limbs(right)]), width);
  }
}
