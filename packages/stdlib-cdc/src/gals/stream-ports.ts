// The shapes of the ports that have a stream on the island's side.
import { Async, type DataType, Flipped, type Module, Stream } from '@plesio/hdl-core';
import { FourPhaseChannel } from './channels.js';
import { PAUSE } from './port-parts.js';

export const sendingPorts = <T extends DataType>(type: T) => ({
  push: Flipped(Stream(type)),
  pause: PAUSE,
  channel: Async(FourPhaseChannel(type)),
});

export const receivingPorts = <T extends DataType>(type: T) => ({
  pop: Stream(type),
  pause: PAUSE,
  channel: Async(Flipped(FourPhaseChannel(type))),
});

export type SendingPort<T extends DataType = DataType> = Module<ReturnType<typeof sendingPorts<T>>>;
export type ReceivingPort<T extends DataType = DataType> = Module<ReturnType<typeof receivingPorts<T>>>;
