import { type Block, option } from '../block.js';
import { PriorityArbiter } from './priority-arbiter.js';
import { RoundRobinArbiter } from './round-robin-arbiter.js';

const ARBITER = [
  option('size', '4', 'requesters, 1 to 1,024'),
  option('priority', 'highest', 'the bit that comes first: highest or lowest'),
];

export const BLOCKS: readonly Block[] = [
  {
    name: 'PriorityArbiter',
    summary: 'Grants the first of some requests, in a fixed order',
    generator: PriorityArbiter,
    options: [...ARBITER, option('registered', 'true', 'the grant comes from a register, one cycle later')],
  },
  {
    name: 'RoundRobinArbiter',
    summary: 'Grants requests in turn',
    generator: RoundRobinArbiter,
    options: [...ARBITER, option('hold', 'false', 'keeps a grant until it is taken')],
  },
];
