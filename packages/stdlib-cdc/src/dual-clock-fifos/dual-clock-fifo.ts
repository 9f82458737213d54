import {
  assert,
  Bool,
  checkInteger,
  checkOptionNames,
  type DataType,
  Domain,
  fire,
  Flipped,
  isPowerOfTwo,
  log2Ceil,
  Memory,
  Module,
  Reg,
  RegNext,
  refuseOption,
  Stream,
  UInt,
  type UIntType,
  when,
  withDomain,
} from '@plesio/hdl-core';
import { fromGray, toGray } from '../coding/gray.js';
import { typeOr } from '../payload.js';
import { bridgeResets } from '../resets/reset-bridge.js';
import { STAGE_RANGE } from '../synchronizers/chain.js';
import { synchronize } from '../synchronizers/synchronizer.js';
import { DEEPEST_FIFO, FIFO_OPTIONS, type FifoOptions, fifoStatus } from '../fifos/status.js';

export interface DualClockFifoOptions<T extends DataType, WithStatus extends boolean> extends FifoOptions<
  T,
  WithStatus
> {
  /** Of each synchronizer. */
  readonly stages?: number;
}

/**
 * A queue between two unrelated clocks, in block RAM, with Gray-coded pointers. With two stages a word is offered at
 * the fourth read edge after it was taken, and its place is free at the third write edge after it has left.
 *
 * `write.status.level` is never too low and `read.status.level` never too high. A reset of either side empties it at
 * once: `ready` and `valid` fall without waiting for an edge, and `ready` rises only when every word taken from then
 * on will be delivered.
 */
export function DualClockFifo<T extends DataType = UIntType<8>, const WithStatus extends boolean = false>(
  options: DualClockFifoOptions<T, WithStatus> = {},
) {
  checkOptionNames('DualClockFifo', options, [...FIFO_OPTIONS, 'stages']);
  const type = typeOr(options.type);
  const stages = checkInteger('stages', options.stages ?? 2, STAGE_RANGE);
  const depth = checkInteger('depth', options.depth ?? 16, { min: 2, max: DEEPEST_FIFO });
  const addressBits = log2Ceil(depth);
  if (!isPowerOfTwo(depth)) refuseOption(`depth must be a power of two, not ${depth}.`, `Use ${2 ** addressBits}.`);
  const status = fifoStatus(depth, options);
  const ports = {
    write: Domain({ push: Flipped(Stream(type)), status: status.port }),
    read: Domain({ pop: Stream(type), status: status.port }),
  };

  // One bit more than an address tells full from empty.
  const Pointer = UInt(addressBits + 1);
  const addressOf = (pointer: UInt): UInt => pointer.resize(addressBits);

  return Module('DualClockFifo', ports, ({ write, read }) => {
    const [writing, reading] = bridgeResets(write, read, { stages });
    const words = Memory(type, depth, { readDuringWrite: 'dont-care' });
    const writePointer = Reg(Pointer, { domain: writing, reset: 0 });
    const readPointer = Reg(Pointer, { domain: reading, reset: 0 });
    const writeGray = Reg(Pointer, { domain: writing, reset: 0 });
    const readGray = Reg(Pointer, { domain: reading, reset: 0 });
    // Only the assertions read this, since no circuit can know it.
    const held = writePointer.sub(readPointer);

    withDomain(writing, () => {
      const nextWrite = writePointer.add(1);
      when(fire(write.push), () => {
        assert(held.lt(depth), 'a word was taken although the FIFO was full');
        words.write(addressOf(writePointer), write.push.data);
        writePointer.set(nextWrite);
        writeGray.set(toGray(nextWrite));
      });

      const readSeen = RegNext(synchronize(readGray, { stages }), { reset: 0 });
      // Pointers a whole lap apart differ in the two top bits of their Gray codes.
      const full = writeGray.eq(readSeen.xor(3 * 2 ** (addressBits - 1)));
      const running = RegNext(Bool.of(true), { reset: false });
      write.push.ready.set(running.and(full.not()));
      write.status?.set(status.of(writePointer.sub(fromGray(readSeen))));
    });

    withDomain(reading, () => {
      const nextRead = readPointer.add(fire(read.pop).resize(Pointer.width));
      const nextReadGray = toGray(nextRead);
      readPointer.set(nextRead);
      readGray.set(nextReadGray);

      const writeSeen = RegNext(synchronize(writeGray, { stages }), { reset: 0 });
      const offering = RegNext(writeSeen.ne(nextReadGray), { reset: false });
      read.pop.valid.set(offering);
      when(offering, () => assert(held.ne(0), 'a word was offered although the FIFO was empty'));
      read.pop.data.set(words.readSync(addressOf(nextRead)));
      read.status?.set(status.of(RegNext(fromGray(writeSeen).sub(nextRead), { reset: 0, name: 'readLevel' })));
    });
  });
}
