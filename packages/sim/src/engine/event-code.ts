import { decisionTree } from '../codegen/decision-tree.js';
import { onlyIf, type Statement, storeTo, wordsOf } from '../codegen/statements.js';
import type { Layout, Slot } from '../lower/layout.js';
import type { WordGraph } from '../lower/word-graph.js';
import { coneOf, type Word } from '../lower/words.js';
import type { Element, SimEvent } from './events.js';

/** By address of a register's slot: the slot that takes its next value until the commit. The two are equal in between. */
export type Shadows = ReadonlyMap<number, Slot>;

/** The addresses of the slots and memories that are read in a cone. */
export function sourcesIn(cone: readonly Word[]): number[] {
  const addresses: number[] = [];
  for (const word of cone) {
    if (word.op === 'load') addresses.push(word.slot.address);
    else if (word.op === 'fetch') addresses.push(word.column.first.address);
  }
  return addresses;
}

/** The words that the elements sample. */
export function rootsOf(elements: readonly Element[]): Word[] {
  const roots: Word[] = [];
  for (const { updates, reset, effects } of elements) {
    for (const { value } of updates) roots.push(value);
    if (reset) roots.push(reset.active);
    wordsOf(effects, roots);
  }
  return roots;
}

/** State is updated in place unless another event reads it. */
export function shadowsBetween(events: readonly SimEvent[], layout: Layout): Shadows {
  const shadows = new Map<number, Slot>();
  const sampling = events.filter(({ trigger }) => trigger.kind !== 'reset');
  if (sampling.length < 2) return shadows;
  const owners = new Map<number, { event: SimEvent; slot: Slot }>();
  for (const event of sampling)
    for (const { updates } of event.elements) for (const { slot } of updates) owners.set(slot.address, { event, slot });
  for (const event of sampling) {
    for (const address of sourcesIn(coneOf(wordsOf(event.prelude?.flat() ?? [], rootsOf(event.elements))))) {
      const owner = owners.get(address);
      if (owner && owner.event !== event && !shadows.has(address)) shadows.set(address, layout.slot(owner.slot.bits));
    }
  }
  return shadows;
}

export function sampleCode(graph: WordGraph, elements: readonly Element[], shadows: Shadows): Statement[] {
  const targetOf = (slot: Slot): Slot => shadows.get(slot.address) ?? slot;
  // A reset is rare, so it overrides the updates afterwards and does not split their tree.
  const overrides = new Map<Word, Statement[]>();
  for (const { updates, reset } of elements) {
    if (!reset) continue;
    const stores = overrides.get(reset.active) ?? [];
    updates.forEach(({ slot }, limb) => stores.push(storeTo(targetOf(slot), reset.values[limb])));
    overrides.set(reset.active, stores);
  }
  const updates = elements.flatMap((element) =>
    element.updates.map(({ slot, held, value }) => ({ slot: targetOf(slot), held, value })),
  );
  return elements
    .flatMap(({ effects }) => effects)
    .concat(
      decisionTree(graph, updates),
      [...overrides].flatMap(([active, stores]) => onlyIf(active, stores)),
    );
}

export function commitCode(graph: WordGraph, elements: readonly Element[], shadows: Shadows): Statement[] {
  return elements.flatMap(
    ({ updates, memory }) =>
      memory?.flush ??
      updates.flatMap(({ slot }) => {
        const shadow = shadows.get(slot.address);
        return shadow ? [storeTo(slot, graph.load(shadow))] : [];
      }),
  );
}

/** The commit of an asynchronous reset, which samples nothing. */
export function resetCode(elements: readonly Element[], shadows: Shadows): Statement[] {
  return elements.flatMap(({ updates, reset }) =>
    updates.flatMap(({ slot }, limb) =>
      reset
        ? [...new Set([slot, shadows.get(slot.address) ?? slot])].map((each) => storeTo(each, reset.values[limb]))
        : [],
    ),
  );
}
