import { type Block, option, PAYLOAD, UNCHECKED } from '../block.js';
import { CollisionArbitratedRam } from './collision-arbitrated-ram.js';
import { ShortPulseFilter } from './short-pulse-filter.js';
import { ThresholdGate } from './threshold-gate.js';
import { ThresholdJoin } from './threshold-join.js';
import { TickDifferenceCounter } from './tick-difference-counter.js';
import { TransitionPipeline } from './transition-pipeline.js';
import { TwoPhaseFork, TwoPhaseJoin, TwoPhaseQueue, TwoPhaseRegister } from './two-phase.js';

const ELEMENT = option('delay', '40ps to 50ps', 'of a C-element');
const MATCHED = option('matchedDelay', '100ps', 'from the capture of a word to its request and acknowledge');
const COUNTER_GATES = [
  option('cElementDelay', '40ps to 50ps', 'of a C-element'),
  option('flagDelay', '80ps to 100ps', 'of a gate that compares the pipelines'),
];
export const THRESHOLD_STYLE = option('thresholdStyle', 'single', 'single, sum-of-products, odd-even or bitonic');
export const JOIN_CIRCUIT = [
  option('ticksInFlight', '0', 'how many ticks it may run ahead of what it has heard, 0 to 64'),
  option('stages', 'ticksInFlight + 4', 'C-elements in each pipeline, 2 to 256'),
  ...COUNTER_GATES,
  THRESHOLD_STYLE,
  option('thresholdDelay', '200ps to 250ps', 'of each gate in a threshold'),
  option('orDelay', '40ps to 50ps', 'of a gate that merges the rules'),
  option('localWireDelay', '100ps to 130ps', 'from the output back to each counter'),
  UNCHECKED,
];

export const BLOCKS: readonly Block[] = [
  {
    name: 'CollisionArbitratedRam',
    summary: 'Two ports without a clock, with a mutex for each word',
    generator: CollisionArbitratedRam,
    options: [
      PAYLOAD,
      option('depth', '4', 'words, 1 to 256'),
      option('delay', '100ps', 'of a decoder, a mutex and the gate that makes granted'),
      option('tau', 'delay / 4', 'the time constant of a mutex'),
    ],
  },
  {
    name: 'ThresholdGate',
    summary: 'At least k of n inputs, with no glitch',
    generator: ThresholdGate,
    options: [
      option('inputs', '4', '1 to 256'),
      option('threshold', 'a majority', '1 to inputs'),
      option('style', 'single', 'single, sum-of-products, odd-even, bitonic or popcount'),
      option('fanIn', '2', 'the most inputs of a gate in a sum of products'),
      option('delay', '100ps', 'of each of its gates'),
    ],
  },
  {
    name: 'TransitionPipeline',
    summary: 'A queue for edges, made of C-elements',
    generator: TransitionPipeline,
    options: [
      option('stages', '4', 'C-elements, 1 to 256'),
      option('prefill', '0', 'edges that it holds after reset'),
      ELEMENT,
      option('overflow', 'fail', 'fail or allow, for a lost edge in simulation'),
    ],
  },
  {
    name: 'TickDifferenceCounter',
    summary: 'Tells whether one wire has had as many edges as another, or more',
    generator: TickDifferenceCounter,
    options: [
      option('remoteStages', '4', '1 to 256'),
      option('localStages', 'remoteStages', '1 to 256'),
      option('prefill', '0', 'remote ticks that it counts as received at reset'),
      option('removal', 'remote-first', 'remote-first, or together for one C-element less'),
      ...COUNTER_GATES,
    ],
  },
  {
    name: 'ThresholdJoin',
    summary: 'A clockless join that waits for k of its inputs',
    generator: ThresholdJoin,
    options: [
      option('inputs', '4', '1 to 64'),
      option('advanceThreshold', 'inputs − f', 'inputs that must be level, or none; f is the most with 3f < inputs'),
      option('catchUpThreshold', 'f + 1', 'inputs that must be ahead, or none'),
      ...JOIN_CIRCUIT,
    ],
  },
  {
    name: 'TwoPhaseRegister',
    summary: 'One stage of a bundled-data micropipeline',
    generator: TwoPhaseRegister,
    options: [PAYLOAD, ELEMENT, MATCHED, option('prefill', 'none', 'a list with the word that it holds after reset')],
  },
  {
    name: 'TwoPhaseQueue',
    summary: 'A FIFO without a clock',
    generator: TwoPhaseQueue,
    options: [
      PAYLOAD,
      option('depth', '4', 'words, 1 to 1024'),
      ELEMENT,
      MATCHED,
      option('prefill', 'none', 'the words that it holds after reset'),
    ],
  },
  {
    name: 'TwoPhaseFork',
    summary: 'Copies a two-phase channel to several',
    generator: TwoPhaseFork,
    options: [PAYLOAD, option('outputs', '2', '1 to 256'), ELEMENT],
  },
  {
    name: 'TwoPhaseJoin',
    summary: 'Waits for a word on each of several two-phase channels',
    generator: TwoPhaseJoin,
    options: [PAYLOAD, option('inputs', '2', '1 to 256'), ELEMENT],
  },
  {
    name: 'ShortPulseFilter',
    summary: 'Latches a long pulse and ignores a short one',
    generator: ShortPulseFilter,
    options: [
      option('ignoreBelow', '100ps', 'a shorter pulse leaves no trace'),
      option('acceptFrom', '140ps', 'a pulse of at least this width sets the output'),
    ],
  },
];
