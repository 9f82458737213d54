import {
  Bool,
  Bundle,
  checkChoice,
  type DataType,
  Input,
  Memory,
  Output,
  type Signal,
  type Source,
  UInt,
} from '@plesio/hdl-core';
import type { Side } from './control.js';
import type { AddressOrder, Settings, Sides } from './settings.js';

export interface RamOptions {
  /** An `'async'` RAM answers in the same cycle. A `'sync'` one, such as a block RAM, gets its address a cycle early. */
  readonly ramRead?: 'async' | 'sync';
  /** The order in which the words of the RAM are used. `'gray'` saves the binary counters, at a depth that is a power of two. */
  readonly addresses?: AddressOrder;
}

export const RAM_OPTIONS = ['ramRead', 'addresses'];

/** The ports of a controller towards its RAM, and the cycle whose read address it shows. */
export function ramPorts<T extends DataType>(type: T, { addressBits }: Settings, options: RamOptions) {
  const ramRead = checkChoice('ramRead', options.ramRead ?? 'async', ['async', 'sync']);
  const Address = Output(UInt(addressBits));
  return {
    write: Bundle({ enable: Output(Bool), address: Address, data: Output(type) }),
    read: Bundle({ address: Address, data: Input(type) }),
    readCycle: ramRead === 'sync' ? 'next' : 'now',
  } as const;
}

/**
 * Keeps `data` in a block RAM, and gives the oldest word. That is read anew in every cycle, so a read that meets the
 * write is replaced before the pointer has crossed.
 */
export function store<T extends DataType>(
  type: T,
  data: Source<T>,
  sides: Sides<Side>,
  { ramDepth }: Settings,
): Signal<T> {
  const { write, read } = sides;
  const words = Memory(type, ramDepth, { readDuringWrite: 'dont-care' });
  words.write(write.address('now'), data, { enable: write.moves, domain: write.domain });
  return words.readSync(read.address('next'), { domain: read.domain });
}
