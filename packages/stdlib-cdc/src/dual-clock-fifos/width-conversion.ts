import { Bool, concat, log2Ceil, mux, Reg, UInt, unpack, Vec, when, withDomain } from '@plesio/hdl-core';
import type { Side } from './control.js';

/** `'big'` puts the first part into the highest bits of a word, and `'little'` into the lowest. */
export type ByteOrder = 'big' | 'little';

export interface Parts {
  /** In one word of the RAM. */
  readonly count: number;
  readonly byteOrder: ByteOrder;
}

/** From the order in time to that from the lowest bits up, or back. */
const arranged = <T>(parts: readonly T[], { byteOrder }: Parts): T[] =>
  byteOrder === 'little' ? [...parts] : [...parts].reverse();

export interface Packer {
  readonly ready: Bool;
  /** For the RAM. */
  readonly word: UInt;
  /** Some parts wait for the rest of their word. */
  readonly isPartial: Bool;
}

/** Collects parts into the words of the write side. The last part of a word goes straight to the RAM. */
export function packInto(side: Side, parts: Parts, push: { valid: Bool; data: UInt }, flush: Bool | undefined): Packer {
  const last = parts.count - 1;
  if (last === 0) {
    side.request.set(push.valid);
    return { ready: side.isAllowed, word: push.data, isPartial: Bool.of(false) };
  }

  return withDomain(side.domain, () => {
    const Part = UInt(push.data.width);
    const waiting = Reg(UInt(log2Ceil(parts.count)), { reset: 0 });
    const buffer = Reg(Vec(Part, last));
    const hasSlot = Reg(Bool, { reset: false });
    const ready = side.isAllowed.or(hasSlot);
    const takes = push.valid.and(ready);
    const isPartial = waiting.ne(0);

    const flushing = flush?.and(isPartial);
    const completing = push.valid.and(waiting.eq(last));
    side.request.set(flushing?.or(completing) ?? completing);

    // A part that comes with a flush starts the next word.
    const slot = flushing ? mux(flushing.and(side.isAllowed), 0, waiting) : waiting;
    when(takes, () => buffer.at(slot).set(push.data));
    const nextWaiting = mux(takes, mux(slot.eq(last), 0, slot.add(1)), slot);
    waiting.set(nextWaiting);
    hasSlot.set(nextWaiting.ne(last));

    const padded = flushing
      ? [...buffer.map((part, index) => mux(waiting.gt(index), part, 0)), mux(flushing, 0, push.data)]
      : [...buffer, push.data];
    return { ready, word: concat(arranged(padded, parts).reverse()), isPartial };
  });
}

/** Hands out the words of the read side in parts. A word stays in the RAM until its last part is taken. */
export function unpackFrom(side: Side, parts: Parts, word: UInt, ready: Bool): UInt {
  const last = parts.count - 1;
  if (last === 0) {
    side.request.set(ready);
    return word;
  }

  const Part = UInt(word.width / parts.count);
  const handedOut = Reg(UInt(log2Ceil(parts.count)), { domain: side.domain, reset: 0 });
  const isLast = handedOut.eq(last);
  when(ready.and(side.isAllowed), () => handedOut.set(mux(isLast, 0, handedOut.add(1))));
  side.request.set(ready.and(isLast));
  const inTime = arranged([...unpack(Vec(Part, parts.count), word)], parts);
  return Vec(Part, parts.count).of(inTime).at(handedOut);
}
