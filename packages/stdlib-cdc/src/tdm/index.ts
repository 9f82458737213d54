export type { TdmOptions } from './frames.js';
export { ParallelToTdm } from './parallel-to-tdm.js';
export { TdmChannelSelect } from './tdm-channel-select.js';
export { TdmToParallel } from './tdm-to-parallel.js';
