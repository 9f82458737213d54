import { type Block, type BlockOption, option, PAYLOAD, STAGES } from '../block.js';
import { AsymmetricDualClockFifoController } from './asymmetric-dual-clock-fifo-controller.js';
import { AsymmetricDualClockFifo } from './asymmetric-dual-clock-fifo.js';
import { CreditCounterFifo } from './credit-counter-fifo.js';
import { DualClockFifoController } from './dual-clock-fifo-controller.js';
import { DualClockFifo } from './dual-clock-fifo.js';

const EACH_SIDE = 'or { write, read } for each side its own';

const pointers = (depth: string, words: string, timing: string): BlockOption[] => [
  option('depth', depth, `${words} it holds, from 1`),
  option('stages', '2', `registers in each synchronizer, 2 to 16, ${EACH_SIDE}`),
  option('timing', timing, 'direct, registered, or pipelined: the edges that flags take beyond the stages'),
  option('status', 'false', 'adds the level and its flags on each side'),
  option('almostFull', 'depth - 1', `the level from which almostFull is high, ${EACH_SIDE}`),
  option('almostEmpty', '1', `the level up to which almostEmpty is high, ${EACH_SIDE}`),
];

const ERRORS = [
  option('errors', 'false', 'adds an output on each side that reports a refused request'),
  option('errorMode', 'sticky', 'sticky until reset, or pulse for one cycle each'),
];

const RAM = [
  option('ramRead', 'async', 'async, or sync for a RAM that answers one edge later'),
  option('addresses', 'binary', 'binary, or gray, which is smaller but needs a depth that is a power of two'),
];

const ASYMMETRIC = [
  option('pushType', 'UInt(8)', 'the type that goes in'),
  option('popType', 'UInt(24)', 'the type that comes out; one width is a multiple of the other'),
  option('byteOrder', 'big', 'big or little: the first part lies in the highest or the lowest bits'),
  option('flush', 'false', 'adds a handshake that pads an unfinished word with zeros'),
  ...pointers('8', 'wide words', 'registered'),
  ...ERRORS,
];

export const BLOCKS: readonly Block[] = [
  {
    name: 'DualClockFifo',
    summary: 'A queue between two unrelated clocks',
    generator: DualClockFifo,
    options: [PAYLOAD, ...pointers('16', 'words', 'pipelined')],
  },
  {
    name: 'DualClockFifoController',
    summary: 'A queue between two unrelated clocks, in a RAM of yours',
    generator: DualClockFifoController,
    options: [PAYLOAD, ...pointers('16', 'words', 'registered'), ...ERRORS, ...RAM],
  },
  {
    name: 'AsymmetricDualClockFifo',
    summary: 'A queue between two unrelated clocks that packs or unpacks words',
    generator: AsymmetricDualClockFifo,
    options: ASYMMETRIC,
  },
  {
    name: 'AsymmetricDualClockFifoController',
    summary: 'A queue between two unrelated clocks that packs or unpacks words, in a RAM of yours',
    generator: AsymmetricDualClockFifoController,
    options: [...ASYMMETRIC, ...RAM],
  },
  {
    name: 'CreditCounterFifo',
    summary: 'A queue between two clocks of a known ratio, with pulses in place of pointers',
    generator: CreditCounterFifo,
    options: [
      PAYLOAD,
      option('depth', '8', 'words it holds, from 1'),
      STAGES,
      option('clockRatio', '1', 'the write frequency over the read frequency, or [least, most]'),
    ],
  },
];
