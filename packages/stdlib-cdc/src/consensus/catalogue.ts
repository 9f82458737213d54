import { type Block, option, PAYLOAD, UNCHECKED } from '../block.js';
import { DELAYS, RECEIVER_LATENCY, SIZES } from '../multisync/catalogue.js';
import { ByzantineConsensusCluster } from './byzantine-consensus-cluster.js';
import { ConsensusMember } from './consensus-member.js';
import { EigConsensusNode } from './eig-consensus-node.js';
import { EigResolver } from './eig-resolver.js';
import { LockstepRoundGenerator } from './lockstep-round-generator.js';
import { MajorityVoter } from './majority-voter.js';
import { MultisyncVoter } from './multisync-voter.js';
import { TripleModularRedundancy } from './triple-modular-redundancy.js';

const PADDING = option('paddingSlots', 'the fewest that are enough', 'empty slots at the end of each round');

const ROUND_TIMING = [
  option('startupTicks', '2', "the cycle of the link's first slot"),
  option('slotTicks', '10', 'from one message to the next'),
  option('latencyTicks', '20', "from offering a message to seeing it; it must equal the link's"),
  PADDING,
  UNCHECKED,
];

const DEFAULT_VALUE = option('defaultValue', 'all zeros', 'the result when no value wins');
const VOTE = [
  option('rule', 'plurality', 'plurality (more votes than any other value) or strict (more than half)'),
  DEFAULT_VALUE,
];

const TREE = [
  PAYLOAD,
  option('faults', '1', 'Byzantine nodes to tolerate, 1 to 3'),
  option('nodes', '3 × faults + 1', 'no fewer than that'),
  ...VOTE,
];

const RINGS = [
  ...SIZES,
  DELAYS,
  option('onOverrun', 'count', 'count as a cover, or fail, where no node is to be faulty'),
];

const MEMBER = [
  ...TREE,
  ...RINGS,
  RECEIVER_LATENCY,
  option('latencyTicks', "the links'", 'what the rounds take it to be; any other needs unchecked'),
  PADDING,
];

export const BLOCKS: readonly Block[] = [
  {
    name: 'LockstepRoundGenerator',
    summary: 'Rounds and the instants of their messages, from the local clock alone',
    generator: LockstepRoundGenerator,
    options: [
      option('messagesPerRound', '[1]', 'for each round of a pattern that repeats'),
      option('computeTicks', '1', "cycles between a round's last message and the next round"),
      ...ROUND_TIMING,
    ],
  },
  {
    name: 'MajorityVoter',
    summary: 'A vote on whole words',
    generator: MajorityVoter,
    options: [PAYLOAD, option('inputs', '3', '1 to 256'), ...VOTE],
  },
  {
    name: 'TripleModularRedundancy',
    summary: 'Three copies of a module, with votes on their outputs',
    generator: TripleModularRedundancy,
    options: [
      option('replica', 'GrayCounter()', 'a module with one implicit domain'),
      option('voters', '1', '1, or 3 for a lane with a voter for each consumer'),
    ],
  },
  {
    name: 'MultisyncVoter',
    summary: 'A vote on three replicas with clocks of bounded skew',
    generator: MultisyncVoter,
    options: [PAYLOAD, DEFAULT_VALUE, ...RINGS],
  },
  {
    name: 'EigResolver',
    summary: 'The decision over a gathered tree',
    generator: EigResolver,
    options: [...TREE, UNCHECKED],
  },
  {
    name: 'EigConsensusNode',
    summary: 'One node of Byzantine consensus, without its links',
    generator: EigConsensusNode,
    options: [...TREE, ...ROUND_TIMING],
  },
  {
    name: 'ConsensusMember',
    summary: 'One node of Byzantine consensus, with its transmitter and receivers',
    generator: ConsensusMember,
    options: MEMBER,
  },
  {
    name: 'ByzantineConsensusCluster',
    summary: 'Replicas on clocks of bounded skew that agree despite Byzantine nodes',
    generator: ByzantineConsensusCluster,
    options: [...MEMBER, option('wireDelay', 'none', 'of each wire between two nodes, in simulation')],
  },
];
