import {
  Bool,
  concat,
  currentDomain,
  type DataType,
  Input,
  log2Ceil,
  type Memory,
  mux,
  Output,
  pack,
  refuseOption,
  RegNext,
  type Signal,
  typeOf,
  UInt,
  unpack,
  type Writable,
} from '@plesio/hdl-core';
import type { ClockedAccess } from './collisions.js';
import { assumeInRange, type Request } from './ports.js';

/** A port that reads at every enabled edge, and writes as well if `write` is high. */
export const readWritePortOf = <T extends DataType>(type: T, depth: number) => ({
  enable: Input(Bool),
  write: Input(Bool),
  address: Input(UInt(log2Ceil(depth))),
  writeData: Input(type),
  readData: Output(type),
});

export function bytePortOf<T extends DataType>(type: T, depth: number) {
  const port = readWritePortOf(type, depth);
  if (type.width === 0 || type.width % 8 !== 0) {
    refuseOption(`type must be a whole number of bytes wide, from 1, not ${type.width} bits.`);
  }
  return { ...port, byteEnable: Input(UInt(type.width / 8)) };
}

export type WordPort<T extends DataType> = ReturnType<typeof readWritePortOf<T>>;
export type BytePort<T extends DataType> = ReturnType<typeof bytePortOf<T>>;

export interface ReadWritePort extends Request {
  readonly write: Bool;
  readonly writeData: Signal;
  readonly readData: Writable<DataType>;
  readonly byteEnable?: UInt;
}

const lanesOf = ({ write, byteEnable }: ReadWritePort): UInt =>
  byteEnable?.and(write.repeat(byteEnable.width)) ?? write.asUInt();

/** A read-first read that shows what `other` writes at the same edge. */
function readForwarded(words: Memory<DataType>, { enable, address }: ReadWritePort, other: ReadWritePort): Signal {
  const [stored, written] = [pack(words.read(address)), pack(other.writeData)];
  const hits = other.enable.and(other.address.eq(address));
  const lanes = lanesOf(other).bits();
  const width = stored.width / lanes.length;
  const parts = lanes.map((lane, index) =>
    mux(hits.and(lane), written.sliceAt(index * width, width), stored.sliceAt(index * width, width)),
  );
  const word = RegNext(concat(parts.reverse()), { enable, init: 0 });
  return unpack(typeOf(other.writeData), word);
}

/** Adds a port to `words`, in the current domain. */
export function attachPort(
  words: Memory<DataType>,
  port: ReadWritePort,
  name: string,
  forwardedFrom?: ReadWritePort,
): ClockedAccess {
  const { enable, write, address, byteEnable } = port;
  words.write(address, port.writeData, { enable: enable.and(write), mask: byteEnable });
  const word = forwardedFrom ? readForwarded(words, port, forwardedFrom) : words.readSync(address, { enable });
  port.readData.set(word);
  assumeInRange(`the address of ${name}`, port, words.depth);
  return { name, domain: currentDomain(), enable, address, lanes: lanesOf(port), word };
}
