import { type Block, option, PAYLOAD, STAGES, UNCHECKED } from '../block.js';
import { FeedforwardCrossing, HandshakeCrossing } from './baselines.js';
import { ClockPatternPlayer } from './clock-pattern-player.js';
import { MultisyncLink } from './link.js';
import { LinkTestRig } from './link-test-rig.js';
import { MacrotickChannel } from './macrotick-channel.js';
import { MultisyncReceiver } from './receiver.js';
import { MultisyncRingBuffer } from './ring-buffer.js';
import { MultisyncTransmitter } from './transmitter.js';

const PRECISION = option('precision', '4', 'the most ticks by which one clock is ahead of the other, 1 to 250');
export const DELAYS = option(
  'delays',
  'within a period',
  'the shortest period and the delays, as for sizeMultisyncLink',
);
const ON_OVERRUN = option('onOverrun', 'fail', 'fail, or count as a cover, for a sender that may be faulty');
const LANES = option('lanes', '1', 'data wires, with a byte each, 1 to 64');
const WIRE_DELAY = option('wireDelay', 'none', 'of each wire between the sides, in simulation');
const PATTERN_LENGTH = option('patternLength', '64', 'the most primitives for one clock');
export const SIZES = [
  PRECISION,
  option('depth', 'prefill + precision', 'cells, 2 to 1,024'),
  option('prefill', 'precision + 1', 'the zeros before the first word, and so the latency'),
  option('inputRegister', 'false', 'one more register before the cells'),
  UNCHECKED,
];
const RING = [...SIZES, DELAYS, ON_OVERRUN];
export const RECEIVER_LATENCY = option('receiverLatency', '3', 'registers behind the decoder, 1 to 64');
const LINK = [...RING, LANES, RECEIVER_LATENCY];

export const BLOCKS: readonly Block[] = [
  {
    name: 'MultisyncRingBuffer',
    summary: 'A word at every tick between clocks of bounded skew, with no synchronizer',
    generator: MultisyncRingBuffer,
    options: [PAYLOAD, ...RING],
  },
  {
    name: 'MultisyncLink',
    summary: 'A serial byte link of constant latency between clocks of bounded skew',
    generator: MultisyncLink,
    options: LINK,
  },
  {
    name: 'MultisyncTransmitter',
    summary: 'The sending half of a MultisyncLink',
    generator: MultisyncTransmitter,
    options: [LANES],
  },
  {
    name: 'MultisyncReceiver',
    summary: 'The receiving half of a MultisyncLink',
    generator: MultisyncReceiver,
    options: LINK,
  },
  {
    name: 'MacrotickChannel',
    summary: 'One register between clocks of bounded skew, at a divided rate',
    generator: MacrotickChannel,
    options: [
      PAYLOAD,
      PRECISION,
      DELAYS,
      option('halfPeriod', 'precision + 1', 'ticks from a write to its read, 1 to 1,024'),
      ON_OVERRUN,
      UNCHECKED,
    ],
  },
  {
    name: 'FeedforwardCrossing',
    summary: 'A baseline: a bit at every tick through a synchronizer, which slips under drift',
    generator: FeedforwardCrossing,
    options: [STAGES, WIRE_DELAY],
  },
  {
    name: 'HandshakeCrossing',
    summary: 'A baseline: a word for each two-phase handshake',
    generator: HandshakeCrossing,
    options: [PAYLOAD, STAGES, WIRE_DELAY],
  },
  {
    name: 'ClockPatternPlayer',
    summary: 'Repeatable clocks of a known precision, from stored patterns',
    generator: ClockPatternPlayer,
    options: [option('nodes', '2', 'clocks, 1 to 64'), PATTERN_LENGTH],
  },
  {
    name: 'LinkTestRig',
    summary: 'Two nodes on played clocks that check the links between them',
    generator: LinkTestRig,
    options: [...SIZES, PATTERN_LENGTH, option('messages', '31 random bytes', 'what both nodes send and expect')],
  },
];
