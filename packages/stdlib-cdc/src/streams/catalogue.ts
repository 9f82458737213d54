import { type Block, option, PAYLOAD, STAGES } from '../block.js';
import { RAM_STYLE } from '../memories/catalogue.js';
import { FRAME } from '../tdm/catalogue.js';
import { DelayLine } from './delay-line.js';
import { PingPongBuffer } from './ping-pong-buffer.js';
import { Pipeline } from './pipeline.js';
import { PipelineStage } from './pipeline-stage.js';
import { StreamFork } from './stream-fork.js';
import { StreamMerge } from './stream-merge.js';
import { StreamNarrower } from './stream-narrower.js';
import { StreamWidener } from './stream-widener.js';

const STAGE = [
  PAYLOAD,
  option('cut', 'both', 'the paths that get a register: both, forward (valid and data) or backward (ready)'),
  option('backPressure', 'true', 'false leaves ready out'),
];

const WIDTHS = [
  option('type', 'UInt(8)', 'the type of a narrow word'),
  option('ratio', '4', 'narrow words in a wide one, 1 to 1,024'),
  option('packets', 'false', 'adds last to the words on both sides, and keep to the wide ones'),
];

export const BLOCKS: readonly Block[] = [
  { name: 'PipelineStage', summary: 'Registers in a stream, at full rate', generator: PipelineStage, options: STAGE },
  {
    name: 'Pipeline',
    summary: 'A row of pipeline stages',
    generator: Pipeline,
    options: [...STAGE, option('stages', '1', 'stages in the row, 0 to 1,024')],
  },
  { name: 'StreamWidener', summary: 'Collects narrow words into wide ones', generator: StreamWidener, options: WIDTHS },
  { name: 'StreamNarrower', summary: 'Sends wide words as narrow ones', generator: StreamNarrower, options: WIDTHS },
  {
    name: 'StreamFork',
    summary: 'Gives every word of a stream to several',
    generator: StreamFork,
    options: [PAYLOAD, option('outputs', '2', 'branches, 1 to 1,024')],
  },
  {
    name: 'StreamMerge',
    summary: 'Passes several streams into one, by turns',
    generator: StreamMerge,
    options: [
      PAYLOAD,
      option('inputs', '2', 'streams, 1 to 1,024'),
      option('policy', 'round-robin', 'round-robin, or priority for the earlier inputs'),
      option('isLast', 'none', 'a function that says whether a word ends its packet, and with it the turn'),
    ],
  },
  {
    name: 'DelayLine',
    summary: 'Delays by a number of samples, in registers or RAM',
    generator: DelayLine,
    options: [
      PAYLOAD,
      option('delay', '8', 'in samples, from 1'),
      option('storage', 'auto', 'auto, registers or ram'),
      option('ramFrom', '128', 'the delay from which auto takes a RAM, from 3'),
      RAM_STYLE,
      option('zeroFill', 'true', 'gives zeros after each reset until the first sample is due'),
    ],
  },
  {
    name: 'PingPongBuffer',
    summary: 'Records into one half of a RAM while another clock reads the other',
    generator: PingPongBuffer,
    options: [
      ...FRAME,
      option('samples', '16', 'of each channel in one buffer, from 1'),
      option('input', 'parallel', 'parallel for whole frames, or tdm for one sample after another'),
      RAM_STYLE,
      STAGES,
    ],
  },
];
