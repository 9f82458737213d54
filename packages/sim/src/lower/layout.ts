import type { Size } from '../wasm/instructions.js';

/** A place in the simulator's memory for up to 64 bits. */
export interface Slot {
  readonly address: number;
  readonly size: Size;
  readonly bits: number;
}

/** Entries `stride` bytes apart. `first` is the place of entry 0. */
export interface Column {
  readonly first: Slot;
  readonly stride: number;
}

export const LIMB = 64;

/** The widths of the limbs that hold a value, lowest first. */
export function limbWidths(width: number): number[] {
  return Array.from({ length: Math.ceil(width / LIMB) }, (_, index) => Math.min(LIMB, width - index * LIMB));
}

export const sizeFor = (bits: number): Size => (bits <= 8 ? 1 : bits <= 16 ? 2 : bits <= 32 ? 4 : 8);

/** Hands out addresses. */
export class Layout {
  size = 0;

  reserve(bytes: number, alignment = 8): number {
    const address = Math.ceil(this.size / alignment) * alignment;
    this.size = address + bytes;
    return address;
  }

  slot(bits: number, size: Size = sizeFor(bits)): Slot {
    return { address: this.reserve(size, size), size, bits };
  }

  /** One slot for each limb. */
  slots(width: number): Slot[] {
    return limbWidths(width).map((bits) => this.slot(bits));
  }

  /** One column for each limb of `count` words. */
  array(width: number, count: number): Column[] {
    const widths = limbWidths(width);
    const stride = widths.length > 1 ? 8 * widths.length : sizeFor(width);
    const base = this.reserve(stride * count);
    return widths.map((bits, limb) => ({ first: { address: base + 8 * limb, size: sizeFor(bits), bits }, stride }));
  }
}

export const entryOf = ({ first, stride }: Column, index: number): Slot => ({
  ...first,
  address: first.address + index * stride,
});

export function readSlots(view: DataView, slots: readonly Slot[]): bigint {
  return slots.reduceRight((high, { address, size }) => {
    const limb = size === 8 ? view.getBigUint64(address, true) : BigInt(readSmall(view, address, size));
    return (high << 64n) | limb;
  }, 0n);
}

/** Bits beyond the slots' widths are dropped. */
export function writeSlots(view: DataView, slots: readonly Slot[], value: bigint): void {
  let rest = value;
  for (const { address, size, bits } of slots) {
    const limb = BigInt.asUintN(bits, rest);
    if (size === 8) view.setBigUint64(address, limb, true);
    else writeSmall(view, address, size, Number(limb));
    rest >>= 64n;
  }
}

export function readSmall(view: DataView, address: number, size: Size): number {
  return size === 1
    ? view.getUint8(address)
    : size === 2
      ? view.getUint16(address, true)
      : view.getUint32(address, true);
}

export function writeSmall(view: DataView, address: number, size: Size, value: number): void {
  if (size === 1) view.setUint8(address, value);
  else if (size === 2) view.setUint16(address, value, true);
  else view.setUint32(address, value, true);
}
