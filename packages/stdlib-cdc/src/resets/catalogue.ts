import { type Block, option } from '../block.js';
import { ResetBridge } from './reset-bridge.js';
import { ResetSynchronizer } from './reset-synchronizer.js';

export const BLOCKS: readonly Block[] = [
  {
    name: 'ResetSynchronizer',
    summary: 'Makes a reset for one clock from any asynchronous request',
    generator: ResetSynchronizer,
    options: [
      option('style', 'async', 'async: the output rises at once; sync: in step with the clock'),
      option('stages', '2', 'edges for which a request is prolonged, 2 to 16'),
    ],
  },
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
