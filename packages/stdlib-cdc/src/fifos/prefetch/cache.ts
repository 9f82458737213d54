import {
  assert,
  Bool,
  cover,
  type DataType,
  mux,
  range,
  Reg,
  type Signal,
  UInt,
  when,
  type Writable,
  zeroOf,
} from '@plesio/hdl-core';
import type { PrefetchSettings } from './settings.js';

// A slot is a place in the queue: slot 0 is the oldest word's. The styles differ only in the register behind each slot.

interface Arrival {
  readonly valid: Bool;
  readonly data: Signal;
}

export interface CacheInputs {
  readonly level: UInt;
  readonly popped: Bool;
  readonly clear: Bool;
  /** A word from the RAM. Its slot was set aside when it was asked for. */
  readonly fetched: Arrival;
  /** A word that passes the RAM by. It goes behind every slot that is set aside. */
  readonly direct: Arrival;
}

/** What happens to a slot at this edge. Slots are counted as they will be after the pop. */
interface Move {
  readonly takesFetched: Bool;
  readonly takesDirect: Bool;
  /** It gets the word of the slot behind it. */
  readonly advances: Bool;
}

const anyOf = (terms: readonly Bool[]): Bool => terms.reduce((any, term) => any.or(term), Bool.of(false));

function planMoves(slots: number, { level, popped, clear, fetched, direct }: CacheInputs): Move[] {
  const filled = Reg(UInt(slots), { reset: 0 });
  const kept = mux(popped, filled.shr(1), filled);
  assert(level.eq(0).or(filled.bit(0)), 'the FIFO is not empty, but its oldest word has not reached the cache');
  const hasTaken = (count: number): Bool => (count === slots ? level.ge(count) : level.eq(count));

  const moves = range(slots).map((slot): Move => {
    const isFirstGap = range(slot).reduce((all, ahead) => all.and(kept.bit(ahead)), kept.bit(slot).not());
    const takesFetched = fetched.valid.and(isFirstGap);
    const takesDirect = direct.valid.and(mux(popped, hasTaken(slot + 1), hasTaken(slot)));
    filled.bit(slot).set(kept.bit(slot).or(takesFetched).or(takesDirect));
    return { takesFetched, takesDirect, advances: popped.and(kept.bit(slot)) };
  });
  when(clear, () => filled.set(0));
  return moves;
}

/** A register loads only when it takes a word, so that its clock can be gated. */
function load(register: Writable<DataType>, enable: Bool, word: Signal): void {
  when(enable, () => register.set(word));
  cover(enable, 'a cache register loads');
}

function shifting(registers: readonly Writable<DataType>[], moves: readonly Move[], inputs: CacheInputs): Signal {
  moves.forEach(({ takesFetched, takesDirect, advances }, slot) => {
    const arriving = mux(takesFetched, inputs.fetched.data, inputs.direct.data);
    const behind = registers.at(slot + 1);
    load(
      registers[slot],
      anyOf([takesFetched, takesDirect, advances]),
      behind ? mux(advances, behind, arriving) : arriving,
    );
  });
  return registers[0];
}

function registerFile(registers: readonly Writable<DataType>[], moves: readonly Move[], inputs: CacheInputs): Signal {
  const { length } = registers;
  // One bit is set: that of the register behind slot 0.
  const head = Reg(UInt(length), { reset: 1 });
  const nextHead = mux(inputs.popped, head.rotateLeft(1), head);
  head.set(mux(inputs.clear, 1, nextHead));

  registers.forEach((register, index) => {
    const takes = (wanted: (move: Move) => Bool): Bool =>
      anyOf(moves.map((move, slot) => wanted(move).and(nextHead.bit((index - slot + length) % length))));
    const takesFetched = takes((move) => move.takesFetched);
    const takesDirect = takes((move) => move.takesDirect);
    load(register, takesFetched.or(takesDirect), mux(takesFetched, inputs.fetched.data, inputs.direct.data));
  });
  return registers.reduce<Signal>((others, register, index) => mux(head.bit(index), register, others), registers[0]);
}

/** The oldest words of the queue, in registers. Returns the very oldest. */
export function buildCache(type: DataType, { cache, cacheWords }: PrefetchSettings, inputs: CacheInputs): Signal {
  const registers = range(cacheWords).map((index) =>
    Reg(type, { name: `cache${index}`, reset: index === 0 ? zeroOf(type) : undefined }),
  );
  const store = cache === 'shifting' ? shifting : registerFile;
  const oldest = store(registers, planMoves(cacheWords, inputs), inputs);
  when(inputs.clear, () => registers[0].set(zeroOf(type)));
  return oldest;
}
