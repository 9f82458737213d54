import { log2Ceil, range, type UInt } from '@plesio/hdl-core';

/** The reflected binary code, in which consecutive numbers differ in one bit. */
export const toGray = <W extends number>(binary: UInt<W>): UInt<W> => binary.xor(binary.shr(1));

/** The inverse of `toGray`. Each bit is the parity of those from it up, found in a logarithmic number of levels. */
export function fromGray<W extends number>(gray: UInt<W>): UInt<W> {
  return range(log2Ceil(gray.width)).reduce((parity, level) => parity.xor(parity.shr(2 ** level)), gray);
}
