import { type DataType, Input, Module, Output, Reg, RegNext, type UIntType, Vec, when } from '@plesio/hdl-core';
import { moduloCounter } from '../logic/counter.js';
import { flowOf } from '../streams/ends.js';
import { shiftDown } from '../streams/lanes.js';
import { type TdmOptions, tdmSettings } from './frames.js';

/**
 * Collects samples that come one after another into frames. `parallel.valid` is high for one cycle, two cycles after a
 * frame's last sample, and `parallel.data` stays until the next frame. Samples may come in every cycle, or with any
 * gaps.
 *
 * Nothing marks a frame: the first sample after reset is channel 0, so the sender must be reset with it.
 */
export function TdmToParallel<T extends DataType = UIntType<8>>(options: TdmOptions<T> = {}) {
  const { type, channels } = tdmSettings('TdmToParallel', options);
  const ports = { tdm: Input(flowOf(type)), parallel: Output(flowOf(Vec(type, channels))) };

  return Module('TdmToParallel', ports, ({ tdm, parallel }) => {
    const channel = moduloCounter(channels, { step: tdm.valid, name: 'channel' });
    const samples = Reg(Vec(type, channels));
    when(tdm.valid, () => {
      shiftDown(samples);
      samples[channels - 1].set(tdm.data);
    });
    const complete = RegNext(channel.wraps, { reset: false });
    const frame = RegNext(samples, { enable: complete });
    parallel.valid.set(RegNext(complete, { reset: false }));
    parallel.data.set(frame);
  });
}
