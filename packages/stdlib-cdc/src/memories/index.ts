export { ByteEnableRam } from './byte-enable-ram.js';
export type { DualPortRamOptions, RamOptions, RamStyle, ReadDuringWrite } from './options.js';
export { RetimedDualPortRam } from './retimed-dual-port-ram.js';
export type { RetimedDualPortRamOptions } from './retimed-dual-port-ram.js';
export type { Retiming } from './retiming.js';
export { SimpleDualPortRam } from './simple-dual-port-ram.js';
export { TrueDualPortByteEnableRam } from './true-dual-port-byte-enable-ram.js';
export { TrueDualPortRam } from './true-dual-port-ram.js';
