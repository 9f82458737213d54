import {
  type CaseCell,
  type Cell,
  combinationalOperandsOf,
  evaluate,
  isOperator,
  maskOf,
  type MemoryCell,
  type NetId,
  operandsOf,
  postOrder,
} from '@plesio/hdl-core/internal';
import { type Column, Layout, type Slot } from './layout.js';
import { Operators } from './operators.js';
import { fromLimbs, slice, valueOfConstant, type Vector, Vectors, widthOf } from './vectors.js';
import { WordGraph } from './word-graph.js';
import type { Cases, Word } from './words.js';

/** Up to this many cases, comparisons beat a jump. */
const FEW_CASES = 2;
/** The most entries of a table of constants that is looked up in memory. */
const LARGEST_LOOKUP = 4096n;

/** Every net of a flat design without cycles, as machine words computed from its inputs and state. */
export class Lowering {
  readonly graph = new WordGraph();
  readonly layout = new Layout();
  readonly vectors = new Vectors(this.graph);
  readonly operators = new Operators(this.vectors, this.layout);
  /** Where inputs, registers and latches are kept. */
  readonly slots = new Map<NetId, Slot[]>();
  /** Each memory has one more word, always 0, which reads past the end are led to. */
  readonly arrays = new Map<NetId, Column[]>();
  /** Constant tables that the code looks up. */
  readonly lookups: { readonly columns: readonly Column[]; readonly words: readonly bigint[] }[] = [];
  /** The memories come first; everything else lies from here up. */
  readonly endOfMemories: number;
  private readonly values: Vector[];
  /** Equal lists are one object, so that choices on one selector can share a branch. */
  private readonly caseLists = new Map<string, Cases>();

  constructor(readonly cells: readonly Cell[]) {
    cells.forEach((cell, net) => {
      if (cell.kind === 'memory') this.arrays.set(net, this.layout.array(cell.width, cell.depth + 1));
    });
    this.endOfMemories = this.layout.reserve(0);
    this.values = new Array<Vector>(cells.length).fill([]);
    for (const net of postOrder(cells.length, cells.keys(), (user) => combinationalOperandsOf(cells[user]))) {
      this.graph.origin = net;
      this.values[net] = this.lower(cells[net], net);
    }
  }

  vectorOf(net: NetId): Vector {
    return this.values[net];
  }

  limbsOf(net: NetId): Word[] {
    return this.vectors.limbs(this.values[net]);
  }

  bitOf(net: NetId): Word {
    return this.vectors.bit(this.values[net]);
  }

  slotsOf(net: NetId): Slot[] {
    return this.slots.get(net) ?? [];
  }

  columnsOf(memory: NetId): Column[] {
    return this.arrays.get(memory) ?? [];
  }

  /** Whether an address is in a memory, and its low bits. */
  locate(address: NetId, depth: number): { exists: Word; index: Word } {
    const vector = this.values[address];
    const width = widthOf(vector);
    const limit = BigInt(depth);
    const exists =
      maskOf(width) < limit ? this.graph.constant(1) : this.operators.less(vector, this.vectors.constant(limit, width));
    return { exists, index: this.vectors.word(slice(vector, 0, 32), false) };
  }

  private lower(cell: Cell, net: NetId): Vector {
    const { values, vectors, operators, graph } = this;
    if (isOperator(cell) && operandsOf(cell).every((operand) => valueOfConstant(values[operand]) !== undefined)) {
      const value = evaluate(
        cell,
        (operand) => valueOfConstant(values[operand]) ?? 0n,
        (operand) => this.cells[operand].width,
      );
      return vectors.constant(value, cell.width);
    }
    switch (cell.kind) {
      case 'const':
        return vectors.constant(cell.value, cell.width);
      case 'input':
      case 'register':
      case 'latch': {
        const slots = this.layout.slots(cell.width);
        this.slots.set(net, slots);
        return fromLimbs(
          slots.map((slot) => graph.load(slot)),
          cell.width,
        );
      }
      case 'wire':
        return values[cell.input];
      case 'unary':
        return operators.unary(cell.operator, values[cell.input]);
      case 'binary':
        return operators.binary(cell.operator, values[cell.left], values[cell.right]);
      case 'mux':
        return operators.mux(this.bitOf(cell.select), values[cell.whenTrue], values[cell.whenFalse]);
      case 'case':
        return this.lowerCase(cell);
      case 'concat':
        return vectors.join(cell.parts.map((part) => values[part]));
      case 'slice':
        return slice(values[cell.input], cell.low, cell.width);
      case 'extend':
        return vectors.extend(values[cell.input], cell.width, cell.signed);
      case 'read': {
        const { depth } = this.cells[cell.memory] as MemoryCell;
        const { exists, index } = this.locate(cell.address, depth);
        return this.fetch(this.columnsOf(cell.memory), graph.select(exists, index, graph.constant(depth)), cell.width);
      }
      case 'memory':
      case 'check':
        return [];
      case 'bus':
      case 'delay':
      case 'mutex':
      case 'instance':
      case 'output':
        throw new Error(`A ${cell.kind} cell must be lowered before simulation`);
    }
  }

  private fetch(columns: readonly Column[], index: Word, width: number): Vector {
    return fromLimbs(
      columns.map((column) => this.graph.fetch(column, index)),
      width,
    );
  }

  private lowerCase({ selector, arms, fallback, width }: CaseCell): Vector {
    const { values, vectors, operators } = this;
    const selectorWidth = this.cells[selector].width;
    const matches = arms.flatMap((arm, index) => arm.matches.map((value) => [value, index] as const));
    if (matches.length <= FEW_CASES || selectorWidth > 32) {
      return matches.reduceRight((rest, [value, arm]) => {
        const hit = operators.equal(values[selector], vectors.constant(value, selectorWidth));
        return operators.mux(hit, values[arms[arm].value], rest);
      }, values[fallback]);
    }

    const index = vectors.word(values[selector], false);
    const choices = [...arms.map((arm) => values[arm.value]), values[fallback]];
    const cases = this.caseLists.get(matches.join(';')) ?? new Map(matches.map(([value, arm]) => [Number(value), arm]));
    this.caseLists.set(matches.join(';'), cases);
    const constants = choices.map(valueOfConstant);
    if (maskOf(index.bits) < LARGEST_LOOKUP && constants.every((value) => value !== undefined)) {
      const words = Array.from({ length: 2 ** index.bits }, (_, value) => constants[cases.get(value) ?? arms.length]);
      const columns = this.layout.array(width, words.length);
      this.lookups.push({ columns, words });
      return this.fetch(columns, index, width);
    }
    const limbs = choices.map((choice) => vectors.limbs(choice));
    const table = (_: Word, limb: number): Word =>
      this.graph.table(
        index,
        cases,
        limbs.map((choice) => choice[limb]),
      );
    return fromLimbs(limbs[0].map(table), width);
  }
}
