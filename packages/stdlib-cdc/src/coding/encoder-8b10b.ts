import { Bool, Bundle, checkOptionNames, Input, Module, mux, Output, type Signal, UInt } from '@plesio/hdl-core';
import { anyOf } from '../logic/tree.js';
import { ALTERNATE, type CodeBlock, CONTROL_SEVENS, FOUR_BITS, K28, NEED_ALTERNATE, SIX_BITS } from './line-code.js';
import { lookUp } from './look-up.js';

const blockType = (width: number) => Bundle({ bits: UInt(width), alternates: Bool, isUnbalanced: Bool });
const [Six, Four] = [blockType(6), blockType(4)];

const entryOf = ({ bits: [negative, positive], isUnbalanced }: CodeBlock) => ({
  bits: negative,
  alternates: negative !== positive,
  isUnbalanced,
});

const bitsOf = ({ bits, alternates }: Signal<typeof Six>, isPositive: Bool): UInt =>
  mux(isPositive.and(alternates), bits.not(), bits);

/**
 * The 8b/10b line code of Widmer and Franaszek, with no register. Bit 0 of `code` is sent first. The disparities are
 * true when positive: keep `disparityOut` in a register that starts false, and feed it to `disparityIn`. The line then
 * has as many ones as zeros, and never more than five equal bits in a row.
 *
 * With `control`, `data` must be one of the twelve control symbols: K28.0 to K28.7, K23.7, K27.7, K29.7 or K30.7, where
 * Kx.y is the byte 32 y + x. Any other byte is sent as data.
 */
export function Encoder8b10b(options: object = {}) {
  checkOptionNames('Encoder8b10b', options, []);
  const ports = {
    data: Input(UInt(8)),
    control: Input(Bool),
    disparityIn: Input(Bool),
    code: Output(UInt(10)),
    disparityOut: Output(Bool),
  };

  return Module('Encoder8b10b', ports, (io) => {
    const x = io.data.slice(4, 0);
    const y = io.data.slice(7, 5);
    const isAmong = (values: readonly number[]): Bool => anyOf(values.map((value) => x.eq(value)));
    const isK28 = io.control.and(x.eq(28));
    const six = mux(isK28, Six.of(entryOf(K28)), lookUp('sixEntry', Six, SIX_BITS.map(entryOf), x));
    const between = io.disparityIn.xor(six.isUnbalanced);

    const isControl = isK28.or(io.control.and(isAmong(CONTROL_SEVENS)));
    const wouldRun = mux(between, isAmong(NEED_ALTERNATE[1]), isAmong(NEED_ALTERNATE[0]));
    const takesAlternate = y.eq(7).and(isControl.or(wouldRun));
    const four = mux(takesAlternate, Four.of(entryOf(ALTERNATE)), lookUp('fourEntry', Four, FOUR_BITS.map(entryOf), y));
    // The two forms of a K28 symbol are each other's inverse, in all ten bits.
    const tail = mux(isK28.and(between.not()), bitsOf(four, Bool.of(true)).not(), bitsOf(four, between));

    io.code.set(tail.concat(bitsOf(six, io.disparityIn)));
    io.disparityOut.set(between.xor(four.isUnbalanced));
  });
}
