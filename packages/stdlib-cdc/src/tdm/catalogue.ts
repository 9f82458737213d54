import { type Block, option } from '../block.js';
import { ParallelToTdm } from './parallel-to-tdm.js';
import { TdmChannelSelect } from './tdm-channel-select.js';
import { TdmToParallel } from './tdm-to-parallel.js';

export const FRAME = [
  option('type', 'UInt(8)', 'the type of a sample'),
  option('channels', '4', 'samples in a frame, 1 to 4,096'),
];

export const BLOCKS: readonly Block[] = [
  {
    name: 'ParallelToTdm',
    summary: 'Sends the channels of a frame one after another',
    generator: ParallelToTdm,
    options: FRAME,
  },
  {
    name: 'TdmToParallel',
    summary: 'Collects time-multiplexed samples into frames',
    generator: TdmToParallel,
    options: FRAME,
  },
  {
    name: 'TdmChannelSelect',
    summary: 'Picks one channel out of time-multiplexed samples',
    generator: TdmChannelSelect,
    options: FRAME,
  },
];
