import { UInt } from '@plesio/hdl-core';
import {
  type CheckCell,
  describeValue,
  encodeScalar,
  type FlatDesign,
  type NetId,
  pathOf,
  scopeOf,
} from '@plesio/hdl-core/internal';
import { TestbenchError } from './errors.js';

/** Reaches the words of a memory, as bit patterns. */
export interface MemoryAccess {
  readonly depth: number;
  read(address: number): bigint;
  write(address: number, word: number | bigint): void;
  /** Writes consecutive words. */
  load(words: Iterable<number | bigint>, firstAddress?: number): void;
}

/** The same as an engine offers it, with no checks. */
export interface MemoryWords {
  readonly width: number;
  readonly depth: number;
  read(address: number): bigint;
  write(address: number, word: bigint): void;
  written(): void;
}

export interface CoverCount {
  readonly label: string;
  /** The path of the instance; empty for the top. */
  readonly instance: string;
  readonly count: number;
}

export const instancePathOf = (design: FlatDesign, net: NetId): string => pathOf(scopeOf(design, net)).join('.');

export function memoryAccess(words: MemoryWords, path: string): MemoryAccess {
  const { depth, width } = words;
  const checked = (address: number): number => {
    if (Number.isInteger(address) && address >= 0 && address < depth) return address;
    throw new TestbenchError(`The memory '${path}' has addresses 0 to ${depth - 1}, not ${describeValue(address)}.`);
  };
  const load = (values: Iterable<number | bigint>, firstAddress = 0): void => {
    let address = firstAddress;
    for (const word of values) words.write(checked(address++), encodeScalar(UInt(width), word));
    words.written();
  };
  return {
    depth,
    load,
    read: (address) => words.read(checked(address)),
    write: (address, word) => load([word], address),
  };
}

export function coverCountOf(design: FlatDesign, net: NetId, { message }: CheckCell, count: number): CoverCount {
  const label = message.filter((part) => typeof part === 'string').join('');
  return { label, instance: instancePathOf(design, net), count };
}
