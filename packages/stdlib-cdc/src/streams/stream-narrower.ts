import {
  assume,
  Bool,
  connect,
  type DataType,
  fire,
  Module,
  Reg,
  resetOf,
  Stream,
  UInt,
  type UIntType,
  Vec,
  type VecType,
  when,
  Wire,
} from '@plesio/hdl-core';
import { onesOf } from '../logic/bits.js';
import { mapStream } from './combinators.js';
import { type Converter, convertingPorts, type StreamSource } from './ends.js';
import {
  type NarrowBeat,
  narrowBeat,
  shiftDown,
  type WideBeat,
  wideBeat,
  type WidthOptions,
  widthSettings,
} from './lanes.js';

function takeApart(
  type: DataType,
  ratio: number,
  wide: StreamSource<WideBeat<DataType>>,
): StreamSource<NarrowBeat<DataType>> {
  const narrow = Wire(Stream(narrowBeat(type)));
  const words = Reg(Vec(type, ratio));
  const unsent = Reg(UInt(ratio), { reset: 0 });
  const last = Reg(Bool);
  const isFinal = unsent.shr(1).eq(0);
  const moves = narrow.ready.or(narrow.valid.not());

  when(fire(wide), () => {
    words.set(wide.data.words);
    unsent.set(wide.data.keep);
    last.set(wide.data.last);
  }).elseWhen(moves, () => {
    shiftDown(words);
    unsent.set(unsent.shr(1));
  });
  wide.ready.set(isFinal.and(moves).and(resetOf().not()));
  narrow.valid.set(unsent.bit(0));
  narrow.data.set({ word: words[0], last: last.and(isFinal) });
  return narrow;
}

/**
 * Sends the `ratio` elements of a wide word one by one, from element 0, which is offered one cycle after the word was
 * taken. One leaves in every cycle, also from one wide word to the next. `push.ready` follows `pop.ready` within the
 * cycle.
 *
 * With `packets`, only the elements that `keep` marks are sent, and the highest of them carries `last`. Each unmarked
 * one below a marked one costs an idle cycle. A word with `last` must keep at least one element, or the packet's end is
 * lost; simulation fails on that.
 *
 * Reset drops the word inside, and nothing is taken while it lasts.
 */
export function StreamNarrower<T extends DataType = UIntType<8>>(
  options?: WidthOptions<T> & { readonly packets?: false },
): Converter<VecType<T>, T>;
export function StreamNarrower<T extends DataType = UIntType<8>>(
  options: WidthOptions<T> & { readonly packets: true },
): Converter<WideBeat<T>, NarrowBeat<T>>;
export function StreamNarrower(options: WidthOptions<DataType> = {}): Module {
  const { type, ratio, packets } = widthSettings('StreamNarrower', options);
  if (packets) {
    return Module('StreamNarrower', convertingPorts(wideBeat(type, ratio), narrowBeat(type)), ({ push, pop }) => {
      const ends = push.valid.and(push.data.last);
      assume(ends.implies(push.data.keep.orReduce()), 'the last word of a packet must keep at least one element');
      connect(takeApart(type, ratio, push), pop);
    });
  }
  return Module('StreamNarrower', convertingPorts(Vec(type, ratio), type), ({ push, pop }) => {
    const keep = onesOf(UInt(ratio));
    const beats = mapStream(push, (words) => wideBeat(type, ratio).of({ words, keep, last: false }));
    const narrow = mapStream(takeApart(type, ratio, beats), ({ word }) => word);
    connect(narrow, pop);
  });
}
