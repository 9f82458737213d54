import { type Block, option, PAYLOAD } from '../block.js';
import { Pipeline } from './pipeline.js';
import { PipelineStage } from './pipeline-stage.js';

const STAGE = [
  PAYLOAD,
  option('cut', 'both', 'the paths that get a register: both, forward (valid and data) or backward (ready)'),
  option('backPressure', 'true', 'false leaves ready out'),
];

export const BLOCKS: readonly Block[] = [
  { name: 'PipelineStage', summary: 'Registers in a stream, at full rate', generator: PipelineStage, options: STAGE },
  {
    name: 'Pipeline',
    summary: 'A row of pipeline stages',
    generator: Pipeline,
    options: [...STAGE, option('stages', '1', 'stages in the row, 0 to 1,024')],
  },
];
