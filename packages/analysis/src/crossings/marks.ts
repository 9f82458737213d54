import type { Wiring } from '../circuit/wiring.js';
import type { Bit } from '../logic/bit-level.js';
import type { Chain, Link } from './link.js';

/** Attributes that tell some tool to leave a flip-flop as it is. They have no part in telling what is a synchronizer. */
const KEEPING = /^(async_reg|keep|dont_touch|preserve|syn_preserve|syn_keep|altera_attribute)$/i;

export const isKept = (wiring: Wiring, bit: Bit): boolean =>
  Object.keys(wiring.registerOf(bit)?.attributes ?? {}).some((key) => KEEPING.test(key));

/** An ordinary register behind marked stages may be placed anywhere, and so gives no time to settle that can be counted on. */
export function settlingStagesOf(wiring: Wiring, { stages }: Pick<Chain, 'stages'>): readonly Bit[] {
  const plain = stages.findIndex((bit) => !isKept(wiring, bit));
  return plain >= 2 ? stages.slice(0, plain) : stages;
}

/** Of a link's shortest synchronizer. */
export const lengthOf = (wiring: Wiring, { chains }: Link): number =>
  chains.reduce((least, chain) => Math.min(least, settlingStagesOf(wiring, chain).length), Infinity);
