import {
  type BundleType,
  checkOptionNames,
  type DataType,
  type DomainPorts,
  type Module,
  type UIntType,
} from '@plesio/hdl-core';
import { typeOr } from '../payload.js';
import { DUAL_PORT_RAM_OPTIONS, type DualPortRamOptions, type OnOneClock, type OnTwoClocks } from './options.js';
import { readWritePortOf, type WordPort } from './read-write-port.js';
import { twoPortRam } from './two-ports.js';

/**
 * A RAM with two ports, `a` and `b`, that both read and write, on one clock or on two. At each edge with `enable` a
 * port reads the word at `address`, and with `write` it also stores `writeData` there. `readData` follows one edge
 * later and then stays. `readDuringWrite` says what a port reads while it writes itself.
 *
 * An enabled address must be below `depth`. While one port writes a word, the other must not use it: not at the same
 * edge and, with `dualClock`, not within one period of the faster clock. Simulation fails on each of these, since
 * hardware may read or store any word. A reset, of either side, changes neither the words nor `readData`. It only
 * silences that side's checks.
 *
 * Large ones become block RAM on ECP5 and Xilinx parts. The iCE40 has no such RAM: it builds the one-clock form from
 * flip-flops, and cannot build the other. Do not bind both domains of `dualClock` to one clock: with `'read-first'`,
 * an ECP5 then has no block RAM for it.
 */
export function TrueDualPortRam<T extends DataType = UIntType<8>>(
  options: OnTwoClocks<T>,
): Module<Record<'a' | 'b', DomainPorts<WordPort<T>>>>;
export function TrueDualPortRam<T extends DataType = UIntType<8>>(
  options?: OnOneClock<T>,
): Module<Record<'a' | 'b', BundleType<WordPort<T>>>>;
export function TrueDualPortRam(options: DualPortRamOptions<DataType> = {}): Module {
  checkOptionNames('TrueDualPortRam', options, DUAL_PORT_RAM_OPTIONS);
  return twoPortRam('TrueDualPortRam', typeOr(options.type), readWritePortOf, options);
}
