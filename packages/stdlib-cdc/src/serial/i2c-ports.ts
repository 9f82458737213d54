import { Async, Bool, Bundle, Enum, Flipped, InOut, Input, Output, Stream, UInt } from '@plesio/hdl-core';

const Kind = Enum('start', 'stop', 'restart', 'send', 'receive');

/** `data` is the byte to send, and `ack` whether to acknowledge the byte to receive. */
export const I2cCommand = Bundle({ kind: Kind, data: UInt(8), ack: Bool });

/** `data` is the byte received, and `ack` whether the byte was acknowledged. */
export const I2cResponse = Bundle({ kind: Kind, data: UInt(8), ack: Bool, lost: Bool, illegal: Bool });

const OpenDrain = InOut(Bool, { pull: 'up' });
/** The two open-drain lines, as tri-state pins. */
export const I2cPins = Async({ scl: OpenDrain, sda: OpenDrain });

const Split = Bundle({ in: Async(Input(Bool)), pullLow: Output(Bool) });
/** For pad cells outside the block. Each must drive 0 while `pullLow` is high, and float otherwise. */
export const SplitI2cPins = Bundle({ scl: Split, sda: Split });

export const USER_PORTS = {
  command: Flipped(Stream(I2cCommand)),
  response: Output(Bundle({ valid: Bool, data: I2cResponse })),
  busBusy: Output(Bool),
  timedOut: Output(Bool),
};
