export { fromGray, toGray } from './gray.js';
export { grayCode } from './gray-code.js';
export type { GrayCode } from './gray-code.js';
export { GrayCounter } from './gray-counter.js';
export type { GrayCounterOptions } from './gray-counter.js';
export { Decoder8b10b } from './decoder-8b10b.js';
export { Encoder8b10b } from './encoder-8b10b.js';
