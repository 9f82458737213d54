export { synthesize, TARGETS } from './synthesize.js';
export type { SynthesisResult, Target } from './synthesize.js';
export { YosysError } from './yosys.js';
export { importVerilog } from './import/import-verilog.js';
export type { ImportOptions } from './import/import-verilog.js';
export { ProofTimeout, prove } from './prove/prove.js';
export type { Proof, ProveOptions } from './prove/prove.js';
export { toConstraints } from './constraints/constraints.js';
export type { ConstraintOptions, Constraints } from './constraints/constraints.js';
