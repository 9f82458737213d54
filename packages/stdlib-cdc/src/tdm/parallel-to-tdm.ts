import { assume, type DataType, Input, Module, Output, Reg, UInt, type UIntType, Vec, when } from '@plesio/hdl-core';
import { onesOf } from '../logic/bits.js';
import { flowOf } from '../streams/ends.js';
import { shiftDown } from '../streams/lanes.js';
import { type TdmOptions, tdmSettings } from './frames.js';

/**
 * Sends the channels of a frame one after another, from channel 0. Of a frame in cycle t, channel k comes out in cycle
 * t + 1 + k. There is no back-pressure.
 *
 * Frames must be at least `channels` cycles apart. An earlier one fails a simulation; in hardware it replaces the rest
 * of the frame before it. Reset drops that rest too.
 */
export function ParallelToTdm<T extends DataType = UIntType<8>>(options: TdmOptions<T> = {}) {
  const { type, channels } = tdmSettings('ParallelToTdm', options);
  const ports = { parallel: Input(flowOf(Vec(type, channels))), tdm: Output(flowOf(type)) };

  return Module('ParallelToTdm', ports, ({ parallel, tdm }) => {
    const samples = Reg(Vec(type, channels));
    const unsent = Reg(UInt(channels), { reset: 0 });
    when(parallel.valid, () => {
      assume(unsent.shr(1).eq(0), `frames must be at least ${channels} cycles apart`);
      samples.set(parallel.data);
      unsent.set(onesOf(UInt(channels)));
    }).otherwise(() => {
      shiftDown(samples);
      unsent.set(unsent.shr(1));
    });
    tdm.valid.set(unsent.bit(0));
    tdm.data.set(samples[0]);
  });
}
