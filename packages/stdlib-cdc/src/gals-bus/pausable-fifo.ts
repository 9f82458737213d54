import {
  Async,
  bitsFor,
  Bool,
  checkInteger,
  checkOptionNames,
  connect,
  type DataType,
  declareSynchronous,
  exempt,
  fire,
  Flipped,
  Input,
  type Inside,
  instance,
  log2Ceil,
  Memory,
  Module,
  mux,
  Output,
  pack,
  Reg,
  resetOf,
  Stream,
  UInt,
  type UIntType,
  unpack,
  Vec,
  when,
  withDomain,
} from '@plesio/hdl-core';
import { sumOf } from '../clockless/constraints.js';
import { addressAfter } from '../fifos/pointer.js';
import { DEEPEST_FIFO } from '../fifos/status.js';
import { behindLatch, islandLatch } from '../gals/cells.js';
import { GrantChannel, islandDomain, IslandPins } from '../gals/channels.js';
import { type PausibleClockVariant, setupConstraint } from '../gals/clock-plan.js';
import { PausibleClock } from '../gals/pausible-clock.js';
import { differ, flagLatch, PORT_DOMAIN } from '../gals/port-parts.js';
import { type Cells, cellsOf, checkTiming, type TimedOptions } from '../gals/timing.js';
import { countOnes, fromBits } from '../logic/bits.js';
import { typeOr } from '../payload.js';
import { cellOf, IN } from './kit.js';

/** The options of a `PausableFifo`. */
export interface PausableFifoOptions<T extends DataType> extends TimedOptions {
  readonly type?: T;
  /** The words it holds, exactly. */
  readonly depth?: number;
  /** Of increment and acknowledge lines, in each direction. */
  readonly pairs?: number;
  /** The shortest period, or a frequency, as is `readPeriod`. */
  readonly writePeriod?: string;
  readonly readPeriod?: string;
  readonly variant?: PausibleClockVariant;
}

/** One side: it may make as many accesses as `credit` and those of the other side allow. */
function FifoSide(cells: Cells, depth: number, pairs: number, credit: number) {
  const ports = {
    may: Output(Bool),
    access: Input(Bool),
    address: Output(UInt(log2Ceil(depth))),
    /** Its own increments, and above them its acknowledges of the other side's. */
    said: Async(Output(UInt(2 * pairs))),
    heard: Async(Input(UInt(2 * pairs))),
    pause: Async(Vec(GrantChannel, 2 * pairs)),
  };
  const body = ({ may, access, address, said, heard, pause }: Inside<typeof ports>): void => {
    const admitted = heard.bits().map((line, index) => {
      const { request, grant } = pause[index];
      const level = flagLatch(`admitted${index}`, { cells, grant }, line, grant);
      request.set(differ(`changed${index}`, cells, line, level));
      return level;
    });
    const [theirs, answered] = [admitted.slice(0, pairs), admitted.slice(pairs)].map(fromBits);
    const increments = Reg(UInt(pairs), { reset: 0, name: 'increments' });
    const acknowledges = Reg(UInt(pairs), { reset: 0, name: 'acknowledges' });
    const turn = Reg(UInt(pairs), { reset: 1, name: 'turn' });
    const credits = Reg(UInt(bitsFor(depth)), { reset: credit, name: 'credits' });
    const pointer = Reg(UInt(log2Ceil(depth)), { reset: 0, name: 'pointer' });

    const arrived = theirs.xor(acknowledges);
    const isLineFree = increments.xor(answered).and(turn).eq(0);
    may.set(credits.ne(0).or(arrived.ne(0)).and(isLineFree).and(resetOf().not()));
    acknowledges.set(theirs);
    credits.set(credits.add(countOnes(arrived).resize(credits.width)).sub(access.asUInt().resize(credits.width)));
    when(access, () => {
      increments.set(increments.xor(turn));
      turn.set(turn.rotateLeft(1));
      pointer.set(addressAfter(pointer, depth));
    });
    address.set(pointer);
    said.set(acknowledges.concat(increments));
  };
  return Module('PausableFifoSide', ports, body, PORT_DOMAIN);
}

