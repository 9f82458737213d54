import { checkChoice, log2Ceil } from '@plesio/hdl-core';

const RETIMINGS = [
  'none',
  'data',
  'address',
  'address+data',
  'write',
  'write+data',
  'write+address',
  'write+address+data',
] as const;

/** Where a RAM has registers: on its write port, its read address, its read data. */
export type Retiming = (typeof RETIMINGS)[number];

export interface RamRegisters {
  readonly write: boolean;
  readonly address: boolean;
  readonly data: boolean;
  /** The cycles from a read's address to its word. */
  readonly readLatency: number;
}

export function registersOf(retiming: Retiming = 'address+data'): RamRegisters {
  const parts = checkChoice('retiming', retiming, RETIMINGS).split('+');
  const [write, address, data] = ['write', 'address', 'data'].map((part) => parts.includes(part));
  return { write, address, data, readLatency: Number(address) + Number(data) };
}

/** Such a RAM always has an address pin, even for one word. */
export const retimedAddressBits = (depth: number): number => Math.max(1, log2Ceil(depth));
