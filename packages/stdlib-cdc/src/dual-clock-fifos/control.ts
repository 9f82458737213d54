import {
  assert,
  bitsFor,
  Bool,
  type DataType,
  type Domain,
  isPowerOfTwo,
  mux,
  Reg,
  RegNext,
  type Signal,
  type Source,
  UInt,
  when,
  Wire,
  withDomain,
  type WritableBool,
} from '@plesio/hdl-core';
import { type GrayCode, grayCode } from '../coding/gray-code.js';
import { countInGray, type GrayCount, type GrayPosition } from '../coding/gray-counter.js';
import { bridgeResets } from '../resets/reset-bridge.js';
import { synchronize } from '../synchronizers/synchronizer.js';
import type { Settings, Sides } from './settings.js';

/** What a side shows for a fill level. */
export interface LevelView<T extends DataType> {
  readonly type: T;
  readonly of: (level: UInt) => Source<T>;
}

/** One end of the queue. */
export interface Side {
  /** Its clock, with a reset that either side's sets off. */
  readonly domain: Domain;
  /** To be set by the caller: it wants to write a word, or to remove one. */
  readonly request: WritableBool;
  /** There is room, or there is a word. Low during reset. */
  readonly isAllowed: Bool;
  /** Both. */
  readonly moves: Bool;
  /** The address in this cycle, or in the next. */
  address(cycle: 'now' | 'next'): UInt;
  /** Needs `hasLevels`. */
  show<T extends DataType>(view: LevelView<T>): Signal<T>;
}

/** The pointers and flags of every dual-clock FIFO here that counts in Gray code. The words are the caller's business. */
export function controlFifo(write: Domain, read: Domain, settings: Settings): Sides<Side> {
  const { depth, stages, timing } = settings;
  const code = grayCode(settings.modulus);
  const [writing, reading] = bridgeResets(write, read, { stages: Math.max(stages.write, stages.read) });
  const [writes, reads] = [Wire(Bool).named('writes'), Wire(Bool).named('reads')];
  const binary = settings.hasLevels || settings.addresses === 'binary';
  const written = withDomain(writing, () => countInGray('write', code, writes, { binary }));
  const limit = withDomain(writing, () => whenFull(code, depth, written, writes));
  const removed = withDomain(reading, () => countInGray('read', code, reads, { binary }));

  // A flag that goes through a register is computed from where its own pointer is about to be.
  const isDirect = timing === 'direct';
  const cycle = isDirect ? 'now' : 'next';

  function sideOf(name: string, domain: Domain, pointer: GrayCount, isAllowed: Bool, level: () => UInt) {
    const request = Wire(Bool).named(`${name}Request`);
    const show = <T extends DataType>({ type, of }: LevelView<T>): Signal<T> => {
      const Level = UInt(bitsFor(depth));
      const shown = isDirect ? Wire(type) : Reg(type, { domain, reset: of(Level.of(0)), name: `${name}Status` });
      shown.set(of(level().resize(Level.width)));
      return shown;
    };
    const address = (at: 'now' | 'next'): UInt => addressOf(pointer[at], settings);
    return { domain, request, isAllowed, moves: request.and(isAllowed), address, show };
  }

  const writer = withDomain(writing, () => {
    const readSeen = synchronize(removed.now.gray, { stages: stages.write });
    const isShort = limit[cycle].ne(readSeen);
    const hasRoom = isDirect
      ? isShort.and(RegNext(Bool.of(true), { reset: false, name: 'running' }))
      : RegNext(isShort, { reset: false });
    return sideOf('write', writing, written, hasRoom, () => code.distance(code.decode(readSeen), written[cycle].count));
  });
  writes.set(writer.moves);

  const reader = withDomain(reading, () => {
    const arrived = synchronize(written.now.gray, { stages: stages.read });
    const writeSeen = timing === 'pipelined' ? RegNext(arrived, { reset: 0 }) : arrived;
    const isBehind = removed[cycle].gray.ne(writeSeen);
    const offering = isDirect ? isBehind : RegNext(isBehind, { reset: false });
    return sideOf('read', reading, removed, offering, () =>
      code.distance(removed[cycle].count, code.decode(writeSeen)),
    );
  });
  reads.set(reader.moves);

  // Only assertions can look at both pointers as they are.
  const [isFull, isEmpty] = [limit.now, written.now.gray].map((gray) => gray.eq(removed.now.gray));
  withDomain(writing, () => {
    when(writes, () => assert(isFull.not(), 'a word was taken although the FIFO was full'));
  });
  withDomain(reading, () => {
    when(reader.isAllowed, () => assert(isEmpty.not(), 'a word was offered although the FIFO was empty'));
  });

  return { write: writer, read: reader };
}

/** The code that the read pointer has if the FIFO is full, which saves decoding it. */
function whenFull(code: GrayCode, depth: number, { now, next }: GrayCount, writes: Bool): { now: UInt; next: UInt } {
  const spare = code.modulus - BigInt(depth);
  // Half a cycle on, a reflected code has its two top bits inverted.
  if (isPowerOfTwo(depth)) return { now: now.gray.xor(code.codeOf(spare)), next: next.gray.xor(code.codeOf(spare)) };

  const limit = Reg(code.type, { reset: code.codeOf(spare) });
  const isOdd = spare % 2n === 0n ? now.count.bit(0) : now.count.bit(0).not();
  const nextLimit = mux(writes, limit.xor(code.stepFrom(limit, isOdd)), limit);
  limit.set(nextLimit);
  return { now: limit, next: nextLimit };
}

function addressOf({ gray, count }: GrayPosition, { addresses, addressBits }: Settings): UInt {
  if (addresses === 'binary' || addressBits === 0) return count.resize(addressBits);
  // The second half of a reflected code runs backwards. Folding the top bit into the next turns it round.
  return gray.xor(gray.shr(1).and(2 ** (addressBits - 1))).resize(addressBits);
}
