import { isShownValue, type ShownValue } from '@plesio/hdl-core/internal';
import type { CheckSite } from '../engine/events.js';
import { readSlots } from '../lower/layout.js';

const BITS_PER_DIGIT = { hex: 4, octal: 3, binary: 1 };
const NANOSECOND = 1_000_000n;

function digitsOf({ radix, states, padding }: ShownValue, bits: bigint, width: number): string {
  if (states) return states.at(Number(bits)) ?? `?${bits}`;
  if (radix === 'decimal' || radix === 'signed') return String(radix === 'signed' ? BigInt.asIntN(width, bits) : bits);
  if (radix === 'text')
    return Buffer.from(bits.toString(16).padStart(2 * Math.ceil(width / 8), '0'), 'hex')
      .toString()
      .replaceAll('\0', '');
  const size = BITS_PER_DIGIT[radix];
  return bits.toString(2 ** size).padStart(padding ? 0 : Math.ceil(width / size), '0');
}

/** The text of a print or an assertion that has just fired. */
export function messageOf({ cell, shown }: CheckSite, view: DataView, now: bigint): string {
  let next = 0;
  const parts = cell.message.map((part) => {
    if (!isShownValue(part))
      return typeof part === 'string' ? part : String(now / NANOSECOND).padStart(part.time.width);
    const slots = shown[next++];
    const width = slots.reduce((sum, slot) => sum + slot.bits, 0);
    return digitsOf(part, readSlots(view, slots), width).padStart(part.padding?.width ?? 0, part.padding?.fill);
  });
  return parts.join('');
}
