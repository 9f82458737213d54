export { clocking } from './clocking.js';
export type { ClockingOptions } from './clocking.js';
export { valueOf } from './values.js';
export { receive, send } from './streams.js';
export type { StreamInput, StreamOptions, StreamOutput } from './streams.js';
