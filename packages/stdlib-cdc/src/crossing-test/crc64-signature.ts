import { Bool, checkOptionNames, Input, Module, mux, Output, Reg, refuseOption, UInt, when } from '@plesio/hdl-core';

const POLYNOMIAL = 0x42f0e1eba9ea3693n;
const [HIGH, LOW] = [Number(POLYNOMIAL >> 32n), Number(BigInt.asIntN(32, POLYNOMIAL))];

/** What a `Crc64Signature` holds after these bits, given as text such as `'0110'`, from left to right. */
export function crc64(bits: string): bigint {
  if (typeof bits !== 'string' || /[^01]/.test(bits)) refuseOption('crc64 takes text in which each letter is 0 or 1.');
  let [high, low] = [0, 0];
  for (const bit of bits) {
    const feedback = -((high >>> 31) ^ Number(bit === '1'));
    high = ((high << 1) | (low >>> 31)) ^ (feedback & HIGH);
    low = (low << 1) ^ (feedback & LOW);
  }
  return (BigInt(high >>> 0) << 32n) | BigInt(low >>> 0);
}

/**
 * The CRC-64 of ECMA-182, one bit at each edge with `enable`: it starts at 0, and nothing is reflected or inverted. Two
 * responses of one length have different signatures if they differ in one bit, or only within 64 bits in a row. `clear`
 * wins over `enable`.
 */
export function Crc64Signature(options: object = {}) {
  checkOptionNames('Crc64Signature', options, []);
  const ports = { clear: Input(Bool), enable: Input(Bool), bitIn: Input(Bool), signature: Output(UInt(64)) };

  return Module('Crc64Signature', ports, (io) => {
    const remainder = Reg(UInt(64), { reset: 0 });
    const shifted = remainder.shl(1);
    when(io.enable, () => remainder.set(mux(remainder.msb().xor(io.bitIn), shifted.xor(POLYNOMIAL), shifted)));
    when(io.clear, () => remainder.set(0));
    io.signature.set(remainder);
  });
}
