import { type Block, option } from '../block.js';
import { Decoder8b10b } from './decoder-8b10b.js';
import { Encoder8b10b } from './encoder-8b10b.js';
import { GrayCounter } from './gray-counter.js';

export const BLOCKS: readonly Block[] = [
  {
    name: 'GrayCounter',
    summary: 'A counter that changes one bit at a time, of any even modulus',
    generator: GrayCounter,
    options: [
      option('modulus', '16', 'the length of the cycle, any even number'),
      option('width', '4', 'in place of modulus: all codes of this many bits, 1 to 64'),
      option('binary', 'false', 'adds the count in binary'),
    ],
  },
  {
    name: 'Encoder8b10b',
    summary: 'Bytes and control symbols to the 8b/10b line code',
    generator: Encoder8b10b,
    options: [],
  },
  { name: 'Decoder8b10b', summary: 'The 8b/10b line code back to bytes', generator: Decoder8b10b, options: [] },
];
