import { bitsFor, range } from '@plesio/hdl-core';
import { type Attributes, isIdentifier, type ParameterValue } from '@plesio/hdl-core/internal';
import { KEYWORDS } from './keywords.js';

/** Some tools cannot read a longer number. */
const WIDEST_LITERAL = 256;

/** For a name that must not change. An escaped keyword is an ordinary name. */
export const escaped = (name: string): string => (KEYWORDS.has(name) || !isIdentifier(name) ? `\\${name} ` : name);

/** With the space that follows it, and empty for a single bit. */
export const rangeOf = (width: number): string => (width > 1 ? `[${width - 1}:0] ` : '');

export const selectOf = (low: number, width: number): string =>
  width > 1 ? `[${low + width - 1}:${low}]` : `[${low}]`;

export function literal(width: number, value: bigint): string {
  if (width === 1) return `1'b${value}`;
  if (value < 256n) return `${width}'d${value}`;
  if (bitsFor(value) <= WIDEST_LITERAL) return `${width}'h${value.toString(16)}`;
  const parts = range(Math.ceil(width / WIDEST_LITERAL)).map((index) => {
    const size = Math.min(WIDEST_LITERAL, width - index * WIDEST_LITERAL);
    return literal(size, BigInt.asUintN(size, value >> BigInt(index * WIDEST_LITERAL)));
  });
  return `{${parts.reverse().join(',\n')}}`;
}

/** The inside of a string literal. Whatever the text holds, it cannot end the string or start a directive. */
export function stringContent(text: string): string {
  const parts = [...Buffer.from(text)].map((byte) => {
    const character = String.fromCharCode(byte);
    if (character === '"' || character === '\\') return `\\${character}`;
    return byte < 32 || byte > 126 || character === '`' ? `\\${byte.toString(8).padStart(3, '0')}` : character;
  });
  // Some readers look for the ends of comments and attributes inside strings too.
  return parts.join('').replace(/\*(?=[)/])|(?<=[(/])\*/g, '\\052');
}

export function parameterValue(value: ParameterValue): string {
  if (typeof value === 'string') return `"${stringContent(value)}"`;
  if (typeof value === 'number' && (!Number.isInteger(value) || Math.abs(value) < 2 ** 31)) return String(value);
  const big = BigInt(value);
  return big < 0n ? `-${bitsFor(-big) + 1}'sd${-big}` : literal(Math.max(32, bitsFor(big)), big);
}

/** With the space that follows them, and empty if there are none. */
export function attributesOf(attributes: Attributes | undefined): string {
  const items = Object.entries(attributes ?? {}).map(([key, value]) =>
    value === true ? escaped(key) : `${escaped(key)} = ${parameterValue(value)}`,
  );
  return items.length === 0 ? '' : `(* ${items.join(', ')} *) `;
}

/** Entries may hold line breaks of their own. Directives stay at the margin. */
export function indent(lines: readonly string[]): string[] {
  return lines.map((line) => (line === '' || line.startsWith('`') ? line : `  ${line.replaceAll('\n', '\n  ')}`));
}

/** Switches some of Verilator's warnings off around lines that are meant as they are. */
export function allowing(warnings: readonly string[], lines: readonly string[]): string[] {
  return [
    ...warnings.map((name) => `// verilator lint_off ${name}`),
    ...lines,
    ...warnings.map((name) => `// verilator lint_on ${name}`),
  ];
}
