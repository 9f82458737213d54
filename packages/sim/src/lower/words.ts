import type { BinaryOperator } from '@plesio/hdl-core/internal';
import type { Column, Slot } from './layout.js';

/** The machine's two-operand instructions, each with the netlist operator that has its meaning. */
export const MEANINGS = {
  add: 'add',
  sub: 'sub',
  mul: 'mul',
  divU: 'div',
  divS: 'signedDiv',
  remU: 'rem',
  remS: 'signedRem',
  and: 'and',
  or: 'or',
  xor: 'xor',
  shl: 'shl',
  shrU: 'shr',
  shrS: 'signedShr',
  eq: 'eq',
  ltU: 'lt',
  ltS: 'signedLt',
} as const satisfies Record<string, BinaryOperator>;

export type Instruction = keyof typeof MEANINGS;

/** An operation too wide for inline code, which JavaScript does on the operands' slots. */
export interface HostCall {
  readonly index: number;
  readonly operator: BinaryOperator;
  readonly width: number;
  readonly left: readonly Slot[];
  readonly right: readonly Slot[];
  readonly result: readonly Slot[];
}

/** For each listed selector value, the index of its arm. All other values take the last arm. */
export type Cases = ReadonlyMap<number, number>;

export type Operation =
  | { readonly op: 'const'; readonly value: bigint }
  | { readonly op: 'load'; readonly slot: Slot }
  /** Of an entry that exists. */
  | { readonly op: 'fetch'; readonly column: Column }
  | { readonly op: Instruction | 'rotl' | 'popcnt' | 'widen' | 'narrow' }
  /** The arguments are a condition, the value if it is not 0, and the value if it is. */
  | { readonly op: 'select' }
  /** The arguments are a selector and the arms. */
  | { readonly op: 'table'; readonly cases: Cases }
  | { readonly op: 'call'; readonly call: HostCall }
  /** Read after the call that is its argument. */
  | { readonly op: 'result'; readonly slot: Slot };

/** A machine word, computed without side effects. Its arguments have lower ids. */
export type Word = Operation & {
  readonly id: number;
  /** 64 bits, and not 32. */
  readonly long: boolean;
  /** No bit from here up is ever set. */
  readonly bits: number;
  readonly args: readonly Word[];
  /** Instructions to compute it from loads, with nothing shared. Saturates. */
  readonly cost: number;
  /** The ends of the tree of choices that starts here. Saturates. */
  readonly leaves: number;
  /** The net for whose sake it was first made. */
  readonly origin: number;
  /** The last walk that came by. A set of words would take longer than the walk itself. */
  seenIn: number;
  /** For a pass to use as it likes, in place of a map. */
  scratch: number;
};

const COSTS: Readonly<Record<string, number>> = {
  ...{ const: 0, widen: 0, narrow: 0, mul: 3, fetch: 3, table: 8, call: 500 },
  ...{ divU: 25, divS: 25, remU: 25, remS: 25 },
};

export const ownCost = (word: Pick<Operation, 'op'>): number => COSTS[word.op] ?? 1;
export const sizeOf = (word: Word): number => (word.long ? 64 : 32);
export const constantOf = (word: Word): bigint | undefined => (word.op === 'const' ? word.value : undefined);

/** The bit that `word` is the inverse of, if it is one. */
export function inverseOf(word: Word): Word | undefined {
  return word.op === 'xor' && word.bits === 1 && constantOf(word.args[1]) === 1n ? word.args[0] : undefined;
}

let walks = 0;

/** The words that the roots depend on, themselves included, each after its arguments. */
export function coneOf(roots: Iterable<Word>, stopsAt?: (word: Word) => boolean): Word[] {
  const walk = ++walks;
  const cone: Word[] = [];
  const visit = (word: Word): void => {
    if (word.seenIn !== walk) cone.push(word);
    word.seenIn = walk;
  };
  for (const root of roots) visit(root);
  for (const word of cone) if (!stopsAt?.(word)) for (const arg of word.args) visit(arg);
  return cone.sort((a, b) => a.id - b.id);
}
