export { PriorityArbiter } from './priority-arbiter.js';
export type { PriorityArbiterOptions } from './priority-arbiter.js';
export { RoundRobinArbiter } from './round-robin-arbiter.js';
export type { RoundRobinArbiterOptions } from './round-robin-arbiter.js';
