import type { Word } from '../lower/words.js';
import { type Block, commonBlock, type Operand, type Step, stepIn, stepOf, variableFor } from './blocks.js';

interface Hazard {
  readonly word: Word;
  readonly readers: Operand[];
  /** Holds the first store and all the readers. */
  block: Block;
}

/** Where a slot may be loaded after it has been stored, its old value is saved in a variable ahead of the first store. */
export function keepOldValues(root: Block): void {
  const firstStores = new Map<number, Step>();
  const hazards = new Map<number, Hazard>();
  const stored = new Set<number>();

  /** Returns the addresses that the block adds to `stored`. */
  const visit = (block: Block): number[] => {
    const added: number[] = [];
    const note = (address: number): void => {
      if (!stored.has(address)) added.push(address);
      stored.add(address);
    };
    for (const step of block.steps) {
      for (const operand of step.operands) {
        const { word } = operand;
        if (word.op !== 'load' || !stored.has(word.slot.address)) continue;
        const hazard = hazards.get(word.slot.address) ?? {
          word,
          readers: [],
          block: firstStores.get(word.slot.address)?.block ?? root,
        };
        hazard.readers.push(operand);
        hazard.block = commonBlock(hazard.block, block);
        hazards.set(word.slot.address, hazard);
      }
      const { action } = step;
      if (action.kind === 'store') {
        if (!firstStores.has(action.slot.address)) firstStores.set(action.slot.address, step);
        note(action.slot.address);
      } else if (action.kind === 'branch') {
        // One arm does not see the stores of another.
        const inArms = action.arms.flatMap((arm) => {
          const addresses = visit(arm);
          for (const address of addresses) stored.delete(address);
          return addresses;
        });
        inArms.forEach(note);
      }
    }
    return added;
  };
  visit(root);

  const saves = new Map<Step, Step[]>();
  for (const [address, store] of firstStores) {
    const hazard = hazards.get(address);
    if (!hazard) continue;
    const { word, readers, block } = hazard;
    const target = variableFor(word);
    for (const reader of readers) reader.variable = target;
    const before = stepIn(block, store);
    if (!saves.has(before)) saves.set(before, []);
    saves.get(before)?.push(stepOf({ kind: 'move', target }, block, [{ word, variable: undefined }]));
  }
  for (const block of new Set([...saves.keys()].map((step) => step.block))) {
    block.steps = block.steps.flatMap((step) => [...(saves.get(step) ?? []), step]);
  }
}
