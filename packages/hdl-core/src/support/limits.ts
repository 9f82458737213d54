/** Elaboration refuses a design beyond these at once, where it would otherwise hang or run out of memory. */
export const LIMITS = Object.freeze({
  /** Bits in one value. Verilog tools need not accept more. */
  width: 65_536,
  /** Elements and fields in one type. */
  leaves: 1_048_576,
  memoryWords: 2 ** 26,
  memoryBits: 2 ** 31,
  /** Cells in the design, with every instance expanded. */
  cells: 4_000_000,
  instanceDepth: 256,
});

/** `65536` as `65,536`, whatever the locale. */
export const grouped = (count: number | bigint): string => count.toLocaleString('en-US');

/** Such as `1 tick` and `4 ticks`. */
export const counted = (count: number, noun: string): string => `${grouped(count)} ${noun}${count === 1 ? '' : 's'}`;
