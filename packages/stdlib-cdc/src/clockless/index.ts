export { CollisionArbitratedRam } from './collision-arbitrated-ram.js';
export type { CollisionArbitratedRamOptions } from './collision-arbitrated-ram.js';
export { atLeast, ThresholdGate, thresholdGate, thresholdGateCost } from './threshold-gate.js';
export type { ThresholdGateCost, ThresholdGateOptions } from './threshold-gate.js';
export type { ThresholdStyle } from './threshold-network.js';
export { TransitionPipeline } from './transition-pipeline.js';
export type { TransitionPipelineOptions } from './transition-pipeline.js';
export { TickDifferenceCounter } from './tick-difference-counter.js';
export type { TickDifferenceCounterOptions } from './tick-difference-counter.js';
export { ThresholdJoin } from './threshold-join.js';
export type { ThresholdJoinOptions } from './threshold-join.js';
export { reportTickConstraints } from './constraints.js';
export type { TickConstraint } from './constraints.js';
export { TwoPhaseChannel, TwoPhaseFork, TwoPhaseJoin, TwoPhaseQueue, TwoPhaseRegister } from './two-phase.js';
export type {
  TwoPhaseForkOptions,
  TwoPhaseJoinOptions,
  TwoPhaseQueueOptions,
  TwoPhaseRegisterOptions,
} from './two-phase.js';
export { handshakeThroughput } from './handshake-throughput.js';
export type { HandshakeArrow } from './handshake-throughput.js';
export { ShortPulseFilter } from './short-pulse-filter.js';
export type { ShortPulseFilterOptions } from './short-pulse-filter.js';
