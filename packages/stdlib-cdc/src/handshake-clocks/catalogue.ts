import { type Block, type BlockOption, option, PAYLOAD, UNCHECKED } from '../block.js';
import { ExchangeModule, PipelinedExchangeModule } from './exchange-modules.js';
import { HandshakeMemory } from './handshake-memory.js';
import { ConditionalMemoryAccess, MultiMemoryAccess } from './memory-access.js';
import { MemoryArbiter } from './memory-arbiter.js';
import { MemoryBus, MemoryCrossbar } from './networks.js';
import { OpenRingClock } from './open-ring-clock.js';
import { Passivator } from './passivator.js';
import { ProcessorMemoryPair } from './processor-memory-pair.js';
import { SharedMemory } from './shared-memory.js';
import type { HandshakeTiming } from './timing.js';

const HALF_PERIOD = option('halfPeriod', '1ns', 'of the ring, and the shortest phase of its clock');
const STORAGE = [
  option('cycleTime', '3ns', 'from the request of an access until the memory is ready'),
  option('init', 'none', 'the first words at power-up'),
];
const CLIENTS = option('clients', '2', '1 to 64');
const MEMORIES = option('memories', '2', '1 to 64');
const REQUEST_DELAY = option('requestDelay', '480ps, or what is needed', "the matched delay of an arbiter's request");
const EXCHANGE = option('exchange', 'pipelined', 'simple or pipelined');
const NETWORK = [
  option('processors', '2', '1 to 64'),
  MEMORIES,
  option('halfPeriod', '1ns', "of each ring, or a function of the processor's number"),
  option('cycleTime', '3ns', 'of each memory, or a function of its number'),
  option('init', 'none', 'the first words of each memory, or a function of its number'),
  REQUEST_DELAY,
];

/** For random inputs, which keep no set-up time. The delays are odd, so that no two paths tie. */
const LENIENT: HandshakeTiming = {
  gate: '101.003ps',
  cElement: '199.07ps',
  mutex: '97.31ps',
  tau: '0ps',
  setup: '0ps',
  hold: '0ps',
  memorySetup: '0ps',
};
const UNEQUAL = { halfPeriod: (index: number): string => `${3001.7 + 713.9 * index}ps` };

const block = (
  generator: Block['generator'],
  summary: string,
  own: readonly BlockOption[] = [],
  brisk: object = {},
): Omit<Block, 'name'> => ({
  summary,
  generator,
  options: [
    PAYLOAD,
    option('addressWidth', '4', 'a memory has 2 to this power of words'),
    ...own,
    option('timing', 'gates of 100ps, C-elements of 200ps', "the delays of the cells and of a processor's logic"),
    UNCHECKED,
  ],
  brisk: { timing: LENIENT, ...brisk },
});

export const BLOCKS: readonly Block[] = Object.entries({
  OpenRingClock: block(OpenRingClock, "A processor's clock, as a ring whose two ends are a handshake", [
    option('memories', '1', 'the bits of select, 1 to 64'),
    HALF_PERIOD,
    option('latchOutputs', 'false', "holds the processor's outputs while the request is high"),
  ]),
  HandshakeMemory: block(HandshakeMemory, 'A RAM that says when it is ready', [
    ...STORAGE,
    option('form', 'active', 'active, with ready, or passive, with acknowledge'),
  ]),
  Passivator: block(Passivator, 'One clock for a processor and a memory, from a C-element'),
  ConditionalMemoryAccess: block(
    ConditionalMemoryAccess,
    'Ties a clock to a memory only in the cycles that access it',
    [option('postedWrites', 'false', 'a skip does not wait for a write')],
  ),
  MultiMemoryAccess: block(MultiMemoryAccess, 'One processor on several memories that work at once', [MEMORIES]),
  ProcessorMemoryPair: block(ProcessorMemoryPair, 'A clock and a memory for one processor', [
    HALF_PERIOD,
    option('access', 'always', 'always, conditional or posted'),
    ...STORAGE,
  ]),
  ExchangeModule: block(ExchangeModule, "Takes a processor's accesses to a shared memory"),
  PipelinedExchangeModule: block(PipelinedExchangeModule, 'The same, and lets the processor go on meanwhile', [
    option('earlyRelease', 'false', 'frees the memory without waiting for the client'),
  ]),
  MemoryArbiter: block(MemoryArbiter, 'Shares a passive memory through mutexes', [CLIENTS, REQUEST_DELAY]),
  SharedMemory: block(SharedMemory, 'One memory that each client sees as its own', [
    CLIENTS,
    EXCHANGE,
    REQUEST_DELAY,
    ...STORAGE,
  ]),
  MemoryCrossbar: block(
    MemoryCrossbar,
    'Clocks and memories for several processors, with an arbiter for each memory',
    [...NETWORK, EXCHANGE],
    UNEQUAL,
  ),
  MemoryBus: block(MemoryBus, 'The same with one arbiter for all', NETWORK, UNEQUAL),
}).map(([name, rest]) => ({ name, ...rest }));
