import { NO_SOURCE, type SourceLocation } from '../diagnostics/diagnostic.js';
import { maskOf } from '../support/math.js';
import {
  type BinaryOperator,
  type CaseArm,
  type Cell,
  isComparison,
  isOperator,
  type NetId,
  type RegisterCell,
  type UnaryOperator,
} from './cells.js';
import { fold } from './fold.js';

/** A growing list of cells with constructors that fold constants. The builder and the passes make cells through it. */
export class CellTable {
  /** Given to each cell that the constructors make. */
  source: SourceLocation = NO_SOURCE;
  private readonly constants = new Map<string, NetId>();

  constructor(readonly cells: Cell[] = []) {}

  /** The net that carries the cell's value, which may be an earlier one. */
  add(cell: Cell): NetId {
    return (isOperator(cell) ? fold(cell, this) : undefined) ?? this.append(cell);
  }

  /** Adds the cell as it is. */
  append(cell: Cell): NetId {
    return this.cells.push(cell) - 1;
  }

  widthOf(net: NetId): number {
    return this.cells[net].width;
  }

  constantOf(net: NetId): bigint | undefined {
    const cell = this.cells[net];
    return cell.kind === 'const' ? cell.value : undefined;
  }

  constant(width: number, value: bigint, states?: readonly string[]): NetId {
    const key = `${width}:${value.toString(16)}${states ? JSON.stringify(states) : ''}`;
    let net = this.constants.get(key);
    if (net === undefined) {
      net = this.append({ kind: 'const', width, source: this.source, value, states });
      this.constants.set(key, net);
    }
    return net;
  }

  zeros(width: number): NetId {
    return this.constant(width, 0n);
  }

  ones(width: number): NetId {
    return this.constant(width, maskOf(width));
  }

  unary(operator: UnaryOperator, input: NetId): NetId {
    const width = operator === 'not' ? this.widthOf(input) : 1;
    return this.add({ kind: 'unary', width, source: this.source, operator, input });
  }

  binary(operator: BinaryOperator, left: NetId, right: NetId): NetId {
    const width = isComparison(operator) ? 1 : this.widthOf(left);
    return this.add({ kind: 'binary', width, source: this.source, operator, left, right });
  }

  not(input: NetId): NetId {
    return this.unary('not', input);
  }

  and(left: NetId, right: NetId): NetId {
    return this.binary('and', left, right);
  }

  or(left: NetId, right: NetId): NetId {
    return this.binary('or', left, right);
  }

  /** Compares with a number, which need not fit the net. */
  equals(net: NetId, value: bigint): NetId {
    const { width, states } = this.cells[net];
    return value > maskOf(width) ? this.zeros(1) : this.binary('eq', net, this.constant(width, value, states));
  }

  /** Whether two unsigned nets of any widths have one value. */
  same(a: NetId, b: NetId): NetId {
    const width = Math.max(this.widthOf(a), this.widthOf(b));
    return this.binary('eq', this.resize(a, width), this.resize(b, width));
  }

  /** The word with `part` in place of its bits from `low` up, while the condition holds. */
  replace(word: NetId, low: number, part: NetId, condition: NetId): NetId {
    const high = low + this.widthOf(part);
    const middle = this.mux(condition, part, this.slice(word, low, high - low));
    return this.concat([this.slice(word, 0, low), middle, this.slice(word, high, this.widthOf(word) - high)]);
  }

  mux(select: NetId, whenTrue: NetId, whenFalse: NetId): NetId {
    return this.add({ kind: 'mux', width: this.widthOf(whenTrue), source: this.source, select, whenTrue, whenFalse });
  }

  case(selector: NetId, arms: readonly CaseArm[], fallback: NetId): NetId {
    return this.add({ kind: 'case', width: this.widthOf(fallback), source: this.source, selector, arms, fallback });
  }

  /** Least significant part first. */
  concat(parts: readonly NetId[]): NetId {
    const width = parts.reduce((sum, part) => sum + this.widthOf(part), 0);
    return this.add({ kind: 'concat', width, source: this.source, parts });
  }

  slice(input: NetId, low: number, width: number): NetId {
    return this.add({ kind: 'slice', width, source: this.source, input, low });
  }

  /** A register whose next value may be made from its own. */
  register(fields: Omit<RegisterCell, 'kind' | 'source' | 'next'>, nextOf: (self: NetId) => NetId): NetId {
    const { width, clock, edge, reset, init, isIdeal } = fields;
    const self = this.append({ kind: 'input', width, source: this.source });
    const next = nextOf(self);
    this.cells[self] = { kind: 'register', width, source: this.source, clock, edge, next, reset, init, isIdeal };
    return self;
  }

  /** High if any bit of any of the nets is. */
  any(nets: readonly NetId[]): NetId {
    return [...new Set(nets)].reduce((others, net) => this.or(others, this.unary('orReduce', net)), this.zeros(1));
  }

  /** Cuts or extends at the top. */
  resize(input: NetId, width: number, signed = false): NetId {
    if (width <= this.widthOf(input)) return this.slice(input, 0, width);
    return this.add({ kind: 'extend', width, source: this.source, input, signed });
  }
}
