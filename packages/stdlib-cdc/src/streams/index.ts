export type { StreamSource } from './ends.js';
export { Pipeline, pipeStream } from './pipeline.js';
export type { PipelineOptions, PipeOptions } from './pipeline.js';
export { PipelineStage } from './pipeline-stage.js';
export type { PipelineStageOptions } from './pipeline-stage.js';
