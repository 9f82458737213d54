import {
  Bundle,
  checkChoice,
  checkOptionNames,
  type DataType,
  Memory,
  Module,
  refuseOption,
  RegNext,
  type UIntType,
} from '@plesio/hdl-core';
import { typeOr } from '../payload.js';
import { RAM_OPTIONS, type RamOptions, ramSettings } from './options.js';
import { assumeInRange, delayedWrite, readPortOf, writePortOf } from './ports.js';
import { registersOf, retimedAddressBits, type Retiming } from './retiming.js';

export interface RetimedDualPortRamOptions<T extends DataType> extends RamOptions<T> {
  readonly retiming?: Retiming;
  /** With two read registers: the second loads only with `read.enable`, like the first. By default it always does. */
  readonly sharedEnable?: boolean;
  /**
   * What the first read register takes of a word that reaches the array at the same edge. By default the old word,
   * but the new one where both the write port and the address have a register.
   */
  readonly readDuringWrite?: 'read-first' | 'write-first';
}

/**
 * A RAM with a write port, a read port, and registers where `retiming` says: the eight shapes that
 * `PrefetchFifoController` can drive, with that controller's ports.
 *
 * A `write` register delays each write by one edge. An `address` and a `data` register each add one cycle to a read,
 * which is combinational without them. The first of the two loads only with `read.enable`. Shapes with a read register
 * become block RAM.
 *
 * An enabled address must be below `depth`, or simulation fails. A reset changes neither the words nor the registers.
 */
export function RetimedDualPortRam<T extends DataType = UIntType<8>>(options: RetimedDualPortRamOptions<T> = {}) {
  checkOptionNames('RetimedDualPortRam', options, [...RAM_OPTIONS, 'retiming', 'sharedEnable']);
  const type = typeOr(options.type);
  const registers = registersOf(options.retiming);
  const sharedEnable = checkChoice('sharedEnable', options.sharedEnable ?? false, [true, false]);
  if (sharedEnable && registers.readLatency < 2) {
    refuseOption('sharedEnable needs two read registers.', "Use a retiming that ends in 'address+data'.");
  }
  if (options.readDuringWrite !== undefined) {
    checkChoice('readDuringWrite', options.readDuringWrite, ['read-first', 'write-first']);
    if (registers.readLatency === 0) refuseOption('readDuringWrite has no effect without a read register.');
  }
  // Behind an address register the array is read a cycle late, when the write of that edge has arrived.
  const { depth, storage } = ramSettings(options, registers.write && registers.address ? 'write-first' : 'read-first');
  const addressBits = retimedAddressBits(depth);
  const ports = { write: Bundle(writePortOf(type, addressBits)), read: Bundle(readPortOf(type, addressBits)) };

  return Module('RetimedDualPortRam', ports, ({ write, read }) => {
    const words = Memory<DataType>(type, depth, storage);
    assumeInRange('write.address', write, depth);
    assumeInRange('read.address', read, depth);

    const { enable, address, data } = registers.write ? delayedWrite(write) : write;
    words.write(address, data, { enable });

    if (registers.readLatency === 0) return read.data.set(words.read(read.address));
    const word = words.readSync(read.address, { enable: read.enable });
    read.data.set(registers.readLatency === 1 ? word : RegNext(word, { enable: sharedEnable ? read.enable : true }));
  });
}
