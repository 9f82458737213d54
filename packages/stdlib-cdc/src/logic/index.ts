export { absOf, log2Floor, maxOf, minOf, saturate } from './arithmetic.js';
export { countOnes, fromBits, onesOf, prefixOr, shiftLeft, shiftRight } from './bits.js';
export type { WordEnd } from './bits.js';
export { moduloCounter } from './counter.js';
export type { ModuloCounter, ModuloCounterOptions } from './counter.js';
export {
  countLeadingZeros,
  countTrailingZeros,
  firstOne,
  fromOneHot,
  indexOfFirstOne,
  isOneHot,
  selectOneHot,
  toOneHot,
} from './one-hot.js';
export { allOf, anyOf, reduceTree } from './tree.js';
