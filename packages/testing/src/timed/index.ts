export { injectFault } from './faults.js';
export type { Fault } from './faults.js';
export { monitorGlitches, monitorPulses } from './pulses.js';
export type { Extremes, GlitchMonitor, PulseLimits, PulseMonitor } from './pulses.js';
export { monitorSkew } from './skew.js';
export type { SkewMonitor, SkewOptions } from './skew.js';
export { monitorDeadlock, monitorHandshake } from './handshakes.js';
export type { HandshakeMonitor, HandshakeWires } from './handshakes.js';
