import { type Block, option, STAGES } from '../block.js';
import { FourPhaseHandshake, LevelPulseHandshake, PulsePulseHandshake, TwoPhaseHandshake } from './handshakes.js';
import { HandshakeListener } from './listener.js';
import { HandshakeTalker } from './talker.js';

export const PROTOCOL = option('protocol', 'four-phase', 'four-phase, two-phase, level-pulse or pulse-pulse');
export const GAP_CYCLES = option('gapCycles', '2', 'for level-pulse: talker cycles that span two listener periods');

const LISTENING = [
  STAGES,
  option('accept', 'false', 'adds pending and accept, with which the listener delays its answer'),
  option('pulseStyle', 'mealy', 'mealy, or moore for a pulse from a register, one cycle later'),
];

export const BLOCKS: readonly Block[] = [
  {
    name: 'FourPhaseHandshake',
    summary: 'Carries events with a request and an acknowledgement that return to zero',
    generator: FourPhaseHandshake,
    options: LISTENING,
  },
  {
    name: 'TwoPhaseHandshake',
    summary: 'Carries events with one change of each wire',
    generator: TwoPhaseHandshake,
    options: LISTENING,
  },
  {
    name: 'LevelPulseHandshake',
    summary: 'Carries events with a level as request and a pulse as acknowledgement',
    generator: LevelPulseHandshake,
    options: [...LISTENING, GAP_CYCLES],
  },
  {
    name: 'PulsePulseHandshake',
    summary: 'Carries events with a pulse each way',
    generator: PulsePulseHandshake,
    options: LISTENING,
  },
  {
    name: 'HandshakeTalker',
    summary: 'The requesting half of a handshake',
    generator: HandshakeTalker,
    options: [PROTOCOL, STAGES, GAP_CYCLES],
  },
  {
    name: 'HandshakeListener',
    summary: 'The answering half of a handshake',
    generator: HandshakeListener,
    options: [PROTOCOL, ...LISTENING],
  },
];
