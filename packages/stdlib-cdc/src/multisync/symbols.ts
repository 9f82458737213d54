import { Bool, Bundle, Enum, Flipped, Output, Stream, UInt } from '@plesio/hdl-core';

/** K28.5, K27.7 and K29.7, as in Gigabit Ethernet. */
export const CONTROL_BYTES = { idle: 0xbc, start: 0xfb, end: 0xfd };

export const pushPort = (lanes: number) =>
  Flipped(Stream(Bundle({ data: UInt(8 * lanes), kind: Enum('data', 'start', 'end') })));

export const receivedPorts = (lanes: number) => ({
  strobe: Output(Bool),
  data: Output(UInt(8 * lanes)),
  isData: Output(Bool),
  isIdle: Output(Bool),
  isStart: Output(Bool),
  isEnd: Output(Bool),
  codeError: Output(Bool),
});
