import {
  Bool,
  connect,
  type DataType,
  fire,
  Module,
  mux,
  Reg,
  RegNext,
  resetOf,
  Stream,
  UInt,
  type UIntType,
  Vec,
  type VecType,
  when,
  Wire,
} from '@plesio/hdl-core';
import { moduloCounter } from '../logic/counter.js';
import { mapStream } from './combinators.js';
import { type Converter, convertingPorts, type StreamSource } from './ends.js';
import { type NarrowBeat, narrowBeat, type WideBeat, wideBeat, type WidthOptions, widthSettings } from './lanes.js';
import { pipeStream } from './pipeline.js';

function assemble(
  type: DataType,
  ratio: number,
  narrow: StreamSource<NarrowBeat<DataType>>,
): StreamSource<WideBeat<DataType>> {
  const taken = fire(narrow);
  const closes = taken.and(narrow.data.last);
  const lane = moduloCounter(ratio, { step: taken, restart: closes, name: 'lane' });
  const words = Reg(Vec(type, ratio));
  const keep = Reg(UInt(ratio));
  const last = RegNext(narrow.data.last, { enable: taken });
  when(taken, () => {
    words.at(lane.value).set(narrow.data.word);
    keep.set(mux(lane.value.eq(0), 0, keep.shl(1)).or(1));
  });

  const assembly = Wire(Stream(wideBeat(type, ratio)));
  const complete = Reg(Bool, { reset: false });
  const waits = complete.and(assembly.ready.not());
  complete.set(waits.or(lane.wraps).or(closes));
  narrow.ready.set(waits.not().and(resetOf().not()));
  assembly.valid.set(complete);
  assembly.data.set({ words, keep, last });
  return assembly;
}

/**
 * Collects `ratio` narrow words into a wide one, the first as element 0. It takes a word in every cycle, and offers the
 * wide one two cycles after the word that completes it. `push.ready` is low only while a second wide word is complete
 * and `pop` is stalled; it follows `pop.ready` within the cycle.
 *
 * With `packets`, a word with `last` ends the wide word early, at no cost in rate. `keep` marks the elements that are
 * filled, and the others are undefined.
 *
 * Reset drops the words inside, and nothing is taken while it lasts.
 */
export function StreamWidener<T extends DataType = UIntType<8>>(
  options?: WidthOptions<T> & { readonly packets?: false },
): Converter<T, VecType<T>>;
export function StreamWidener<T extends DataType = UIntType<8>>(
  options: WidthOptions<T> & { readonly packets: true },
): Converter<NarrowBeat<T>, WideBeat<T>>;
export function StreamWidener(options: WidthOptions<DataType> = {}): Module {
  const { type, ratio, packets } = widthSettings('StreamWidener', options);
  if (packets) {
    return Module('StreamWidener', convertingPorts(narrowBeat(type), wideBeat(type, ratio)), ({ push, pop }) => {
      connect(pipeStream(assemble(type, ratio, push), { cut: 'forward' }), pop);
    });
  }
  return Module('StreamWidener', convertingPorts(type, Vec(type, ratio)), ({ push, pop }) => {
    const beats = mapStream(push, (word) => narrowBeat(type).of({ word, last: false }));
    const wide = mapStream(assemble(type, ratio, beats), ({ words }) => words);
    connect(pipeStream(wide, { cut: 'forward' }), pop);
  });
}
