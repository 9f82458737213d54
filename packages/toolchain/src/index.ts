export { synthesize, TARGETS } from './synthesize.js';
export type { SynthesisResult, Target } from './synthesize.js';
export { YosysError } from './yosys.js';
