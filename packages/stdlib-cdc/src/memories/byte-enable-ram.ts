import { checkOptionNames, type DataType, Memory, Module, UInt, type UIntType } from '@plesio/hdl-core';
import { typeOr } from '../payload.js';
import { RAM_OPTIONS, type RamOptions, ramSettings } from './options.js';
import { attachPort, bytePortOf } from './read-write-port.js';

/**
 * A RAM with one port, whose bytes can be written one by one. At each edge with `enable` it reads the word at
 * `address`, and with `write` it also stores the bytes chosen by `byteEnable`, of which bit 0 is the lowest byte.
 * `readData` follows one edge later and then stays. Large ones become block RAM.
 *
 * After a write, `readData` is the old word with `'read-first'`, the merged word with `'write-first'`, and not to be
 * relied on with `'dont-care'`. An enabled address must be below `depth`, or simulation fails. A reset changes neither
 * the words nor `readData`.
 */
export function ByteEnableRam<T extends DataType = UIntType<32>>(options: RamOptions<T> = {}) {
  checkOptionNames('ByteEnableRam', options, RAM_OPTIONS);
  const type = typeOr(options.type, UInt(32));
  const { depth, storage } = ramSettings(options);

  return Module('ByteEnableRam', bytePortOf(type, depth), (io) => {
    const words = Memory(type, depth, storage);
    attachPort(words, io, 'the port');
  });
}
