import { Bool, Bundle, type DataType, Flipped, Input, Output, Stream, UInt } from '@plesio/hdl-core';

export const thresholdsOf = (levelBits: number) =>
  Bundle({ almostEmpty: UInt(levelBits), almostFull: UInt(levelBits), refresh: Bool });

export const statusOf = (levelBits: number) =>
  Bundle({
    level: UInt(levelBits),
    empty: Bool,
    almostEmpty: Bool,
    halfFull: Bool,
    almostFull: Bool,
    full: Bool,
    error: Bool,
  });

/** The ports that the controller and the whole FIFO share. */
export const queuePortsOf = <T extends DataType>(type: T, levelBits: number) => ({
  push: Flipped(Stream(type)),
  pop: Stream(type),
  clear: Input(Bool),
  thresholds: Input(thresholdsOf(levelBits)),
  status: Output(statusOf(levelBits)),
});
