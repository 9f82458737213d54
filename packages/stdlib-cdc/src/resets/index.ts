export { assumeJointResets } from './joint-resets.js';
export type { JointResetRules } from './joint-resets.js';
export { bridgeResets, ResetBridge } from './reset-bridge.js';
export type { ResetBridgeOptions } from './reset-bridge.js';
export { ResetSynchronizer, synchronizeReset } from './reset-synchronizer.js';
export type { ResetSynchronizerOptions, SynchronizeResetOptions } from './reset-synchronizer.js';
