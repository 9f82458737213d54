import { type Block, option, PAYLOAD } from '../block.js';
import { CollisionArbitratedRam } from './collision-arbitrated-ram.js';
import { ThresholdGate } from './threshold-gate.js';

export const BLOCKS: readonly Block[] = [
  {
    name: 'CollisionArbitratedRam',
    summary: 'Two ports without a clock, with a mutex for each word',
    generator: CollisionArbitratedRam,
    options: [
      PAYLOAD,
      option('depth', '4', 'words, 1 to 256'),
      option('delay', '100ps', 'of a decoder, a mutex and the gate that makes granted'),
      option('tau', 'delay / 4', 'the time constant of a mutex'),
    ],
  },
  {
    name: 'ThresholdGate',
    summary: 'At least k of n inputs, with no glitch',
    generator: ThresholdGate,
    options: [
      option('inputs', '4', '1 to 256'),
      option('threshold', 'a majority', '1 to inputs'),
      option('style', 'single', 'single, sum-of-products, odd-even, bitonic or popcount'),
      option('fanIn', '2', 'the most inputs of a gate in a sum of products'),
      option('delay', '100ps', 'of each of its gates'),
    ],
  },
];
