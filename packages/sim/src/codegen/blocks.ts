import type { Slot } from '../lower/layout.js';
import type { Cases, Word } from '../lower/words.js';
import type { Code } from '../wasm/bytes.js';

// A function after its words have been given a place: nested blocks of steps, ready to be encoded.

export interface Variable {
  readonly long: boolean;
  /** The step that gives it its value. */
  step: Step | undefined;
  /** The one function that touches it. Shared by several, it lives in `slot`. */
  home: object | undefined;
  slot: Slot | undefined;
  local: number | undefined;
  /** Reads that are not yet encoded. After the last, its local is free for another. */
  reads: number;
}

export const variableFor = ({ long }: Word): Variable => ({
  long,
  step: undefined,
  home: undefined,
  slot: undefined,
  local: undefined,
  reads: 0,
});

/** Constants and loads have no variable, and are repeated at each use. */
export interface Operand {
  readonly word: Word;
  variable: Variable | undefined;
}

export interface Block {
  readonly owner?: Step;
  readonly depth: number;
  /** At first only the statements. Ordering adds the steps that compute their operands. */
  steps: Step[];
}

export type Action =
  | { readonly kind: 'compute'; readonly word: Word; readonly target: Variable }
  | { readonly kind: 'move'; readonly target: Variable }
  | { readonly kind: 'store'; readonly slot: Slot }
  | { readonly kind: 'code'; readonly code: Code }
  /** The block is compiled as a function of its own. */
  | { readonly kind: 'outlined'; readonly body: Block }
  | {
      readonly kind: 'branch';
      readonly cases?: Cases;
      readonly arms: Block[];
      /** It picks values, which each arm ends by moving into the same variables. */
      readonly picksValues: boolean;
      /** Both arms are computed and the values selected, because that is cheaper than a jump that may be mispredicted. */
      eager?: boolean;
    };

export interface Step {
  readonly action: Action;
  readonly block: Block;
  operands: readonly Operand[];
  /** For a branch, the steps of its own block whose values its arms read. */
  needs: Step[] | undefined;
  /** Higher than that of every step whose value it reads. */
  readonly rank: number;
  ordering: 'waiting' | 'open' | 'done';
}

/** Statements come after all values. */
export const STATEMENT_RANK = 2 ** 30;

export function stepOf(action: Action, block: Block, operands: readonly Operand[], rank = STATEMENT_RANK): Step {
  return { action, block, operands, needs: undefined, rank, ordering: 'waiting' };
}

export const parentOf = (block: Block): Block | undefined => block.owner?.block;

export function commonBlock(first: Block, second: Block): Block {
  let [a, b] = [first, second];
  while (a !== b) {
    if (a.depth >= b.depth) a = parentOf(a) ?? b;
    else b = parentOf(b) ?? a;
  }
  return a;
}

/** The step of an enclosing block that contains this one. */
export function stepIn(block: Block, inner: Step): Step {
  let step = inner;
  while (step.block !== block && step.block.owner) step = step.block.owner;
  return step;
}
