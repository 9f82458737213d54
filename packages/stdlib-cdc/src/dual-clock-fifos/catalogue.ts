import { type Block, option, PAYLOAD, STAGES } from '../block.js';
import { FIFO_STATUS } from '../fifos/catalogue.js';
import { DualClockFifo } from './dual-clock-fifo.js';

export const BLOCKS: readonly Block[] = [
  {
    name: 'DualClockFifo',
    summary: 'A queue between two unrelated clocks',
    generator: DualClockFifo,
    options: [PAYLOAD, option('depth', '16', 'words it holds, a power of two from 2'), STAGES, ...FIFO_STATUS],
  },
];
