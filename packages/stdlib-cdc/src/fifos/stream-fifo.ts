import {
  bitsFor,
  type Bool,
  checkInteger,
  checkOptionNames,
  type DataType,
  fire,
  Flipped,
  isPowerOfTwo,
  log2Ceil,
  Memory,
  Module,
  mux,
  Reg,
  RegNext,
  resetOf,
  Stream,
  UInt,
  type UIntType,
  when,
} from '@plesio/hdl-core';
import { typeOr } from '../payload.js';
import { DEEPEST_FIFO, FIFO_OPTIONS, type FifoOptions, fifoStatus } from './status.js';

/**
 * A queue of any depth within one domain, in block RAM. A word is offered two cycles after it was taken, and from
 * depth 4 up one word passes in every cycle.
 *
 * Each side hears of the other one cycle late, so `pushStatus.level` is never too low and `popStatus.level` never too
 * high. Reset empties it, and nothing is taken or offered while it lasts.
 */
export function StreamFifo<T extends DataType = UIntType<8>, const WithStatus extends boolean = false>(
  options: FifoOptions<T, WithStatus> = {},
) {
  checkOptionNames('StreamFifo', options, FIFO_OPTIONS);
  const type = typeOr(options.type);
  const depth = checkInteger('depth', options.depth ?? 16, { min: 1, max: DEEPEST_FIFO });
  const status = fifoStatus(depth, options);
  const ports = { push: Flipped(Stream(type)), pop: Stream(type), pushStatus: status.port, popStatus: status.port };

  const after = (pointer: UInt): UInt => {
    if (depth === 1) return pointer;
    return isPowerOfTwo(depth) ? pointer.add(1) : mux(pointer.eq(depth - 1), 0, pointer.add(1));
  };

  const levelCounter = (up: Bool, down: Bool): UInt => {
    const level = Reg(UInt(bitsFor(depth)), { reset: 0 });
    // Adding all ones counts down, so one adder serves both ways.
    when(up.ne(down), () => level.set(level.add(down.repeat(level.width).or(1))));
    return level;
  };

  return Module('StreamFifo', ports, (io) => {
    const words = Memory(type, depth, { readDuringWrite: 'dont-care' });
    const pushed = fire(io.push);
    const popped = fire(io.pop);
    const running = resetOf().not();

    const writePointer = Reg(UInt(log2Ceil(depth)), { reset: 0 });
    when(pushed, () => {
      words.write(writePointer, io.push.data);
      writePointer.set(after(writePointer));
    });
    const pushLevel = levelCounter(pushed, RegNext(popped, { reset: false })).named('pushLevel');
    io.push.ready.set(running.and(pushLevel.ne(depth)));
    io.pushStatus?.set(status.of(pushLevel));

    const readPointer = Reg(UInt(log2Ceil(depth)), { reset: 0 });
    const nextRead = mux(popped, after(readPointer), readPointer);
    readPointer.set(nextRead);
    const popLevel = levelCounter(RegNext(pushed, { reset: false }), popped).named('popLevel');
    io.pop.valid.set(running.and(popLevel.ne(0)));
    io.pop.data.set(words.readSync(nextRead));
    io.popStatus?.set(status.of(popLevel));
  });
}
