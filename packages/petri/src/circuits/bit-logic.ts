import { DesignError, range } from '@plesio/hdl-core';
import {
  type BinaryCell,
  type Cell,
  combinationalOperandsOf,
  errorAt,
  evaluate,
  isOperator,
  type NetId,
  type OperatorCell,
  postOrder,
} from '@plesio/hdl-core/internal';
import { distinct, hasBit } from '../search/collections.js';
import { type Bdd, FALSE, type Logic, TRUE } from './bdd.js';

type Word = readonly Logic[];

const MOST_ENUMERATED = 12;

export const constantWord = (value: bigint, width: number): Word =>
  range(width).map((bit) => (hasBit(value, bit) ? TRUE : FALSE));

export function refuseCell({ source }: Cell, message: string, hint?: string): never {
  throw new DesignError([errorAt(source, 'bad-value', message, hint)]);
}

/** Each bit of a design's logic as a function of its state and its inputs, which `sourceOf` gives. */
export class BitLogic {
  private readonly words = new Map<NetId, Word>();

  constructor(
    readonly bdd: Bdd,
    private readonly cells: readonly Cell[],
    private readonly sourceOf: (net: NetId) => Word,
  ) {}

  wordOf(root: NetId): Word {
    const { cells, words } = this;
    const pending = (net: NetId): NetId[] => combinationalOperandsOf(cells[net]).filter((each) => !words.has(each));
    for (const net of words.has(root) ? [] : postOrder(cells.length, [root], pending)) {
      const cell = cells[net];
      if (cell.kind === 'const') words.set(net, constantWord(cell.value, cell.width));
      else if (cell.kind === 'wire') words.set(net, this.known(cell.input));
      else words.set(net, isOperator(cell) ? this.compute(cell) : this.sourceOf(net));
    }
    return this.known(root);
  }

  private known(net: NetId): Word {
    return this.words.get(net) ?? [];
  }

  private equal(left: Word, right: Word): Logic {
    return left.reduce((all, bit, index) => this.bdd.and(all, this.bdd.not(this.bdd.xor(bit, right[index]))), TRUE);
  }

  private choose(condition: Logic, whenTrue: Word, whenFalse: Word): Word {
    return whenTrue.map((bit, index) => this.bdd.choose(condition, bit, whenFalse[index]));
  }

  private compute(cell: OperatorCell): Word {
    switch (cell.kind) {
      case 'unary': {
        const input = this.known(cell.input);
        if (cell.operator === 'not') return input.map((bit) => this.bdd.not(bit));
        const join = ({ andReduce: 'and', orReduce: 'or', xorReduce: 'xor' } as const)[cell.operator];
        return [input.reduce((all, bit) => this.bdd[join](all, bit))];
      }
      case 'binary':
        return this.binary(cell);
      case 'mux':
        return this.choose(this.known(cell.select)[0], this.known(cell.whenTrue), this.known(cell.whenFalse));
      case 'case': {
        const selector = this.known(cell.selector);
        return cell.arms.reduce((rest, { matches, value }) => {
          const hits = matches.map((match) => this.equal(selector, constantWord(match, selector.length)));
          const isHit = hits.reduce((any, hit) => this.bdd.or(any, hit), FALSE);
          return this.choose(isHit, this.known(value), rest);
        }, this.known(cell.fallback));
      }
      case 'concat':
        return cell.parts.flatMap((part) => this.known(part));
      case 'slice':
        return this.known(cell.input).slice(cell.low, cell.low + cell.width);
      case 'extend': {
        const input = this.known(cell.input);
        return range(cell.width).map((bit) => input.at(bit) ?? (cell.signed ? input[input.length - 1] : FALSE));
      }
    }
  }

  private binary(cell: BinaryCell): Word {
    const { operator } = cell;
    const [left, right] = [this.known(cell.left), this.known(cell.right)];
    if (operator === 'and' || operator === 'or' || operator === 'xor')
      return left.map((bit, index) => this.bdd[operator](bit, right[index]));
    if (operator === 'eq') return [this.equal(left, right)];

    // Control has little arithmetic, so it is tabulated from the operator's one definition.
    const changing = distinct([...left, ...right].filter((bit) => bit > TRUE));
    if (changing.length > MOST_ENUMERATED)
      refuseCell(
        cell,
        `This operator has ${changing.length} bits that change, and a net can follow ${MOST_ENUMERATED}.`,
        'Check the control without its data path.',
      );
    let table = range(2 ** changing.length).map((row) => {
      const isHigh = (bit: Logic): boolean => (bit > TRUE ? ((row >> changing.indexOf(bit)) & 1) === 1 : bit === TRUE);
      const valueOf = (net: NetId): bigint =>
        this.known(net).reduceRight((high, bit) => 2n * high + BigInt(isHigh(bit)), 0n);
      return constantWord(
        evaluate(cell, valueOf, (net) => this.cells[net].width),
        cell.width,
      );
    });
    for (const bit of changing) {
      const rows = table;
      table = range(rows.length / 2).map((row) => this.choose(bit, rows[2 * row + 1], rows[2 * row]));
    }
    return table[0];
  }
}
