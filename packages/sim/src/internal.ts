// What the other packages need beyond the testbench API. Users cannot import this.
export { DEFAULT_PATIENCE, runOf } from './testbench/sim.js';
export { durationOf, nameOf } from './testbench/timed-sim.js';
export { clockNamesOf } from './testbench/options.js';
export { type FreeRun, freeRun, type ResetPulse, type RunSummary, summarize } from './free-run.js';
export { type Provocation, provocationOf, type ProvokedCrossing } from './metastability/provocation.js';
export { prepare } from './engine/prepare.js';
export { replay, type Trace } from './replay.js';
export { afterFailure } from './testbench/post-mortem.js';
export { drawRecording } from './waveform/drawing.js';
export { readVcd, type RecordedSignal, type Recording, type Trace as RecordedTrace } from './waveform/vcd-reader.js';
export { portNamesOf, withVcdFile } from './waveform/waveform-of.js';
export { type UncertainDelay, uncertainDelaysOf } from './timed/uncertain-delays.js';
export { Random } from './engine/random.js';
export { setPorts } from './testbench/run.js';
