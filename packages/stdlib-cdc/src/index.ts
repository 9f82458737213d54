export { fromGray, toGray } from './coding/gray.js';
export { synchronize, Synchronizer } from './synchronizers/synchronizer.js';
export type { SynchronizerOptions } from './synchronizers/synchronizer.js';
export { bridgeResets, ResetBridge } from './resets/reset-bridge.js';
export type { ResetBridgeOptions } from './resets/reset-bridge.js';
export { StreamFifo } from './fifos/stream-fifo.js';
export type { FifoOptions } from './fifos/status.js';
export { DualClockFifo } from './fifos/dual-clock-fifo.js';
export type { DualClockFifoOptions } from './fifos/dual-clock-fifo.js';
