import {
  Bool,
  Bundle,
  type BundleType,
  checkOptionNames,
  type DataType,
  Domain,
  type DomainPorts,
  log2Ceil,
  Memory,
  Module,
  refuseOption,
  type UIntType,
  withDomain,
} from '@plesio/hdl-core';
import { typeOr } from '../payload.js';
import { type Access, assumeNoCollision, exemptWithoutCollisions } from './collisions.js';
import {
  DUAL_PORT_RAM_OPTIONS,
  type DualPortRamOptions,
  isDualClock,
  type OnOneClock,
  type OnTwoClocks,
  ramSettings,
} from './options.js';
import { assumeInRange, readPortOf, type Request, writePortOf } from './ports.js';

type WritePort<T extends DataType> = ReturnType<typeof writePortOf<T>>;
type ReadPort<T extends DataType> = ReturnType<typeof readPortOf<T>>;

const accessOf = ({ enable, address }: Request, writes: boolean): Access => ({
  enable,
  address,
  lanes: Bool.of(writes).asUInt(),
});

/**
 * A RAM with one port that writes and one that reads, on one clock or on two. `read.data` shows a word one edge after
 * its address, and keeps it while `read.enable` is low. Large ones become block RAM.
 *
 * An enabled address must be below `depth`. With `'dont-care'`, a word must not be read at the edge that writes it.
 * With `dualClock`, it must not be read within one period of the faster clock before or after; any synchronized
 * pointer or flag keeps that distance. Simulation fails on each of these, since hardware may give any word.
 *
 * A reset, of either side, changes neither the words nor `read.data`. It only silences that side's checks.
 */
export function SimpleDualPortRam<T extends DataType = UIntType<8>>(
  options: OnTwoClocks<T>,
): Module<{ write: DomainPorts<WritePort<T>>; read: DomainPorts<ReadPort<T>> }>;
export function SimpleDualPortRam<T extends DataType = UIntType<8>>(
  options?: OnOneClock<T>,
): Module<{ write: BundleType<WritePort<T>>; read: BundleType<ReadPort<T>> }>;
export function SimpleDualPortRam(options: DualPortRamOptions<DataType> = {}): Module {
  checkOptionNames('SimpleDualPortRam', options, DUAL_PORT_RAM_OPTIONS);
  const type = typeOr(options.type);
  const dualClock = isDualClock(options);
  const { depth, storage } = ramSettings(options, dualClock ? 'dont-care' : 'read-first');
  const writePort = writePortOf(type, log2Ceil(depth));
  const readPort = readPortOf(type, log2Ceil(depth));

  if (!dualClock) {
    return Module('SimpleDualPortRam', { write: Bundle(writePort), read: Bundle(readPort) }, ({ write, read }) => {
      const words = Memory(type, depth, storage);
      words.write(write.address, write.data, { enable: write.enable });
      read.data.set(words.readSync(read.address, { enable: read.enable }));
      assumeInRange('write.address', write, depth);
      assumeInRange('read.address', read, depth);
      if (storage.readDuringWrite === 'dont-care') assumeNoCollision(accessOf(write, true), accessOf(read, false));
    });
  }

  if (storage.readDuringWrite !== 'dont-care') {
    refuseOption("With dualClock, readDuringWrite must be 'dont-care': two clocks share no edge.", 'Leave it out.');
  }
  return Module('SimpleDualPortRam', { write: Domain(writePort), read: Domain(readPort) }, ({ write, read }) => {
    const words = Memory(type, depth, storage);
    words.write(write.address, write.data, { enable: write.enable, domain: write });
    const word = words.readSync(read.address, { enable: read.enable, domain: read });
    read.data.set(word);
    withDomain(write, () => assumeInRange('write.address', write, depth));
    withDomain(read, () => assumeInRange('read.address', read, depth));
    exemptWithoutCollisions(
      words,
      { ...accessOf(write, true), name: 'write', domain: write },
      { ...accessOf(read, false), name: 'read', domain: read, word },
    );
  });
}
