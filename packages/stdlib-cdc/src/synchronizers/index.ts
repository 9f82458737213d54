export { PulseCrossing } from './pulse-crossing.js';
export { synchronize, Synchronizer } from './synchronizer.js';
export type { SynchronizerOptions } from './synchronizer.js';
