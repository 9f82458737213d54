export { ClockDivider } from './clock-divider.js';
export type { ClockDividerOptions } from './clock-divider.js';
export { ClockGate } from './clock-gate.js';
export type { ClockGateOptions } from './clock-gate.js';
export { ClockSwitch, switchedDomain } from './clock-switch.js';
export type { ClockSwitchOptions, SwitchedDomainOptions } from './clock-switch.js';
export { clockTree } from './clock-tree.js';
export type { ClockTreeOptions } from './clock-tree.js';
