export { FaultTolerantTickGenerator, WaitForAllTickGenerator } from './tick-generator.js';
export type { FaultTolerantTickGeneratorOptions, WaitForAllTickGeneratorOptions } from './tick-generator.js';
export { FaultTolerantClockNetwork, tickGeneratorBounds, WaitForAllClockNetwork } from './clock-network.js';
export type {
  FaultTolerantClockNetworkOptions,
  KnownTickDelays,
  WaitForAllClockNetworkOptions,
} from './clock-network.js';
export type { TickGeneratorBounds } from './tick-bounds.js';
export { CrystalTickNode } from './crystal-node.js';
export type { CrystalTickNodeOptions } from './crystal-node.js';
export { crystalClockBounds, RedundantCrystalClock } from './crystal-clock.js';
export type { RedundantCrystalClockOptions } from './crystal-clock.js';
export type { CrystalClockBounds } from './crystal-bounds.js';
export { clockLinksOf } from './mesh.js';
export type { ClockLink, ClockWireDelay } from './mesh.js';
