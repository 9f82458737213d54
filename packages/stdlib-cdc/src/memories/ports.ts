import { assume, Bool, type DataType, Input, Output, RegNext, type Signal, UInt } from '@plesio/hdl-core';

// The ports of a RAM, as the RAM sees them.

export const writePortOf = <T extends DataType>(type: T, addressBits: number) => ({
  enable: Input(Bool),
  address: Input(UInt(addressBits)),
  data: Input(type),
});

export const readPortOf = <T extends DataType>(type: T, addressBits: number) => ({
  enable: Input(Bool),
  address: Input(UInt(addressBits)),
  data: Output(type),
});

export interface Request {
  readonly enable: Bool;
  readonly address: UInt;
}

export interface Write extends Request {
  readonly data: Signal;
}

export function assumeInRange(name: string, { enable, address }: Request, depth: number): void {
  if (depth === 2 ** address.width) return;
  assume(enable.implies(address.lt(depth)), `${name} is `, address, `, but the RAM ends at ${depth - 1}`);
}

/** The same write, one cycle later. */
export const delayedWrite = ({ enable, address, data }: Write): Write => ({
  enable: RegNext(enable, { init: false, name: 'delayedEnable' }),
  address: RegNext(address, { enable, init: 0, name: 'delayedAddress' }),
  data: RegNext(data, { enable, name: 'delayedData' }),
});
