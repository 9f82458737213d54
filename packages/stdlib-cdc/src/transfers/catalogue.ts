import { type Block, option, PAYLOAD, STAGES } from '../block.js';
import { GAP_CYCLES, PROTOCOL } from '../handshakes/catalogue.js';
import { HandshakePull } from './handshake-pull.js';
import { HandshakePush } from './handshake-push.js';
import { FastToSlowStream, SlowToFastStream } from './related-stream.js';
import { RemoteRegisterFile } from './remote-register-file.js';
import { ArbitratedSharedMemory } from './shared-memory.js';
import { StatusCrossing } from './status-crossing.js';
import { TimedPull } from './timed-pull.js';
import { TimedPush } from './timed-push.js';
import { ValueCrossing } from './value-crossing.js';

const HOLD_CYCLES = option('holdCycles', 'stages + 2', 'talker cycles that span more than stages + 1 listener periods');
const RESET_VALUE = option('resetValue', '0', 'what the destination shows until the first word has arrived');

export const BLOCKS: readonly Block[] = [
  {
    name: 'HandshakePush',
    summary: 'A stream to another clock, one word for each handshake',
    generator: HandshakePush,
    options: [PAYLOAD, PROTOCOL, STAGES, GAP_CYCLES],
  },
  {
    name: 'HandshakePull',
    summary: 'Fetches a word from another clock on request',
    generator: HandshakePull,
    options: [PAYLOAD, option('protocol', 'four-phase', 'four-phase or two-phase'), STAGES],
  },
  {
    name: 'TimedPush',
    summary: 'Sends words to a clock of known speed, with no acknowledgement',
    generator: TimedPush,
    options: [PAYLOAD, STAGES, HOLD_CYCLES],
  },
  {
    name: 'TimedPull',
    summary: 'Fetches words from a clock of known speed, with no acknowledgement',
    generator: TimedPull,
    options: [PAYLOAD, STAGES, HOLD_CYCLES],
  },
  {
    name: 'ValueCrossing',
    summary: 'Carries words that come seldom to another clock',
    generator: ValueCrossing,
    options: [PAYLOAD, STAGES, RESET_VALUE],
  },
  {
    name: 'StatusCrossing',
    summary: 'Keeps a copy of a word up to date in another domain',
    generator: StatusCrossing,
    options: [PAYLOAD, STAGES, RESET_VALUE],
  },
  {
    name: 'SlowToFastStream',
    summary: 'A stream into a related clock that is a whole multiple of its own',
    generator: SlowToFastStream,
    options: [PAYLOAD],
  },
  {
    name: 'FastToSlowStream',
    summary: 'A stream into a related clock that is a whole fraction of its own',
    generator: FastToSlowStream,
    options: [PAYLOAD],
  },
  {
    name: 'RemoteRegisterFile',
    summary: 'Registers that another clock writes and reads',
    generator: RemoteRegisterFile,
    options: [
      PAYLOAD,
      option('depth', '8', 'registers, 1 to 1,024'),
      option('bus', 'split', 'split for a bus each way, or tri-state for one that both sides drive'),
      option('local', 'false', "adds a port for the listener's own logic"),
      STAGES,
    ],
  },
  {
    name: 'ArbitratedSharedMemory',
    summary: 'A memory that clients on unrelated clocks use in turns',
    generator: ArbitratedSharedMemory,
    options: [
      PAYLOAD,
      option('depth', '256', 'words it holds, from 1'),
      option('clients', '2', 'clients, 2 to 16'),
      option('ram', 'single-port', "single-port on its owner's gated clock, or dual-port for two clients"),
      option('stages', '2', 'registers in each synchronizer, 2 to 14'),
    ],
  },
];
