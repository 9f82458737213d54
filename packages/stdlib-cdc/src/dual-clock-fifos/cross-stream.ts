import { checkOptionNames, type DataType, type Domain, instance, nameOf } from '@plesio/hdl-core';
import { payloadOf, type StreamSource } from '../streams/ends.js';
import { DualClockFifo } from './dual-clock-fifo.js';
import type { PointerOptions } from './settings.js';

export interface CrossStreamOptions extends Pick<PointerOptions<false>, 'depth' | 'stages' | 'timing'> {
  readonly from: Domain;
  readonly to: Domain;
  /** Of the instance. By default it is named after the stream. */
  readonly name?: string;
}

/** `stream`, of the domain `from`, behind a `DualClockFifo` in the domain `to`. This sets its `ready`. */
export function crossStream<T extends DataType>(stream: StreamSource<T>, options: CrossStreamOptions): StreamSource<T>;
export function crossStream(stream: StreamSource, options: CrossStreamOptions): StreamSource {
  checkOptionNames('crossStream', options, ['from', 'to', 'name', 'depth', 'stages', 'timing']);
  const { from, to, name = `${nameOf(stream) ?? 'stream'}_fifo`, ...rest } = options;
  const fifo = instance(DualClockFifo({ ...rest, type: payloadOf(stream) }), { write: from, read: to }, { name });
  fifo.write.push.valid.set(stream.valid);
  fifo.write.push.data.set(stream.data);
  stream.ready.set(fifo.write.push.ready);
  return fifo.read.pop;
}
