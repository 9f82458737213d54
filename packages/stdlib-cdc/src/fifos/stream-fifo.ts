import {
  bitsFor,
  Bool,
  Bundle,
  checkInteger,
  checkOptionNames,
  type DataType,
  equal,
  fire,
  Flipped,
  log2Ceil,
  Memory,
  Module,
  mux,
  Reg,
  RegNext,
  resetOf,
  type Signal,
  Stream,
  UInt,
  type UIntType,
} from '@plesio/hdl-core';
import { STORAGE_OPTIONS, storageOf, type StorageOptions } from '../memories/options.js';
import { typeOr } from '../payload.js';
import { addressAfter, levelAfter } from './pointer.js';
import { DEEPEST_FIFO, FIFO_OPTIONS, type FifoOptions, fifoStatus } from './status.js';

export interface StreamFifoOptions<T extends DataType, WithStatus extends boolean>
  extends FifoOptions<T, WithStatus>, StorageOptions {}

/**
 * A queue of any depth within one domain, in block RAM. A word is offered two cycles after it was taken, and its place
 * is free two cycles after it has left. So from depth 4 up one word passes in every cycle, and `depth / 4` below that.
 * Neither `ready` nor `valid` depends on the other ports within a cycle.
 *
 * Each side hears of the other one cycle late, so `pushStatus.level` is never too low and `popStatus.level` never too
 * high. Without `status` it has no level counters. The RAM options change what is built, and never what it does.
 * `pop.data` means nothing while `pop.valid` is low. Reset empties it, and nothing is taken or offered while it lasts.
 */
export function StreamFifo<T extends DataType = UIntType<8>, const WithStatus extends boolean = false>(
  options: StreamFifoOptions<T, WithStatus> = {},
) {
  checkOptionNames('StreamFifo', options, [...FIFO_OPTIONS, ...STORAGE_OPTIONS]);
  const type = typeOr(options.type);
  const depth = checkInteger('depth', options.depth ?? 16, { min: 1, max: DEEPEST_FIFO });
  const storage = storageOf(options, 'dont-care');
  const status = fifoStatus(depth, options);
  const ports = { push: Flipped(Stream(type)), pop: Stream(type), pushStatus: status.port, popStatus: status.port };

  // At equal addresses, the laps tell full from empty.
  const Pointer = Bundle({ address: UInt(log2Ceil(depth)), lap: Bool });
  const START = { address: 0, lap: false };
  const after = ({ address, lap }: Signal<typeof Pointer>): Signal<typeof Pointer> =>
    Pointer.of({ address: addressAfter(address, depth), lap: lap.xor(address.eq(depth - 1)) });

  const levelOf = (name: string, up: Bool, down: Bool): UInt => {
    const level = Reg(UInt(bitsFor(depth)), { reset: 0, name });
    level.set(levelAfter(level, up, down));
    return level;
  };

  return Module('StreamFifo', ports, (io) => {
    const words = Memory(type, depth, storage);
    const writePointer = Reg(Pointer, { reset: START });
    const readPointer = Reg(Pointer, { reset: START });
    const pushed = fire(io.push);
    const popped = fire(io.pop);
    const running = resetOf().not();

    const nextWrite = mux(pushed, after(writePointer), writePointer);
    writePointer.set(nextWrite);
    words.write(writePointer.address, io.push.data, { enable: pushed });
    const full = RegNext(equal(nextWrite, { address: readPointer.address, lap: readPointer.lap.not() }), {
      reset: false,
    });
    io.push.ready.set(running.and(full.not()));
    io.pushStatus?.set(status.of(levelOf('pushLevel', pushed, RegNext(popped, { reset: false }))));

    const nextRead = mux(popped, after(readPointer), readPointer);
    readPointer.set(nextRead);
    // A word that is being written is not offered yet, so what the RAM reads of it does not matter.
    const offering = RegNext(equal(nextRead, writePointer).not(), { reset: false });
    io.pop.valid.set(running.and(offering));
    io.pop.data.set(words.readSync(nextRead.address));
    io.popStatus?.set(status.of(levelOf('popLevel', RegNext(pushed, { reset: false }), popped)));
  });
}