/**
 * A queue between two islands with no synchronizer (Keller, Fojtik and Khailany, as in Dür, "Fault-Tolerant GALS
 * Architecture based on Pausable Clocking"). Each access toggles an increment line, and the other side toggles an
 * acknowledge. A line that has changed pauses the clock that it enters for as long as it takes to latch it, so neither
 * side can stop the other. A word can be read at the first edge after that.
 *
 * `push` belongs to `islandDomain(writer)`, and `pop` to `islandDomain(reader)`. Three pairs pass a word in each cycle of
 * the slower clock, at ratios from ½ to 2. The memory is read without a clock.
 */
export function PausableFifo<T extends DataType = UIntType<8>>(options: PausableFifoOptions<T> = {}) {
  const names = ['type', 'depth', 'pairs', 'writePeriod', 'readPeriod', 'variant', 'timing', 'unchecked'];
  checkOptionNames('PausableFifo', options, names);
  const { writePeriod, readPeriod, variant, timing, unchecked } = options;
  const [type, cells] = [typeOr(options.type), cellsOf(timing)];
  const depth = checkInteger('depth', options.depth ?? 4, { min: 1, max: DEEPEST_FIFO });
  const pairs = checkInteger('pairs', options.pairs ?? 3, { min: 1, max: 16 });
  // A word passes a latch of its own, which the latch of its increment opens.
  checkTiming('PausableFifo', options, [setupConstraint({ ...cells, logic: cellOf(sumOf(cells.logic, cells.latch)) })]);
  const [WriteClock, ReadClock] = [writePeriod, readPeriod].map((period) =>
    PausibleClock({ ports: 2 * pairs, period, variant, timing, unchecked }),
  );
  const ports = {
    reset: IN,
    writer: Async(IslandPins),
    reader: Async(IslandPins),
    push: Async(Flipped(Stream(type))),
    pop: Async(Stream(type)),
  };

  return Module('PausableFifo', ports, ({ reset, writer, reader, push, pop }) => {
    const place = (name: string, Clock: typeof WriteClock, island: typeof writer, credit: number, access: Bool) => {
      const clock = instance(Clock, { name: `${name}Clock` });
      const domain = islandDomain(clock.island);
      const side = instance(FifoSide(cells, depth, pairs, credit), { domain, name: `${name}Side` });
      clock.reset.set(reset);
      connect(clock.island, island);
      side.pause.forEach((pause, port) => connect(pause, clock.pause[port]));
      side.access.set(access);
      // Only the assertion reads this.
      const tally = Reg(UInt(bitsFor(depth) + 1), { domain, reset: 0, name: `${name}Tally` });
      when(access, () => tally.set(tally.add(1)));
      return { side, domain, tally };
    };
    const writing = place('write', WriteClock, writer, depth, fire(push));
    const reading = place('read', ReadClock, reader, 0, fire(pop));
    writing.side.heard.set(reading.side.said);
    reading.side.heard.set(writing.side.said);
    push.ready.set(writing.side.may);
    pop.valid.set(reading.side.may);
    declareSynchronous(writing.domain, push);
    declareSynchronous(reading.domain, pop);

    const words = Memory(UInt(type.width), depth);
    words.write(writing.side.address, pack(push.data), { enable: fire(push), domain: writing.domain });
    const latch = islandLatch('word', reading.domain, words.read(reading.side.address), pop.valid.and(reset.not()));
    // The latch closes as the address moves on, so what it then holds is not shown.
    pop.data.set(unpack(type, mux(pop.valid, behindLatch('word', cells, latch), 0)));
    const stored = writing.tally.sub(reading.tally);
    withDomain(reading.domain, () =>
      exempt('unsynchronized', {
        to: latch,
        reason: 'a word is read only after its increment has come, and stays until its place is given back',
        holds: pop.valid.implies(stored.ne(0).and(stored.le(depth))),
      }),
    );
  });
}
