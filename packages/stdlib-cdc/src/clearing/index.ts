export { ClearSequencer } from './clear-sequencer.js';
export type { ClearOptions } from './options.js';
export { streamSynchronizerDepth, streamSynchronizerPrefill } from './sizing.js';
export type { Burst } from './sizing.js';
export { StreamSynchronizer } from './stream-synchronizer.js';
export type { StreamSynchronizerOptions } from './stream-synchronizer.js';
