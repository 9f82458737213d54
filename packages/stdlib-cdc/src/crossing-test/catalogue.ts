import { type Block, option } from '../block.js';
import { Crc64Signature } from './crc64-signature.js';
import { CrossingSelfRepair } from './crossing-self-repair.js';
import { TripleCaptureSequencer } from './triple-capture-sequencer.js';
import { TunableClockDelay } from './tunable-clock-delay.js';

const RATIO = option('ratio', '1', 'fast cycles in one slow cycle, 1 to 1,024');
const DUMMY_CYCLES = option('dummyCycles', '1', 'slow cycles between a move of scanEnable and any pulse');
const TAPS = option('taps', '4', 'buffers that can be switched into a clock, 1 to 64');

export const BLOCKS: readonly Block[] = [
  {
    name: 'TripleCaptureSequencer',
    summary: 'Loads a scan chain, and launches and captures across two clocks at speed',
    generator: TripleCaptureSequencer,
    options: [RATIO, option('chainLength', '8', 'flip-flops in the scan chain'), DUMMY_CYCLES],
  },
  {
    name: 'Crc64Signature',
    summary: 'Compacts a serial response into 64 bits',
    generator: Crc64Signature,
    options: [],
  },
  {
    name: 'TunableClockDelay',
    summary: 'Delays the clock of one flip-flop by a chosen number of buffers',
    generator: TunableClockDelay,
    options: [
      TAPS,
      option('delay', '20ps', 'of one buffer'),
      option('driverDelay', '0ps', 'of a tri-state driver, on every path'),
    ],
  },
  {
    name: 'CrossingSelfRepair',
    summary: 'Finds a slow crossing on the chip, and the least delay that cures it',
    generator: CrossingSelfRepair,
    options: [
      option('entries', 'the test of one crossing', 'the fault dictionary'),
      option('flopIds', '[1]', "for each fault, the number of its receiver's TunableClockDelay"),
      option('outputWidth', '1', "bits of the design's outputs"),
      RATIO,
      TAPS,
      DUMMY_CYCLES,
    ],
  },
];
