export { CollisionArbitratedRam } from './collision-arbitrated-ram.js';
export type { CollisionArbitratedRamOptions } from './collision-arbitrated-ram.js';
export { atLeast, ThresholdGate, thresholdGate, thresholdGateCost } from './threshold-gate.js';
export type { ThresholdGateCost, ThresholdGateOptions } from './threshold-gate.js';
export type { ThresholdStyle } from './threshold-network.js';
