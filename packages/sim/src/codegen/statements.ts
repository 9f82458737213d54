import type { Slot } from '../lower/layout.js';
import type { Cases, Word } from '../lower/words.js';
import type { Code } from '../wasm/bytes.js';

/**
 * What a generated function does. Every `load` sees the slot as it was when the function began, whatever has been
 * stored since; the compiler keeps old values only where it must.
 */
export type Statement =
  /** `offset` is added to the slot's address. */
  | { readonly kind: 'store'; readonly slot: Slot; readonly value: Word; readonly offset?: Word }
  /** Without `cases`, the first arm runs if the selector is not 0, and the second if it is. */
  | {
      readonly kind: 'branch';
      readonly selector: Word;
      readonly cases?: Cases;
      readonly arms: readonly (readonly Statement[])[];
    }
  | { readonly kind: 'code'; readonly code: Code };

export const storeTo = (slot: Slot, value: Word): Statement => ({ kind: 'store', slot, value });

export const storeAll = (slots: readonly Slot[], limbs: readonly Word[]): Statement[] =>
  slots.map((slot, index) => storeTo(slot, limbs[index]));

export function onlyIf(condition: Word, then: readonly Statement[], otherwise: readonly Statement[] = []): Statement[] {
  if (condition.op === 'const') return [...(condition.value === 0n ? otherwise : then)];
  return then.length + otherwise.length === 0 ? [] : [{ kind: 'branch', selector: condition, arms: [then, otherwise] }];
}

export function wordsOf(statements: readonly Statement[], found: Word[] = []): Word[] {
  for (const statement of statements) {
    if (statement.kind === 'store') found.push(statement.value, ...(statement.offset ? [statement.offset] : []));
    if (statement.kind !== 'branch') continue;
    found.push(statement.selector);
    for (const arm of statement.arms) wordsOf(arm, found);
  }
  return found;
}

export function mapWords(statements: readonly Statement[], map: (word: Word) => Word): Statement[] {
  return statements.map((statement) => {
    if (statement.kind === 'code') return statement;
    if (statement.kind === 'store')
      return { ...statement, value: map(statement.value), offset: statement.offset && map(statement.offset) };
    return { ...statement, selector: map(statement.selector), arms: statement.arms.map((arm) => mapWords(arm, map)) };
  });
}
