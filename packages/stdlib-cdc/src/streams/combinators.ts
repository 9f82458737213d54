import {
  type AnySignal,
  type Bool,
  Bundle,
  type BundleType,
  type DataType,
  fire,
  refuseOption,
  type Signal,
  Stream,
  typeOf,
  type TypeOf,
  Vec,
  type VecType,
  Wire,
} from '@plesio/hdl-core';
import { allOf } from '../logic/tree.js';
import { payloadOf, type StreamSource } from './ends.js';

// None of these has state or latency. Each drives the `ready` of the streams that it is given.

/** The stream with each word replaced by `convert(word)`, which must depend on nothing that changes while it waits. */
export function mapStream<T extends DataType, S extends AnySignal>(
  stream: StreamSource<T>,
  convert: (word: Signal<T>) => S,
): StreamSource<TypeOf<S> & DataType>;
export function mapStream(stream: StreamSource, convert: (word: AnySignal) => AnySignal): StreamSource {
  const word = convert(stream.data);
  const mapped = Wire(Stream<DataType>(typeOf(word)));
  mapped.valid.set(stream.valid);
  mapped.data.set(word);
  stream.ready.set(mapped.ready);
  return mapped;
}

/** The words for which `keeps` is true. The others are taken at once and dropped. */
export function filterStream<T extends DataType>(
  stream: StreamSource<T>,
  keeps: (word: Signal<T>) => Bool,
): StreamSource<T>;
export function filterStream(stream: StreamSource, keeps: (word: AnySignal) => Bool): StreamSource {
  const isKept = keeps(stream.data);
  const filtered = Wire(Stream(payloadOf(stream)));
  filtered.valid.set(stream.valid.and(isKept));
  filtered.data.set(stream.data);
  stream.ready.set(filtered.ready.or(isKept.not()));
  return filtered;
}

type Named = Readonly<Record<string, StreamSource>>;
type PayloadsOf<Streams extends Named> = { [K in keyof Streams]: TypeOf<Streams[K]>['fields']['data']['inner'] };

const isList = (streams: Named | readonly StreamSource[]): streams is readonly StreamSource[] => Array.isArray(streams);

/**
 * One word from each stream, all taken in the same cycle: a `Vec` for a list of one type, or a `Bundle` for an object.
 * Each `ready` waits for every `valid`.
 */
export function joinStreams<T extends DataType>(streams: readonly StreamSource<T>[]): StreamSource<VecType<T>>;
export function joinStreams<Streams extends Named>(
  streams: Streams,
): StreamSource<BundleType<PayloadsOf<Streams>> & DataType>;
export function joinStreams(streams: Named | readonly StreamSource[]): StreamSource {
  const all = isList(streams) ? streams : Object.values(streams);
  if (all.length === 0) refuseOption('joinStreams needs at least one stream.');
  const each = <V>(part: (stream: StreamSource) => V): Record<string, V> =>
    Object.fromEntries(Object.keys(streams).map((key, index) => [key, part(all[index])]));

  const word: AnySignal = isList(streams)
    ? Vec(payloadOf(all[0]), all.length).of(all.map(({ data }) => data))
    : Bundle(each(payloadOf)).of(each(({ data }) => data));
  const joined = Wire(Stream<DataType>(typeOf(word)));
  joined.valid.set(allOf(all.map(({ valid }) => valid)));
  joined.data.set(word);
  for (const { ready } of all) ready.set(fire(joined));
  return joined;
}
