import type { MessagePart } from '@plesio/hdl-core/internal';
import type { CheckSite } from '../engine/events.js';
import { readSlots } from '../lower/layout.js';

function show({ radix, states }: Exclude<MessagePart, string>, bits: bigint, width: number): string {
  if (states) return states.at(Number(bits)) ?? `?${bits}`;
  if (radix === 'hex') return bits.toString(16).padStart(Math.ceil(width / 4), '0');
  if (radix === 'binary') return bits.toString(2).padStart(width, '0');
  return String(radix === 'signed' ? BigInt.asIntN(width, bits) : bits);
}

/** The text of a print or an assertion that has just fired. */
export function messageOf({ cell, shown }: CheckSite, view: DataView): string {
  let next = 0;
  const parts = cell.message.map((part) => {
    if (typeof part === 'string') return part;
    const slots = shown[next++];
    const width = slots.reduce((sum, slot) => sum + slot.bits, 0);
    return show(part, readSlots(view, slots), width);
  });
  return parts.join('');
}
