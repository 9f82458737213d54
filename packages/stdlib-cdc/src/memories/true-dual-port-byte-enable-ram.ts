import {
  type BundleType,
  checkOptionNames,
  type DataType,
  type DomainPorts,
  type Module,
  UInt,
  type UIntType,
} from '@plesio/hdl-core';
import { typeOr } from '../payload.js';
import { DUAL_PORT_RAM_OPTIONS, type DualPortRamOptions, type OnOneClock, type OnTwoClocks } from './options.js';
import { type BytePort, bytePortOf } from './read-write-port.js';
import { twoPortRam } from './two-ports.js';

/**
 * A `TrueDualPortRam` whose ports store only the bytes chosen by `byteEnable`, of which bit 0 is the lowest byte. With
 * `'write-first'` a port reads the merged word.
 *
 * Its latency, contract and resets are those of `TrueDualPortRam`, but both ports may write one word together if they
 * write different bytes. What each then reads of the other's bytes is not to be relied on.
 */
export function TrueDualPortByteEnableRam<T extends DataType = UIntType<32>>(
  options: OnTwoClocks<T>,
): Module<Record<'a' | 'b', DomainPorts<BytePort<T>>>>;
export function TrueDualPortByteEnableRam<T extends DataType = UIntType<32>>(
  options?: OnOneClock<T>,
): Module<Record<'a' | 'b', BundleType<BytePort<T>>>>;
export function TrueDualPortByteEnableRam(options: DualPortRamOptions<DataType> = {}): Module {
  checkOptionNames('TrueDualPortByteEnableRam', options, DUAL_PORT_RAM_OPTIONS);
  return twoPortRam('TrueDualPortByteEnableRam', typeOr(options.type, UInt(32)), bytePortOf, options);
}
