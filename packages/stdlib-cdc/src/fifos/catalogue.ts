import { type Block, option, PAYLOAD } from '../block.js';
import { StreamFifo } from './stream-fifo.js';

export const FIFO_STATUS = [
  option('status', 'false', 'adds the level and its flags on each side'),
  option('almostFull', 'depth - 1', 'the level from which almostFull is high'),
  option('almostEmpty', '1', 'the level up to which almostEmpty is high'),
];

export const BLOCKS: readonly Block[] = [
  {
    name: 'StreamFifo',
    summary: 'A queue within one domain',
    generator: StreamFifo,
    options: [PAYLOAD, option('depth', '16', 'words it holds, from 1'), ...FIFO_STATUS],
  },
];
