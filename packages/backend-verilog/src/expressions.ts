import type {
  BinaryCell,
  BinaryOperator,
  CaseCell,
  Cell,
  ExtendCell,
  MuxCell,
  NetId,
  UnaryCell,
} from '@plesio/hdl-core/internal';
import { isSignedProduct, type Nets } from './nets.js';
import { literal, selectOf } from './syntax.js';

// Operands always have the width of their operation, and every extension is a concatenation. So Verilog's rules for
// widening an expression to its context never come into play.

interface Expression {
  readonly text: string;
  /** Its outermost operator, if it needs parentheses as an operand. */
  readonly operator?: string;
}

const SYMBOLS: Record<BinaryOperator, string> = {
  ...{ add: '+', sub: '-', mul: '*', div: '/', rem: '%', signedDiv: '/', signedRem: '%' },
  ...{ and: '&', or: '|', xor: '^', shl: '<<', shr: '>>', signedShr: '>>>', eq: '==', lt: '<', signedLt: '<' },
};
const REDUCTIONS = { andReduce: '&', orReduce: '|', xorReduce: '^' };
const CHAINS: ReadonlySet<string> = new Set(['+', '&', '|', '^', '&&', '||']);
const COMPARISONS: ReadonlySet<string> = new Set(['==', '!=', '<', '>', '<=', '>=']);
const LONGEST_LINE = 90;

/** Leaves out only the parentheses that every reader can do without. */
function parenthesise({ text, operator }: Expression, beside: string): string {
  const isLogic = beside === '&&' || beside === '||' || beside === '?';
  const binds = operator === undefined || (operator === 'unary' ? beside !== '' : isLogic && COMPARISONS.has(operator));
  return binds ? text : `(${text})`;
}

export class Expressions {
  private readonly cells: readonly Cell[];

  constructor(private readonly nets: Nets) {
    this.cells = nets.cells;
  }

  /** How a net is referred to: by name, or by what computes it. */
  of(net: NetId): string {
    return this.reference(net).text;
  }

  /** What computes a net. */
  definitionOf(net: NetId): string {
    return this.define(this.cells[net]).text;
  }

  /** The opposite of a condition. */
  inverseOf(net: NetId): string {
    return this.invert(net).text;
  }

  /** A constant that is compared with this net, or assigned to it. */
  constantFor(net: NetId, value: bigint): string {
    const { width, states } = this.cells[net];
    return this.nets.constant(width, value, states);
  }

  /** A reference that can stand beside any operator. */
  operand(net: NetId, beside = ''): string {
    return parenthesise(this.reference(net), beside);
  }

  private reference(net: NetId): Expression {
    return this.nets.isInline(net) ? this.define(this.cells[net]) : { text: this.nets.nameOf(net) };
  }

  private define(cell: Cell): Expression {
    switch (cell.kind) {
      case 'const':
        return { text: this.nets.constant(cell.width, cell.value, cell.states) };
      case 'wire':
        return this.reference(cell.input);
      case 'unary':
        return this.unary(cell);
      case 'binary':
        return this.binary(cell, false);
      case 'mux':
        return this.conditional(cell);
      case 'case':
        return this.choice(cell);
      case 'concat':
        return { text: this.concatenation(cell.parts) };
      case 'slice':
        return { text: this.nets.nameOf(cell.input) + selectOf(cell.low, cell.width) };
      case 'extend':
        return { text: this.extension(cell) };
      case 'read':
        return { text: `${this.nets.nameOf(cell.memory)}[${this.of(cell.address)}]` };
      default:
        throw new Error(`A ${cell.kind} cell is not an expression`);
    }
  }

  private conditional({ select, whenTrue, whenFalse, width, states }: MuxCell): Expression {
    const [high, low] = [whenTrue, whenFalse].map((net) => {
      const cell = this.cells[net];
      return width === 1 && !states && cell.kind === 'const' && !cell.states ? cell.value : undefined;
    });
    if (high === 1n && low === 0n) return this.reference(select);
    if (high === 0n && low === 1n) return this.invert(select);
    if (low === 0n || high === 1n) {
      const [operator, other] = low === 0n ? ['&&', whenTrue] : ['||', whenFalse];
      return { text: `${this.operand(select, operator)} ${operator} ${this.operand(other, operator)}`, operator };
    }
    return {
      text: `${this.operand(select, '?')} ? ${this.operand(whenTrue, ':')} : ${this.otherwise(whenFalse)}`,
      operator: '?',
    };
  }

