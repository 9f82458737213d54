import { type Block, type BlockOption, option, PAYLOAD, UNCHECKED } from '../block.js';
import { DataDrivenInputPort, DataDrivenOutputPort } from './data-driven-ports.js';
import { GalsModule } from './gals-module.js';
import { DemandInputPort, PollInputPort } from './input-ports.js';
import { DataDrivenLink, PausibleLink, StretchableLink } from './links.js';
import { MullerFifo } from './muller-fifo.js';
import { DemandOutputPort, PollOutputPort } from './output-ports.js';
import { PausibleClock } from './pausible-clock.js';
import { PausibleInputPort, PausibleOutputPort } from './pausible-ports.js';
import { ReactionWrapper } from './reaction-wrapper.js';
import { StretchableInputPort, StretchableOutputPort } from './stretchable-ports.js';

export const TIMED = [option('timing', '50ps gates', "the delays of the cells, and the island's figures"), UNCHECKED];
const PERIOD = option('period', '2ns', 'the shortest period, or a frequency');
const VARIANT = option('variant', 'shared-mutex', 'shared-mutex, late-request or basic');
const RESET_CYCLES = option('resetCycles', '2', 'edges for which the island stays in reset, 2 to 16');
const CLOCK = option('clock', '2ns, shared-mutex', 'the period and variant of the clock that it pauses');
const ACK_STAGES = option('ackStages', '2', '2 puts a flip-flop behind the latch of a handshake wire, 1 does not');
const REFUSES = option('refusal', 'false', 'adds refuse, the answer to a word that it does not want');
const SENDING = [
  option('refusal', 'false', 'adds refuse, a second answer, and refused'),
  option('onBus', 'false', 'adds bus, which it claims for each transfer'),
];
const LINK = [
  option('producerPeriod', '2ns', 'the shortest period, or a frequency'),
  option('consumerPeriod', '2ns', 'the shortest period, or a frequency'),
  option('stages', '3', 'of the MullerFifo, 0 to 1024'),
  option('wireDelay', '0ps', 'of each wire between the producer and the FIFO'),
];

// The timed export's mutex never hesitates and settles a tie in its own way, so a comparison needs neither.
const DECISIVE = { timing: { tau: '0ps' } };
const ONE_RING = { ...DECISIVE, period: '5.01374ns' };
const TWO_RINGS = { ...DECISIVE, producerPeriod: '5.01374ns', consumerPeriod: '6.10718ns' };

const carrying = (
  generator: Block['generator'],
  summary: string,
  options: readonly BlockOption[] = [],
  brisk?: object,
): Block => ({ name: generator.name, summary, generator, options: [PAYLOAD, ...options, ...TIMED], brisk });

export const BLOCKS: readonly Block[] = [
  {
    name: 'GalsModule',
    summary: 'Puts any synchronous module on a pausible clock, with a channel for each stream',
    generator: GalsModule,
    brisk: ONE_RING,
    options: [
      option('module', 'PipelineStage()', 'the island'),
      PERIOD,
      VARIANT,
      option('style', 'poll', 'how its streams cross: poll, demand, pausible or stretchable'),
      option('styles', 'none', 'exceptions by port, among them synchronous'),
      RESET_CYCLES,
      ...TIMED,
    ],
  },
  {
    name: 'PausibleClock',
    summary: 'A ring oscillator whose next edge its ports can hold off',
    generator: PausibleClock,
    brisk: ONE_RING,
    options: [
      option('ports', '1', 'how many can pause it, 0 to 1024'),
      PERIOD,
      VARIANT,
      option('resolutionMargin', '50ps', 'how long a mutex may hesitate before the edge comes late'),
      option('grantDelay', 'or + mutex + 10ps', 'how long a request waits before it trusts the shared mutex'),
      RESET_CYCLES,
      ...TIMED,
    ],
  },
  carrying(DemandOutputPort, 'Sends a word, and stops the clock until it has gone', [CLOCK, ...SENDING]),
  carrying(DemandInputPort, 'Fetches a word, and stops the clock until it has come', [CLOCK, REFUSES]),
  carrying(PollOutputPort, 'Sends a word while the clock runs', SENDING),
  carrying(PollInputPort, 'Fetches a word while the clock runs', [
    CLOCK,
    REFUSES,
    option('enabling', 'toggle', 'toggle, or level for a word in each cycle in which enable is high'),
  ]),
  carrying(PausibleOutputPort, 'A stream to a channel, with a pause for each edge of the acknowledge', [ACK_STAGES]),
  carrying(PausibleInputPort, 'A channel to a stream, with a pause for each edge of the request', [ACK_STAGES]),
  carrying(StretchableOutputPort, 'A stream to a channel, within one low phase of the clock'),
  carrying(StretchableInputPort, 'A channel to a stream, within one low phase of the clock'),
  carrying(DataDrivenOutputPort, 'A clock with one pulse for each word that leaves', [PERIOD], ONE_RING),
  carrying(
    DataDrivenInputPort,
    'A clock with one pulse for each word that arrives',
    [PERIOD, option('inputs', '1', 'channels that must all have a word, 1 to 256')],
    ONE_RING,
  ),
  carrying(MullerFifo, 'An elastic buffer of C-elements and latches', [
    option('stages', '3', 'C-elements, 0 to 1024; two hold one word'),
    option('matchedDelay', 'that of a latch', 'from each C-element to its request'),
    option('prefill', 'none', 'the words that it holds after reset'),
  ]),
  carrying(PausibleLink, 'Two islands joined by pausible ports', [...LINK, ACK_STAGES], TWO_RINGS),
  carrying(StretchableLink, 'Two islands joined by stretchable ports', LINK, TWO_RINGS),
  carrying(DataDrivenLink, 'Two islands whose clocks pulse once for each word', LINK, TWO_RINGS),
  {
    name: 'ReactionWrapper',
    summary: 'Pulses an island once when all its inputs are there, and sends its outputs',
    generator: ReactionWrapper,
    options: [
      option('inputs', 'word: UInt(8)', 'the type of each incoming channel, by name'),
      option('outputs', 'word: UInt(8)', 'the type of each outgoing channel, by name'),
      option('computeDelay', 'at least 500ps', "covers the island's longest path"),
      option('cycles', '1', 'pulses in each reaction'),
      option('conditional', 'false', 'adds sends, which says which outputs have a word'),
      ...TIMED,
    ],
  },
];
