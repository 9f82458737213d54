import { type Block, option } from '../block.js';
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
];