  /** A chain of conditions needs no parentheses. */
  private otherwise(net: NetId): string {
    const { text, operator } = this.reference(net);
    return operator === undefined || operator === '?' || operator === 'unary' ? text : `(${text})`;
  }

  private unary({ operator, input, width }: UnaryCell): Expression {
    if (operator !== 'not') return { text: REDUCTIONS[operator] + this.operand(input), operator: 'reduction' };
    return width === 1 ? this.invert(input) : { text: `~${this.operand(input)}`, operator: 'unary' };
  }

  private invert(net: NetId): Expression {
    const cell = this.cells[net];
    if (this.nets.isInline(net)) {
      if (cell.kind === 'binary' && COMPARISONS.has(SYMBOLS[cell.operator])) return this.binary(cell, true);
      if (cell.kind === 'unary' && cell.operator === 'not') return this.reference(cell.input);
    }
    return { text: `!${this.operand(net)}`, operator: 'unary' };
  }

  private binary(cell: BinaryCell, inverted: boolean): Expression {
    const { cells } = this;
    let { left, right } = cell;
    let symbol = SYMBOLS[cell.operator];
    const signed = (net: NetId): string => `$signed(${this.of(net)})`;
    if (isSignedProduct(cell, cells))
      return { text: [left, right].map((net) => signed((cells[net] as ExtendCell).input)).join(' * '), operator: '*' };

    if (cell.width === 1 && (symbol === '&' || symbol === '|')) symbol += symbol;
    if (symbol === '==' && inverted) symbol = '!=';
    if (symbol === '<') {
      const swap = cells[left].kind === 'const';
      symbol = swap ? (inverted ? '<=' : '>') : inverted ? '>=' : '<';
      if (swap) [left, right] = [right, left];
    }
    if (cell.operator.startsWith('signed')) {
      return {
        text: `${signed(left)} ${symbol} ${symbol === '>>>' ? this.operand(right, symbol) : signed(right)}`,
        operator: symbol,
      };
    }
    const first = this.reference(left);
    const chained = first.operator === symbol && CHAINS.has(symbol);
    return {
      text: `${chained ? first.text : parenthesise(first, symbol)} ${symbol} ${this.operand(right, symbol)}`,
      operator: symbol,
    };
  }

  private choice({ selector, arms, fallback }: CaseCell): Expression {
    const tested = this.operand(selector);
    const lines = arms.map(({ matches, value }) => {
      const tests = matches.map((match) => `${tested} == ${this.constantFor(selector, match)}`);
      return `${joinWrapped(tests, ' ||')} ? ${this.operand(value, ':').replaceAll('\n', '\n    ')} :`;
    });
    return { text: ['', ...lines, this.otherwise(fallback)].join('\n    '), operator: '?' };
  }

  private concatenation(parts: readonly NetId[]): string {
    const items: string[] = [];
    for (let index = parts.length - 1; index >= 0;) {
      let copies = 1;
      while (index - copies >= 0 && parts[index - copies] === parts[index]) copies++;
      const text = this.of(parts[index]);
      items.push(copies > 1 ? `{${copies}{${text}}}` : text);
      index -= copies;
    }
    return items.length === 1 ? items[0] : `{${joinWrapped(items, ',')}}`;
  }

  private extension({ input, width, signed }: ExtendCell): string {
    const from = this.cells[input].width;
    if (!signed) return `{${literal(width - from, 0n)}, ${this.of(input)}}`;
    const inner = this.cells[input];
    const [word, top] = inner.kind === 'slice' ? [inner.input, inner.low + from - 1] : [input, from - 1];
    const sign = this.nets.nameOf(word) + (this.cells[word].width > 1 ? selectOf(top, 1) : '');
    return `{${width - from > 1 ? `{${width - from}{${sign}}}` : sign}, ${this.of(input)}}`;
  }
}

export function joinWrapped(items: readonly string[], separator: string): string {
  let text = items[0];
  let line = text.length;
  for (const item of items.slice(1)) {
    const wraps = line + item.length > LONGEST_LINE;
    text += `${separator}${wraps ? '\n    ' : ' '}${item}`;
    line = (wraps ? 0 : line + 2) + item.length;
  }
  return text;
}
