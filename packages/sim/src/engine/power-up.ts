import { type Column, type Slot, writeSlots, writeSmall } from '../lower/layout.js';
import type { Program } from './program.js';
import type { Random } from './random.js';

function writeWords(view: DataView, columns: readonly Column[], words: readonly bigint[], base: number): void {
  words.forEach((word, index) => {
    const slots = columns.map((column) => ({
      ...column.first,
      address: column.first.address + index * column.stride - base,
    }));
    if (word !== 0n) writeSlots(view, slots, word);
  });
}

function scramble(view: DataView, address: number, { size, bits }: Slot, random: Random): void {
  if (size === 8) view.setUint32(address, random.uint32(), true);
  const topBits = size === 8 ? bits - 32 : bits;
  writeSmall(view, size === 8 ? address + 4 : address, size === 8 ? 4 : size, random.uint32() >>> (32 - topBits));
}

/** The state of a program at time 0, prepared once so that each run only copies it. */
export class PowerUp {
  private readonly images: { readonly address: number; readonly bytes: Uint8Array }[] = [];
  /** What has no power-up value. */
  private readonly looseSlots: Slot[] = [];
  private readonly looseMemories: { readonly columns: readonly Column[]; readonly depth: number }[] = [];

  constructor(private readonly program: Program) {
    const { lowering, shadows } = program;
    const base = lowering.endOfMemories;
    const view = this.addImage(base, lowering.layout.size - base);
    for (const { columns, words } of lowering.lookups) writeWords(view, columns, words, base);

    lowering.cells.forEach((cell, net) => {
      if (cell.kind === 'memory') {
        const columns = lowering.columnsOf(net);
        const [{ first, stride }] = columns;
        if (cell.init)
          writeWords(this.addImage(first.address, cell.init.length * stride), columns, cell.init, first.address);
        else this.looseMemories.push({ columns, depth: cell.depth });
      } else if (cell.kind === 'register' || cell.kind === 'latch') {
        const slots = lowering.slotsOf(net);
        if (cell.init === undefined) this.looseSlots.push(...slots);
        for (const copy of [slots, slots.map((slot) => shadows.get(slot.address) ?? slot)]) {
          const moved = copy.map((slot) => ({ ...slot, address: slot.address - base }));
          writeSlots(view, moved, cell.init ?? 0n);
        }
      }
    });
  }

  /** Without `random`, what has no power-up value starts at 0. */
  apply(bytes: Uint8Array, view: DataView, isFresh: boolean, random: Random | undefined): void {
    if (!isFresh) bytes.fill(0, 0, this.program.lowering.endOfMemories);
    for (const image of this.images) bytes.set(image.bytes, image.address);
    if (!random) return;
    for (const slot of this.looseSlots) {
      scramble(view, slot.address, slot, random);
      const shadow = this.program.shadows.get(slot.address);
      if (shadow) bytes.copyWithin(shadow.address, slot.address, slot.address + slot.size);
    }
    for (const { columns, depth } of this.looseMemories) {
      for (const { first, stride } of columns)
        for (let index = 0; index < depth; index++) scramble(view, first.address + index * stride, first, random);
    }
  }

  private addImage(address: number, length: number): DataView {
    const bytes = new Uint8Array(length);
    this.images.push({ address, bytes });
    return new DataView(bytes.buffer);
  }
}
