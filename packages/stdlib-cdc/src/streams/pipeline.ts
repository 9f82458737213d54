import {
  checkInteger,
  checkOptionNames,
  connect,
  type DataType,
  instance,
  Module,
  range,
  type UIntType,
} from '@plesio/hdl-core';
import { type Converter, convertingPorts, payloadOf, type StreamSource } from './ends.js';
import {
  checkStage,
  flowPorts,
  type FlowThrough,
  PipelineStage,
  type PipelineStageOptions,
  STAGE_OPTIONS,
} from './pipeline-stage.js';

export interface PipelineOptions<T extends DataType> extends PipelineStageOptions<T> {
  readonly stages?: number;
}

/**
 * A row of `PipelineStage`s, for a stream that has far to go. It passes one word in every cycle, with a latency of
 * `stages` cycles, or of none with `cut: 'backward'`. With `stages: 0` it is wires, which a reset does not touch.
 */
export function Pipeline<T extends DataType = UIntType<8>>(
  options?: PipelineOptions<T> & { readonly backPressure?: true },
): Converter<T, T>;
export function Pipeline<T extends DataType = UIntType<8>>(
  options: PipelineOptions<T> & { readonly backPressure: false },
): FlowThrough<T>;
export function Pipeline(options: PipelineOptions<DataType> = {}): Module {
  checkOptionNames('Pipeline', options, [...STAGE_OPTIONS, 'stages']);
  const { type, cut, backPressure } = checkStage(options);
  const names = range(checkInteger('stages', options.stages ?? 1, { max: 1024 })).map((index) => `stage${index + 1}`);

  if (backPressure) {
    const Stage = PipelineStage({ type, cut });
    return Module('Pipeline', convertingPorts(type, type), ({ push, pop }) => {
      const stages = names.map((name) => instance(Stage, { name }));
      const sinks = [...stages.map((stage) => stage.push), pop];
      [push, ...stages.map((stage) => stage.pop)].forEach((source, index) => connect(source, sinks[index]));
    });
  }
  const Stage = PipelineStage({ type, backPressure });
  return Module('Pipeline', flowPorts(type), ({ push, pop }) => {
    const stages = names.map((name) => instance(Stage, { name }));
    const sinks = [...stages.map((stage) => stage.push), pop];
    [push, ...stages.map((stage) => stage.pop)].forEach((source, index) => sinks[index].set(source));
  });
}

export type PipeOptions = Pick<PipelineOptions<DataType>, 'stages' | 'cut'>;

/** `stream` behind a `Pipeline` in the current domain. */
export function pipeStream<T extends DataType>(stream: StreamSource<T>, options: PipeOptions = {}): StreamSource<T> {
  checkOptionNames('pipeStream', options, ['stages', 'cut']);
  const pipeline = instance(Pipeline<T>({ ...options, type: payloadOf(stream) }));
  connect(stream, pipeline.push);
  return pipeline.pop;
}
