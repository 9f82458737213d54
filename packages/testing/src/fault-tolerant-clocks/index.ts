export { monitorClockNetwork } from './clock-network.js';
export type { ClockNetworkMonitorOptions } from './clock-network.js';
export { monitorCrystalClock } from './crystal-clock.js';
export type { CrystalClockMonitorOptions } from './crystal-clock.js';
export type { ClockGuarantee, ClockMonitor, ClockMonitorOptions } from './tick-record.js';
export { driveCrystals, staggerReset } from './drive.js';
export type { DrivenCrystals, NodeBits } from './drive.js';
export { clockSendersOf } from './faults.js';
