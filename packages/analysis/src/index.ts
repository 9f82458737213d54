export { listCrossings } from './crossings.js';
export type { Crossing, CrossingEnd } from './crossings.js';
