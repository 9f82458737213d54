import { type Block, option, PAYLOAD } from '../block.js';
import { CollisionArbitratedRam } from './collision-arbitrated-ram.js';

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
];
