import {
  Bool,
  Bundle,
  type DataType,
  Flipped,
  type Instance,
  type Module,
  type Signal,
  Stream,
  type StreamType,
  typeOf,
} from '@plesio/hdl-core';

/** A stream as its reader has it: an incoming port, an instance's outgoing one, or a `Wire`. */
export type StreamSource<T extends DataType = DataType> = Instance<{ stream: StreamType<T> }>['stream'];

/** Words that cannot be held back. */
export const flowOf = <T extends DataType>(data: T) => Bundle({ valid: Bool, data });

export const payloadOf = <T extends DataType>(stream: Signal<StreamType<T>>): T => typeOf(stream).fields.data.inner;

/** The ports of a block that makes one stream of another. */
export const convertingPorts = <In extends DataType, Out extends DataType>(from: In, to: Out) => ({
  push: Flipped(Stream(from)),
  pop: Stream(to),
});

export type Converter<In extends DataType, Out extends DataType> = Module<ReturnType<typeof convertingPorts<In, Out>>>;
