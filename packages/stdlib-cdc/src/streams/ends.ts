import { Bool, Bundle, type DataType, type Instance, type Signal, type StreamType, typeOf } from '@plesio/hdl-core';

/** A stream as its reader has it: an incoming port, an instance's outgoing one, or a `Wire`. */
export type StreamSource<T extends DataType = DataType> = Instance<{ stream: StreamType<T> }>['stream'];

/** Words that cannot be held back. */
export const flowOf = <T extends DataType>(data: T) => Bundle({ valid: Bool, data });

export const payloadOf = <T extends DataType>(stream: Signal<StreamType<T>>): T => typeOf(stream).fields.data.inner;
