import {
  applyBinary,
  type BinaryCell,
  type BusCell,
  type CaseCell,
  type Cell,
  maskOf,
  type NetId,
  type UnaryCell,
} from '@plesio/hdl-core/internal';
import { CHUNK } from './design.js';

/** JavaScript for the two halves of a word. */
export type Pair = readonly [value: string, unknown: string];

/** Which arms a selector with unknown bits may pick, and whether it may pick none. */
function possibleArms(matches: readonly (readonly bigint[])[], value: bigint, unknown: bigint): number[] {
  const hits = matches.map((arm) => arm.filter((match) => ((match ^ value) & ~unknown) === 0n).length);
  const isCovered = hits.reduce((sum, count) => sum + count, 0) === 2 ** unknown.toString(2).replaceAll('0', '').length;
  return [...hits.keys()].filter((arm) => hits[arm] > 0).concat(isCovered ? [] : [matches.length]);
}

/** What generated code calls. */
export const HELPERS = {
  applyBinary,
  possibleArms,
  parity(word: number): number {
    let rest = word;
    for (let shift = 16; shift > 0; shift >>= 1) rest ^= rest >>> shift;
    return rest & 1;
  },
};

/** Writes one operator with unknown bits masked exactly, in 32-bit integers or, if any of its words is wider, in BigInts. */
export class OperatorText {
  readonly lines: string[] = [];
  private readonly zero: string;

  /** `v` and `u` are the variables for the result. */
  constructor(
    private readonly cells: readonly Cell[],
    private readonly isWide: boolean,
    private readonly operand: (net: NetId, keepsFloating?: boolean) => Pair,
    private readonly v: string,
    private readonly u: string,
  ) {
    this.zero = this.literal(0n);
  }

  write(cell: Cell): void {
    const { operand } = this;
    const all = this.mask(cell.width);
    const halves = (make: (half: 0 | 1) => string): void => this.give(make(0), make(1));
    switch (cell.kind) {
      case 'unary':
        return this.unary(cell);
      case 'binary':
        return this.binary(cell);
      case 'mux': {
        const [[s, su], [a, au], [b, bu]] = [cell.select, cell.whenTrue, cell.whenFalse].map((net) => operand(net));
        return this.give(
          `${su} ? ${a} & ${b} : ${s} ? ${a} : ${b}`,
          `${su} ? ${au} | ${bu} | (${a} ^ ${b}) : ${s} ? ${au} : ${bu}`,
        );
      }
      case 'case':
        return this.choice(cell);
      case 'bus':
        return this.bus(cell);
      case 'slice':
        return halves((half) => `${this.shiftedRight(operand(cell.input, true)[half], cell.low)} & ${all}`);
      case 'concat':
        return halves((half) => {
          let low = 0;
          return cell.parts
            .map(
              (part) =>
                `${operand(part, true)[half]} << ${this.literal(BigInt((low += this.cells[part].width) - this.cells[part].width))}`,
            )
            .join(' | ');
        });
      case 'extend': {
        const { width } = this.cells[cell.input];
        const fill = this.literal(maskOf(cell.width) ^ maskOf(width));
        return halves((half) => {
          const word = operand(cell.input)[half];
          return cell.signed ? `${this.shiftedRight(word, width - 1)} ? ${word} | ${fill} : ${word}` : word;
        });
      }
      default:
        throw new Error(`A ${cell.kind} cell is no operator`);
    }
  }

  private literal(value: bigint): string {
    return this.isWide ? `0x${value.toString(16)}n` : `(${Number(BigInt.asIntN(CHUNK, value))})`;
  }

  private mask(width: number): string {
    return this.literal(maskOf(width));
  }

  private big(word: string): string {
    return this.isWide ? word : `BigInt(${word} >>> 0)`;
  }

  private shiftedRight(word: string, count: number): string {
    return this.isWide ? `(${word} >> ${count}n)` : `(${word} >>> ${count})`;
  }

  private give(value: string, unknown: string): void {
    this.lines.push(`${this.v} = ${value}; ${this.u} = ${unknown};`);
  }

  /** One bit that is certainly 1, or else perhaps. */
  private verdict(isTrue: string, isOpen: string): void {
    const one = this.literal(1n);
    this.give(`${isTrue} ? ${one} : ${this.zero}`, `!${this.v} && (${isOpen}) ? ${one} : ${this.zero}`);
  }

  private unary({ operator, input }: UnaryCell): void {
    const [a, au] = this.operand(input);
    const { width } = this.cells[input];
    const all = this.mask(width);
    if (operator === 'not') this.give(`~(${a} | ${au}) & ${all}`, au);
    else if (operator === 'andReduce') this.verdict(`${a} === ${all}`, `(${a} | ${au}) === ${all}`);
    else if (operator === 'orReduce') this.verdict(a, au);
    else
      this.verdict(`!${au} && ${this.isWide ? `${a}.toString(2).replaceAll('0', '').length & 1` : `parity(${a})`}`, au);
  }

