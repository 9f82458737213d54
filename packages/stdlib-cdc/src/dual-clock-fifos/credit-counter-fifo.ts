import {
  assume,
  bitsFor,
  Bool,
  checkInteger,
  checkOptionNames,
  type DataType,
  deriveDomain,
  Domain,
  fire,
  Flipped,
  log2Ceil,
  Memory,
  Module,
  Output,
  range,
  refuseOption,
  Reg,
  RegNext,
  resetOf,
  Stream,
  UInt,
  type UIntType,
  when,
  withDomain,
} from '@plesio/hdl-core';
import { addressAfter, levelAfter } from '../fifos/pointer.js';
import { DEEPEST_FIFO } from '../fifos/status.js';
import { isOver } from '../logic/counter.js';
import { typeOr } from '../payload.js';
import { bridgeResets } from '../resets/reset-bridge.js';
import { chain, STAGE_RANGE } from '../synchronizers/chain.js';
import { carryPulse } from '../synchronizers/toggle.js';

export interface CreditCounterFifoOptions<T extends DataType> {
  readonly type?: T;
  /** The words it holds, exactly. */
  readonly depth?: number;
  /** Of each synchronizer. */
  readonly stages?: number;
  /** The frequency of the write clock over that of the read clock, or the least and the most that it can be. */
  readonly clockRatio?: number | readonly [least: number, most: number];
}

const WIDEST_RATIO = 2 ** 20;
/** The edges by which a synchronizer can be late, under the harshest model of missampling and with jitter. */
const MOST_LATENESS = 4;

/** The cycles from one access of each side to its next: two periods of the slower clock, rounded up. */
function spacingsFor(clockRatio: unknown): { write: number; read: number } {
  const bounds: unknown[] = Array.isArray(clockRatio) ? clockRatio : [clockRatio, clockRatio];
  const [least, most] = bounds.map((bound) => (typeof bound === 'number' ? bound : NaN));
  if (bounds.length !== 2 || !(1 / WIDEST_RATIO <= least && least <= most && most <= WIDEST_RATIO)) {
    refuseOption(
      `clockRatio must be a number from 2^-20 to 2^20, or two in rising order, not ${String(clockRatio)}.`,
      'Divide the frequency of the write clock by that of the read clock.',
    );
  }
  // A ratio such as 1 / 49 is not exact, and must not cost a cycle for that.
  const cycles = (periods: number): number => Math.max(2, Math.ceil(periods - 1e-9));
  return { write: cycles(2 * most), read: cycles(2 / least) };
}

/** Carries the accesses of one side to the other, and fails the run if one gets lost. */
function announce(name: string, access: Bool, from: Domain, to: Domain, depth: number, stages: number): Bool {
  const seen = carryPulse(name, access, from, to, { stages });

  // Only the assumption reads these.
  const patience = stages + MOST_LATENESS + 1;
  const tally = (suffix: string, event: Bool, domain: Domain): UInt => {
    const count = Reg(UInt(bitsFor(Math.max(depth, patience)) + 1), { domain, reset: 0, name: name + suffix });
    when(event, () => count.set(count.add(1)));
    return count;
  };
  withDomain(to, () => {
    const due = range(patience).reduce((count) => RegNext(count, { reset: 0 }), tally('Sent', access, from));
    const isLate = tally('Received', seen, to).sub(due).msb();
    assume(isLate.not(), `every ${name} reaches the other side, as it does while the clocks keep to clockRatio`);
  });
  return seen;
}

/**
 * A queue of any depth between two clocks whose ratio is known, after Mike Stein, "Crossing the abyss". No pointer
 * crosses: each access is sent over as a pulse, and each side counts what it may still do. Neither `write.free` nor
 * `read.available` is ever too high, and at rest their sum is the depth. A side counts its own access at
 * that edge, and the other's at edge `stages` + 1.
 *
 * So that no pulse is lost, each side rests after an access, with `ready` or `valid` low. That limits the rate to half
 * that of the slower clock. The clocks must keep to `clockRatio`, and so neither may stop alone: a lost pulse loses a
 * place or a word until the next reset, and fails a simulation. `DualClockFifo` has none of these limits.
 *
 * A reset of either side empties it at once, and `ready` rises only when both sides run again.
 */
export function CreditCounterFifo<T extends DataType = UIntType<8>>(options: CreditCounterFifoOptions<T> = {}) {
  checkOptionNames('CreditCounterFifo', options, ['type', 'depth', 'stages', 'clockRatio']);
  const type = typeOr(options.type);
  const depth = checkInteger('depth', options.depth ?? 8, { min: 1, max: DEEPEST_FIFO });
  const stages = checkInteger('stages', options.stages ?? 2, STAGE_RANGE);
  const spacing = spacingsFor(options.clockRatio ?? 1);
  const Count = UInt(bitsFor(depth));
  const Address = UInt(log2Ceil(depth));
  const ports = {
    write: Domain({ push: Flipped(Stream(type)), free: Output(Count), full: Output(Bool) }),
    read: Domain({ pop: Stream(type), available: Output(Count), empty: Output(Bool) }),
  };

  const credits = (name: string, initial: number, gained: Bool, spent: Bool): UInt => {
    const count = Reg(Count, { reset: initial, name });
    count.set(levelAfter(count, gained, spent));
    return count;
  };

  return Module('CreditCounterFifo', ports, ({ write, read }) => {
    const [writing, reading] = bridgeResets(write, read, { stages });
    const words = Memory(type, depth, { readDuringWrite: 'dont-care' });
    const [pushes, pops] = [fire(write.push), fire(read.pop)];
    const writeSeen = announce('write', pushes, writing, reading, depth, stages);
    const readSeen = announce('read', pops, reading, writing, depth, stages);

    withDomain(writing, () => {
      const writeAddress = Reg(Address, { reset: 0 });
      when(pushes, () => {
        words.write(writeAddress, write.push.data);
        writeAddress.set(addressAfter(writeAddress, depth));
      });
      // A reader that is still in reset would miss the first pulses.
      const untilRead = deriveDomain(writing, { resetWhen: resetOf(reading) });
      const readerRuns = chain('readerRuns', Bool.of(true), stages, { reset: false, domain: untilRead });
      const running = RegNext(readerRuns, { reset: false });
      const free = credits('free', depth, readSeen, pushes);
      write.free.set(free);
      write.full.set(free.eq(0));
      write.push.ready.set(running.and(free.ne(0)).and(isOver('writeRest', pushes, spacing.write)));
    });

    withDomain(reading, () => {
      const readAddress = Reg(Address, { reset: 0 });
      when(pops, () => readAddress.set(addressAfter(readAddress, depth)));
      const available = credits('available', 0, writeSeen, pops);
      read.available.set(available);
      read.empty.set(available.eq(0));
      read.pop.valid.set(available.ne(0).and(isOver('readRest', pops, spacing.read)));
      // The rest after a pop gives the RAM its cycle.
      read.pop.data.set(words.readSync(readAddress));
    });
  });
}
