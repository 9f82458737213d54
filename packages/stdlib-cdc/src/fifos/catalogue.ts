import { type Block, option, PAYLOAD } from '../block.js';
import { RAM_STYLE, readDuringWrite, RETIMING } from '../memories/catalogue.js';
import { PrefetchFifo } from './prefetch/prefetch-fifo.js';
import { PrefetchFifoController } from './prefetch/prefetch-fifo-controller.js';
import { StreamFifo } from './stream-fifo.js';

export const FIFO_STATUS = [
  option('status', 'false', 'adds the level and its flags on each side'),
  option('almostFull', 'depth - 1', 'the level from which almostFull is high'),
  option('almostEmpty', '1', 'the level up to which almostEmpty is high'),
];

const PREFETCH = [
  PAYLOAD,
  option('depth', '8', 'words it holds in RAM, cache and input register together, from 4'),
  RETIMING,
  option('cache', 'shifting', 'shifting; register-file, which needs some retiming; or none, which needs none'),
  option('inputRegister', 'false', 'a register between push and the RAM, which holds a word'),
  option('almostFullCounts', 'free', 'whether thresholds.almostFull counts free places or stored words'),
  option('readEnable', 'pulse', 'pulse, or extended for as long as a read is under way'),
  option('errorMode', 'sticky', 'sticky, or pulse for one cycle for each refused request'),
  option('collisionGuard', 'false', 'delays writes, for a RAM whose address register makes it read the new word'),
];

export const BLOCKS: readonly Block[] = [
  {
    name: 'StreamFifo',
    summary: 'A queue within one domain',
    generator: StreamFifo,
    options: [
      PAYLOAD,
      option('depth', '16', 'words it holds, from 1'),
      ...FIFO_STATUS,
      RAM_STYLE,
      readDuringWrite('dont-care'),
    ],
  },
  {
    name: 'PrefetchFifo',
    summary: 'A queue with a latency of one cycle on a pipelined RAM, with thresholds set at run time',
    generator: PrefetchFifo,
    options: [...PREFETCH, RAM_STYLE],
  },
  {
    name: 'PrefetchFifoController',
    summary: 'Runs a queue on a pipelined RAM outside it, through a small cache',
    generator: PrefetchFifoController,
    options: PREFETCH,
  },
];
