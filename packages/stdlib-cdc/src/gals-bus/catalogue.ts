import { type Block, option, PAYLOAD, STAGES, UNCHECKED } from '../block.js';
import { TIMED } from '../gals/catalogue.js';
import { MultiChannelGalsBus, SharedGalsBus } from './buses.js';
import { MullerTokenFifo } from './muller-token-fifo.js';
import { PausableFifo } from './pausable-fifo.js';
import { TmrGalsBus } from './tmr-bus.js';
import { TimeoutVoter, WatchdogVoter } from './voters.js';

const VARIANT = option('variant', 'shared-mutex', 'of the clocks: shared-mutex, late-request or basic');
const PIPELINE = option('stages', '3', 'of each pipeline of claims, 0 to 64; two hold one sender');
const TICK = option('tick', '400ps', "the period of a watchdog's ring");
const BUS = [
  option('multicast', 'false', 'to has a bit for each receiver, and is not the number of one'),
  option('period', '2ns', 'the shortest period of all islands, or a list with that of each'),
  VARIANT,
  option('switchDelay', 'and + or', 'of each multiplexer'),
];
const PORTS = [
  PAYLOAD,
  option('senders', '2', '1 to 1024, or a list with the island, port, group and burst of each'),
  option('receivers', '2', '1 to 1024, or a list with the island, port, from and overwrite of each'),
];

// The timed export's mutex never hesitates and settles a tie in its own way, so a comparison needs neither.
const DECISIVE = { timing: { tau: '0ps', and: '41.3ps', or: '32.9ps', cElement: '97.1ps', xor: '53.7ps' } };
const PERIODS = ['5.01374ns', '6.10718ns', '5.57102ns', '4.73926ns'];

export const BLOCKS: readonly Block[] = [
  {
    name: 'SharedGalsBus',
    summary: 'One arbitrated bus between islands on pausible clocks',
    generator: SharedGalsBus,
    brisk: { ...DECISIVE, period: PERIODS },
    options: [...PORTS, ...BUS, ...TIMED],
  },
  {
    name: 'MultiChannelGalsBus',
    summary: 'A clockless interconnect that lends its channels to the senders',
    generator: MultiChannelGalsBus,
    brisk: { ...DECISIVE, period: PERIODS },
    options: [
      ...PORTS,
      option('channels', '2', 'of each group, or a list; at most its senders'),
      PIPELINE,
      ...BUS,
      ...TIMED,
    ],
  },
  {
    name: 'TmrGalsBus',
    summary: 'Three buses on clocks of their own, whose voted words mask one fault',
    generator: TmrGalsBus,
    brisk: { ...DECISIVE, period: PERIODS.slice(0, 2) },
    options: [
      PAYLOAD,
      option('senders', '1', '1 to 1024, or a list with the island and port of each'),
      option('receivers', '1', '1 to 1024, or a list with the island, port, voted, from and overwrite of each'),
      option('channels', 'concurrent + 1', 'in each replica; at most the senders'),
      PIPELINE,
      option('concurrent', 'all senders that can', 'the most voted words under way at once'),
      option(
        'skew',
        '10ns',
        'how much later than another a healthy replica may offer a voted word, or have room for it',
      ),
      option('timeouts', 'from skew', 'start, request, data, completion and release'),
      TICK,
      option('catchUp', '0', 'voted words that a late replica may miss, up to 64'),
      ...BUS,
      ...TIMED,
    ],
  },
  {
    name: 'TimeoutVoter',
    summary: 'Waits for three replicas, or for two and a delay line',
    generator: TimeoutVoter,
    options: [
      option('timeout', '5ns', 'how long it waits for the third input'),
      option('guards', 'rising', 'the edge that waits: rising or falling'),
      TIMED[0],
    ],
  },
  {
    name: 'WatchdogVoter',
    summary: 'Waits for three replicas, or for two and a watchdog, on both edges',
    generator: WatchdogVoter,
    options: [option('timeout', '5ns', 'how long it waits for the third input, or { rise, fall }'), TICK, ...TIMED],
  },
  {
    name: 'PausableFifo',
    summary: 'A queue between two pausible clocks, with no synchronizer',
    generator: PausableFifo,
    brisk: { ...DECISIVE, writePeriod: PERIODS[0], readPeriod: PERIODS[1] },
    options: [
      PAYLOAD,
      option('depth', '4', 'words'),
      option('pairs', '3', 'of increment and acknowledge lines in each direction, 1 to 16'),
      option('writePeriod', '2ns', 'the shortest period, or a frequency'),
      option('readPeriod', '2ns', 'the shortest period, or a frequency'),
      VARIANT,
      ...TIMED,
    ],
  },
  {
    name: 'MullerTokenFifo',
    summary: 'A queue between two clocks whose level is a row of tokens in a Muller pipeline',
    generator: MullerTokenFifo,
    options: [
      PAYLOAD,
      option('depth', '6', 'words, 1 to 256'),
      STAGES,
      option('delay', '60ps', 'of a C-element'),
      option('maxFrequency', '1GHz', 'the most that either clock may have'),
      UNCHECKED,
    ],
  },
];
