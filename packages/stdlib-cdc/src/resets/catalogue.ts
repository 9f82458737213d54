import { type Block, option } from '../block.js';
import { ResetBridge } from './reset-bridge.js';

export const BLOCKS: readonly Block[] = [
  {
    name: 'ResetBridge',
    summary: 'Turns a reset of either of two domains into a reset of both',
    generator: ResetBridge,
    options: [
      option('style', 'sync', 'sync: outputs rise at the next edge; async: at once'),
      option('stages', '4, or 2 if async', 'edges for which a reset is prolonged, 2 to 16'),
      option('interlocked', 'true', 'for sync: a side stays in reset until the other has been reset'),
    ],
  },
];
