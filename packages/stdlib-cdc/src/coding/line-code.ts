// The tables of Widmer and Franaszek, "A DC-Balanced, Partitioned-Block, 8B/10B Transmission Code". A byte is x in its
// low five bits and y in its high three. Blocks are written in the order in which they are sent, for a negative disparity.

/** A block of bits, with the first in bit 0. */
export interface CodeBlock {
  /** For a negative and for a positive running disparity. */
  readonly bits: readonly [negative: number, positive: number];
  /** It flips the running disparity. */
  readonly isUnbalanced: boolean;
}

function blockOf(text: string): CodeBlock {
  const bits = Array.from(text, Number).reduceRight((high, bit) => 2 * high + bit, 0);
  const isUnbalanced = 2 * text.replaceAll('0', '').length !== text.length;
  // These two are balanced, but would lengthen a run if they did not alternate.
  const alternates = isUnbalanced || text === '111000' || text === '1100';
  return { bits: [bits, alternates ? 2 ** text.length - 1 - bits : bits], isUnbalanced };
}

/** By x. */
export const SIX_BITS: readonly CodeBlock[] = [
  '100111 011101 101101 110001 110101 101001 011001 111000',
  '111001 100101 010101 110100 001101 101100 011100 010111',
  '011011 100011 010011 110010 001011 101010 011010 111010',
  '110011 100110 010110 110110 001110 101110 011110 101011',
].flatMap((row) => row.split(' ').map(blockOf));

/** In place of x = 28, in a control symbol. */
export const K28 = blockOf('001111');

/** By y. */
export const FOUR_BITS: readonly CodeBlock[] = '1011 1001 0101 1100 1101 1010 0110 1110'.split(' ').map(blockOf);

/** In place of y = 7, in a control symbol or where five equal bits would span the two blocks. */
export const ALTERNATE = blockOf('0111');

/** The x that need it, when the disparity behind their block is negative and when it is positive. */
export const NEED_ALTERNATE: readonly (readonly number[])[] = [
  [17, 18, 20],
  [11, 13, 14],
];

/** The x other than 28 that make a control symbol, with y = 7. */
export const CONTROL_SEVENS: readonly number[] = [23, 27, 29, 30];
