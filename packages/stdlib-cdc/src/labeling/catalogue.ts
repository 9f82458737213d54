import { type Block, option, PAYLOAD } from '../block.js';
import { LabelAdversary } from './label-adversary.js';
import { LabelMonitor } from './label-monitor.js';
import { LabelingBench } from './labeling-bench.js';
import { LockStepLink } from './lock-step-link.js';
import { MaskedVote } from './masked-vote.js';
import { PhaseKingConsensus } from './phase-king-consensus.js';
import { RandomizedBinaryConsensus } from './randomized-binary-consensus.js';
import { RoundLabeler } from './round-labeler.js';
import { SerialValueReduction } from './serial-value-reduction.js';
import { SkewedCounterSource } from './skewed-counter-source.js';

const NODES = option('nodes', '4', '1 to 128');
const FAULTS = option('faults', '(nodes - 1) / 3', 'Byzantine nodes that are borne');
const UNCHECKED = option('unchecked', 'false', 'builds what breaks a constraint');
const WIDTH = option('width', '8', 'bits of the label');
const FAULTY = option('faulty', 'faults', 'nodes that the adversary plays');
const LINK = [
  option('stages', '2', 'registers behind each line of rx, 1 to 16'),
  option('timing', 'none', '{ halfPeriod, skew, delay, setup, hold }, which must leave slack'),
  option('initialized', 'false', 'starts every register at 0, for simulators with x'),
  UNCHECKED,
];
const LOCK_STEP = [NODES, FAULTS, ...LINK];
const LABELING = [
  WIDTH,
  option('modulus', 'the least', 'of count'),
  option('clockBit', '0', 'the bit of count that is the clock'),
  option('consensus', 'phase-king', 'phase-king, randomized or none'),
  option('phases', 'faults + 1, or 4 if randomized', 'of the consensus'),
  ...LOCK_STEP,
];
const SKEW = [
  option('divisor', '8', 'cycles in a step of a counter'),
  option('skew', '3/8 of divisor', 'cycles by which the last counter lags the first'),
];

const BRISK = { initialized: true };
const BRISK_LABELS = { ...BRISK, width: 3, stages: 1 };

export const BLOCKS: readonly Block[] = [
  {
    name: 'RoundLabeler',
    summary: 'Widens a synchronised counter, from any state and despite Byzantine nodes',
    generator: RoundLabeler,
    options: [...LABELING, option('index', 'none', 'its own line of rx, for the randomised consensus')],
    brisk: BRISK_LABELS,
  },
  {
    name: 'SerialValueReduction',
    summary: 'Turns agreement on a word into agreement on one bit',
    generator: SerialValueReduction,
    options: [PAYLOAD, ...LOCK_STEP],
    brisk: BRISK,
  },
  {
    name: 'PhaseKingConsensus',
    summary: 'Byzantine consensus on one bit, in a fixed time',
    generator: PhaseKingConsensus,
    options: [...LOCK_STEP, option('phases', 'faults + 1', 'one for each king')],
    brisk: BRISK,
  },
  {
    name: 'RandomizedBinaryConsensus',
    summary: 'Likely consensus on one bit, in a time that does not grow with the faults',
    generator: RandomizedBinaryConsensus,
    options: [...LOCK_STEP, option('phases', '4', 'tries in one run'), option('index', '0', 'its own line of rx')],
    brisk: BRISK,
  },
  {
    name: 'MaskedVote',
    summary: 'Two thresholds on the zeros and the ones of chosen senders',
    generator: MaskedVote,
    options: [NODES, FAULTS, option('style', 'popcount', 'popcount, odd-even, bitonic or sum-of-products'), UNCHECKED],
  },
  {
    name: 'LockStepLink',
    summary: 'One-bit broadcast among clocks with a bounded skew',
    generator: LockStepLink,
    options: [NODES, ...LINK],
    brisk: BRISK,
  },
  {
    name: 'LabelAdversary',
    summary: 'Plays the Byzantine nodes against labelers',
    generator: LabelAdversary,
    options: [...LABELING, FAULTY],
    brisk: BRISK_LABELS,
  },
  {
    name: 'LabelMonitor',
    summary: 'Tells whether labels agree and count up',
    generator: LabelMonitor,
    options: [
      NODES,
      WIDTH,
      option('timeout', '4096', 'the most cycles, or time, from a pulse to the next'),
      option('settling', '8', 'cycles, or time, for which labels may differ after a pulse'),
      option('clock', 'none', 'its frequency, for options that are times'),
    ],
  },
  {
    name: 'SkewedCounterSource',
    summary: 'Counters that run together with a fixed skew',
    generator: SkewedCounterSource,
    options: [NODES, option('modulus', '132', 'of the counters'), ...SKEW, UNCHECKED],
    brisk: { modulus: 6 },
  },
  {
    name: 'LabelingBench',
    summary: 'Labelers with their counters, adversary and monitor',
    generator: LabelingBench,
    options: [
      ...LABELING,
      FAULTY,
      ...SKEW,
      option('wireDelay', 'none', 'of each wire between correct nodes'),
      option('labeler', 'RoundLabeler', 'a module that stands in for each labeler'),
    ],
    brisk: { ...BRISK_LABELS, divisor: 2, skew: 1 },
  },
];
