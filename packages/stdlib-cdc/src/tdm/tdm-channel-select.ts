import { assume, type DataType, Input, log2Ceil, Module, Output, RegNext, UInt, type UIntType } from '@plesio/hdl-core';
import { moduloCounter } from '../logic/counter.js';
import { flowOf } from '../streams/ends.js';
import { type TdmOptions, tdmSettings } from './frames.js';

/**
 * Picks one channel out of samples that come one after another. `selected.valid` is high for one cycle, two cycles
 * after a frame's last sample whichever the channel, and `selected.data` stays until the next. A `select` that is no
 * channel gives nothing.
 *
 * `select` must be the same at all samples of a frame. Nothing marks a frame: the first sample after reset is channel
 * 0.
 */
export function TdmChannelSelect<T extends DataType = UIntType<8>>(options: TdmOptions<T> = {}) {
  const { type, channels } = tdmSettings('TdmChannelSelect', options);
  const ports = { select: Input(UInt(log2Ceil(channels))), tdm: Input(flowOf(type)), selected: Output(flowOf(type)) };

  return Module('TdmChannelSelect', ports, ({ select, tdm, selected }) => {
    const channel = moduloCounter(channels, { step: tdm.valid, name: 'channel' });
    const kept = RegNext(tdm.data, { enable: tdm.valid.and(channel.value.eq(select)) });
    const complete = RegNext(channel.wraps.and(select.le(channels - 1)), { reset: false });
    const sample = RegNext(kept, { enable: complete });
    selected.valid.set(RegNext(complete, { reset: false }));
    selected.data.set(sample);

    const isSteady = select.eq(RegNext(select, { enable: tdm.valid }));
    assume(tdm.valid.and(channel.value.ne(0)).implies(isSteady), 'select must not change within a frame');
  });
}
