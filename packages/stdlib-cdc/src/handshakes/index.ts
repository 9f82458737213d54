export { FourPhaseHandshake, LevelPulseHandshake, PulsePulseHandshake, TwoPhaseHandshake } from './handshakes.js';
export type { LevelPulseHandshakeOptions } from './handshakes.js';
export { HandshakeListener } from './listener.js';
export type { HandshakeOptions, HandshakeProtocol, ListenerOptions, TalkerOptions } from './options.js';
export { HandshakeTalker } from './talker.js';
