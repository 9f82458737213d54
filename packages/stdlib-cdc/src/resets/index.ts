export { bridgeResets, ResetBridge } from './reset-bridge.js';
export type { ResetBridgeOptions } from './reset-bridge.js';
