import type { Module } from '@plesio/hdl-core';
import { DualClockFifo } from './fifos/dual-clock-fifo.js';
import { StreamFifo } from './fifos/stream-fifo.js';
import { ResetBridge } from './resets/reset-bridge.js';
import { Synchronizer } from './synchronizers/synchronizer.js';

export interface BlockOption {
  readonly name: string;
  readonly default: string;
  readonly description: string;
}

export interface Block {
  readonly name: string;
  readonly summary: string;
  readonly options: readonly BlockOption[];
  /** Checks its options itself, so it can be given whatever a user typed. */
  readonly generator: (options?: object) => Module;
}

const option = (name: string, fallback: string, description: string): BlockOption => ({
  name,
  default: fallback,
  description,
});

const STAGES = option('stages', '2', 'registers in each synchronizer, 2 to 16');
const PAYLOAD = option('type', 'UInt(8)', 'the type of a word');
const FIFO_STATUS = [
  option('status', 'false', 'adds the level and its flags on each side'),
  option('almostFull', 'depth - 1', 'the level from which almostFull is high'),
  option('almostEmpty', '1', 'the level up to which almostEmpty is high'),
];

/** Every block of the library. A test holds this list to the package's exports. */
export const CATALOGUE: readonly Block[] = [
  {
    name: 'Synchronizer',
    summary: 'Brings a level into a clock domain',
    generator: Synchronizer,
    options: [
      option('type', 'Bool', 'the type of the signal; its bits cross one by one'),
      STAGES,
      option('resetValue', '0', 'the output at power-up and after reset'),
      option('resettable', 'true', "whether the domain's reset acts on the stages"),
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
  {
    name: 'StreamFifo',
    summary: 'A queue within one domain',
    generator: StreamFifo,
    options: [PAYLOAD, option('depth', '16', 'words it holds, from 1'), ...FIFO_STATUS],
  },
  {
    name: 'DualClockFifo',
    summary: 'A queue between two unrelated clocks',
    generator: DualClockFifo,
    options: [PAYLOAD, option('depth', '16', 'words it holds, a power of two from 2'), STAGES, ...FIFO_STATUS],
  },
];