  private binary({ operator, left, right, width }: BinaryCell): void {
    const [[a, au], [b, bu]] = [this.operand(left), this.operand(right)];
    const size = this.cells[left].width;
    const all = this.mask(width);
    const exact = (word: string): string => {
      const result = `applyBinary('${operator}', ${this.big(word)}, ${this.big(b)}, ${size})`;
      return this.isWide ? result : `Number(${result}) | 0`;
    };
    const signed = (word: string): string => `(${word} << ${CHUNK - size} >> ${CHUNK - size})`;
    const quick = (word: string): string | undefined =>
      ({
        add: `(${a} + ${b}) & ${all}`,
        sub: `(${a} - ${b}) & ${all}`,
        mul: `Math.imul(${a}, ${b}) & ${all}`,
        lt: `+(${a} >>> 0 < ${b} >>> 0)`,
        signedLt: `+(${signed(a)} < ${signed(b)})`,
        shl: `${b} >>> 0 < ${size} ? (${word} << ${b}) & ${all} : 0`,
        shr: `${b} >>> 0 < ${size} ? (${word} >>> ${b}) | 0 : 0`,
        signedShr: `(${signed(word)} >> Math.min(${b} >>> 0, 31)) & ${all}`,
      })[operator as string];
    const applied = (word: string): string => `(${(this.isWide ? undefined : quick(word)) ?? exact(word)})`;

    switch (operator) {
      case 'and':
        return this.give(`${a} & ${b}`, `(${a} | ${au}) & (${b} | ${bu}) & (${au} | ${bu})`);
      case 'or':
        return this.give(`${a} | ${b}`, `(${au} | ${bu}) & ~${this.v}`);
      case 'xor':
        return this.give(`(${a} ^ ${b}) & ~(${au} | ${bu})`, `${au} | ${bu}`);
      case 'eq':
        return this.verdict(`!(${au} | ${bu}) && ${a} === ${b}`, `!((${a} ^ ${b}) & ~(${au} | ${bu}))`);
      case 'shl':
      case 'shr':
      case 'signedShr':
        return this.give(`${bu} ? ${this.zero} : ${applied(a)}`, `${bu} ? ${all} : ${au} && ${applied(au)}`);
      default:
        return this.give(`${au} | ${bu} ? ${this.zero} : ${applied(a)}`, `${au} | ${bu} ? ${all} : ${this.zero}`);
    }
  }

  private choice({ selector, arms, fallback, width }: CaseCell): void {
    const { v, u, lines } = this;
    const [s, su] = this.operand(selector);
    const values = [...arms.map(({ value }) => value), fallback].map((net) => this.operand(net));
    const cases = arms
      .map(({ matches }) => matches.map((match) => `case ${this.literal(match)}:`).join(' '))
      .concat('default:');
    const matches = arms.map((arm) => `[${arm.matches.map((match) => `${match}n`).join()}]`).join();
    lines.push(
      `if (${su}) {`,
      `const words = [${values.map((pair) => `[${pair.join()}]`).join()}]; ${v} = ${this.mask(width)}; ${u} = ${this.zero};`,
      `for (const arm of possibleArms([${matches}], ${this.big(s)}, ${this.big(su)})) { ${v} &= words[arm][0]; ${u} |= words[arm][0] | words[arm][1]; }`,
      `${u} &= ~${v};`,
      `} else switch (${s}) {`,
      ...cases.map((label, arm) => `${label} ${v} = ${values[arm][0]}; ${u} = ${values[arm][1]}; break;`),
      '}',
    );
  }

  /** For each bit: may it be driven high, may it be driven low, and is it driven for certain? */
  private bus({ drivers, pull, width }: BusCell): void {
    const { zero, lines } = this;
    const all = this.mask(width);
    lines.push(`{ let high = ${zero}, low = ${zero}, driven = ${zero}, may;`);
    for (const { enable, value } of drivers) {
      const [e, eu] = this.operand(enable).map((half) =>
        this.cells[enable].width === width ? half : `(${half} ? ${all} : ${zero})`,
      );
      const [a, au] = this.operand(value);
      lines.push(`may = ${e} | ${eu}; high |= may & (${a} | ${au}); low |= may & ~${a}; driven |= ${e};`);
    }
    lines.push(`const open = ${all} & ~driven;`);
    if (pull !== undefined) lines.push(`${pull === 'up' ? 'high' : 'low'} |= open;`);
    if (pull === undefined) this.give(`(high & ~low & driven) | (open & ~high & ~low)`, '(high & low) | open');
    else this.give('high & ~low', 'high & low');
    lines.push('}');
  }
}
