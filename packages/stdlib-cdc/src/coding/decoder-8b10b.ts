import { Bool, Bundle, checkOptionNames, Input, Module, mux, Output, range, UInt, Vec } from '@plesio/hdl-core';
import { anyOf } from '../logic/tree.js';
import { ALTERNATE, type CodeBlock, CONTROL_SEVENS, FOUR_BITS, K28, NEED_ALTERNATE, SIX_BITS } from './line-code.js';
import { lookUp } from './look-up.js';

/** By the running disparity between the two blocks, negative first. */
const ByDisparity = Vec(Bool, 2);
const Six = Bundle({ x: UInt(5), fits: ByDisparity, needsAlternate: ByDisparity, mayControl: Bool, isK28: Bool });
const Four = Bundle({ y: UInt(3), fits: ByDisparity, isAlternate: Bool });

const DISPARITIES = [0, 1];
const indexIn = (blocks: readonly CodeBlock[], bits: number): number =>
  blocks.findIndex((block) => block.bits.includes(bits));

function meaningOfSix(bits: number) {
  const isK28 = K28.bits.includes(bits);
  const x = isK28 ? 28 : indexIn(SIX_BITS, bits);
  const block = isK28 ? K28 : x < 0 ? undefined : SIX_BITS[x];
  return {
    x: Math.max(0, x),
    fits: DISPARITIES.map((after) => block?.bits[after ^ Number(block.isUnbalanced)] === bits),
    needsAlternate: NEED_ALTERNATE.map((all) => isK28 || all.includes(x)),
    mayControl: CONTROL_SEVENS.includes(x),
    isK28,
  };
}

function meaningOfFour(bits: number) {
  const isAlternate = ALTERNATE.bits.includes(bits);
  const y = isAlternate ? 7 : indexIn(FOUR_BITS, bits);
  const block = isAlternate ? ALTERNATE : y < 0 ? undefined : FOUR_BITS[y];
  return { y: Math.max(0, y), fits: DISPARITIES.map((before) => block?.bits[before] === bits), isAlternate };
}

/**
 * Undoes `Encoder8b10b`, with no register. It needs no running disparity, so one bad word cannot spoil the next, and a
 * word of the wrong disparity is not noticed. `codeError` is high for the 560 words that no symbol has. `data` and
 * `control` mean nothing then.
 */
export function Decoder8b10b(options: object = {}) {
  checkOptionNames('Decoder8b10b', options, []);
  const ports = { code: Input(UInt(10)), data: Output(UInt(8)), control: Output(Bool), codeError: Output(Bool) };

  return Module('Decoder8b10b', ports, (io) => {
    // The two forms of a K28 symbol are each other's inverse, and the tail of the first reads as that of data.
    const word = mux(io.code.slice(5, 0).eq(K28.bits[1]), io.code.not(), io.code);
    const six = lookUp('sixEntry', Six, range(64).map(meaningOfSix), word.slice(5, 0));
    const four = lookUp('fourEntry', Four, range(16).map(meaningOfFour), word.slice(9, 6));
    const isLegalAt = (disparity: number): Bool => {
      const needed = six.needsAlternate[disparity];
      const hasRightSeven = mux(four.isAlternate, needed.or(six.mayControl), needed.and(four.y.eq(7)).not());
      return six.fits[disparity].and(four.fits[disparity]).and(hasRightSeven);
    };

    io.data.set(four.y.concat(six.x));
    io.control.set(six.isK28.or(four.isAlternate.and(six.mayControl)));
    io.codeError.set(anyOf(DISPARITIES.map(isLegalAt)).not());
  });
}
