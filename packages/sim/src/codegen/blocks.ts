import type { Slot } from '../lower/layout.js';
import type { Cases, Word } from '../lower/words.js';
import type { Code } from '../wasm/bytes.js';

// A function after its words have been given a place: nested blocks of steps, ready to be encoded.

export interface Variable {
  readonly long: boolean;
  /** The one function that touches it. Shared by several, it lives in `slot`. */
  home?: object;
  slot?: Slot;
  local?: number;
}

/** Constants and loads have no variable, and are repeated at each use. */
export interface Operand {
  readonly word: Word;
  variable?: Variable;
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
  readonly operands: Operand[];
  /** Steps of the same block that must come first. They all have a lower `rank`. */
  readonly needs: Step[];
  readonly rank: number;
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
