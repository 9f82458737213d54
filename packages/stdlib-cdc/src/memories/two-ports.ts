import { Bundle, type DataType, Domain, Memory, Module, withDomain } from '@plesio/hdl-core';
import { assumeNoCollision, exemptWithoutCollisions } from './collisions.js';
import { type DualPortRamOptions, isDualClock, ramSettings } from './options.js';
import { attachPort, type WordPort } from './read-write-port.js';

/** A RAM with two equal ports, `a` and `b`, that both read and write. */
export function twoPortRam(
  name: string,
  type: DataType,
  portOf: (type: DataType, depth: number) => WordPort<DataType>,
  options: DualPortRamOptions<DataType>,
): Module {
  const { depth, storage } = ramSettings(options);
  const port = portOf(type, depth);

  if (!isDualClock(options)) {
    return Module(name, { a: Bundle(port), b: Bundle(port) }, ({ a, b }) => {
      const words = Memory(type, depth, storage);
      // Synthesis keeps even a forbidden collision exact. It can add a bypass to a block RAM, but cannot make one that
      // tears a word give the old one, and would fall back on flip-flops.
      const [toA, toB] = storage.readDuringWrite === 'read-first' ? [b, a] : [];
      assumeNoCollision(attachPort(words, a, 'a', toA), attachPort(words, b, 'b', toB));
    });
  }
  return Module(name, { a: Domain(port), b: Domain(port) }, ({ a, b }) => {
    const words = Memory(type, depth, storage);
    exemptWithoutCollisions(
      words,
      withDomain(a, () => attachPort(words, a, 'a')),
      withDomain(b, () => attachPort(words, b, 'b')),
    );
  });
}
