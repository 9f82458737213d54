import { type Block, option, PAYLOAD, UNCHECKED } from '../block.js';
import { BLOCKS as SELF_STABILIZING } from '../self-stabilizing/catalogue.js';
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
import { WideSynchronizedClock } from './wide-synchronized-clock.js';

const NODES = option('nodes', '4', '1 to 128');
const FAULTS = option('faults', '(nodes - 1) / 3', 'Byzantine nodes that are borne');
const WIDTH = option('width', '8', 'bits of the label');
const FAULTY = option('faulty', 'faults', 'nodes that the adversary plays');
const LINK = [
  option('stages', '2', 'registers behind each line of rx, 1 to 16'),
  option('timing', 'none', '{ halfPeriod, skew, delay, setup, hold }, which must leave slack'),
  option('powerUp', 'any', 'any, or clean for power-up values'),
  UNCHECKED,
];
const LOCK_STEP = [NODES, FAULTS, ...LINK];
const PASS = [
  WIDTH,
  option('modulus', 'the least', 'of count'),
  option('clockBit', '0', 'the bit of count that is the clock'),
  option('consensus', 'phase-king', 'phase-king, randomized or none'),
  option('phases', 'faults + 1, or 4 if randomized', 'of the consensus'),
];
const LABELING = [...PASS, ...LOCK_STEP];
const CLOCK_NODE = SELF_STABILIZING.flatMap(({ name, options }) =>
  name === 'SelfStabilizingClockNode' ? options : [],
);
const SKEW = [
  option('divisor', '8', 'cycles in a step of a counter'),
  option('skew', '3/8 of divisor', 'cycles by which the last counter lags the first'),
];

const BRISK = { powerUp: 'clean' };
const BRISK_LABELS = { ...BRISK, width: 3, stages: 1 };

export const BLOCKS: readonly Block[] = [
  {
    name: 'WideSynchronizedClock',
    summary: 'One node of a wide time base that recovers from any state, despite Byzantine nodes',
    generator: WideSynchronizedClock,
    options: [
      ...PASS,
      option('labelStages', '2', 'registers behind each line of labelIn'),
      ...CLOCK_NODE.filter(({ name }) => name !== 'modulus'),
    ],
    brisk: BRISK,
  },
  {
    name: 'RoundLabeler',
    summary: 'Widens a synchronised counter, from any state and despite Byzantine nodes',
    generator: RoundLabeler,
    options: [...LABELING, option('index', 'none', 'its own line of rx, for the randomised consensus')],
    // A random count would hardly ever reach the last round of a legal modulus.
    brisk: { ...BRISK_LABELS, modulus: 8, unchecked: true },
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
