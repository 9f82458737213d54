import {
  type Bool,
  checkChoice,
  checkInteger,
  checkOptionNames,
  connect,
  type DataType,
  fire,
  Flipped,
  instance,
  log2Ceil,
  Module,
  mux,
  Output,
  refuseOption,
  Reg,
  resetOf,
  type Signal,
  Stream,
  UInt,
  type UIntType,
  Vec,
  when,
} from '@plesio/hdl-core';
import { holding, MOST_REQUESTERS, roundRobin } from '../arbiters/grants.js';
import { fromBits } from '../logic/bits.js';
import { firstOne, fromOneHot, selectOneHot } from '../logic/one-hot.js';
import { typeOr } from '../payload.js';
import { payloadOf, type StreamSource } from './ends.js';

const POLICIES = ['round-robin', 'priority'] as const;

export interface MergeOptions<T extends DataType> {
  /** With `'priority'`, an earlier input goes first, and can starve the later ones. */
  readonly policy?: (typeof POLICIES)[number];
  /** Whether a word ends its packet. With it, an input keeps its turn until then. */
  readonly isLast?: (word: Signal<NoInfer<T>>) => Bool;
}

export interface StreamMergeOptions<T extends DataType> extends MergeOptions<T> {
  readonly type?: T;
  readonly inputs?: number;
}

/**
 * Passes the words of `inputs` streams into one, with no latency and at one word a cycle, also when the turn changes.
 * `source` is the index of the input whose word is offered. That word stays until it is taken, even if an input with a
 * better claim arrives. In round robin, a waiting input is served within `inputs` words, or packets.
 *
 * With `isLast`, packets are never mixed, so an input that pauses within one holds up all others. Nothing is taken or
 * offered during reset, which also ends a packet's turn.
 */
export function StreamMerge<T extends DataType = UIntType<8>>(options: StreamMergeOptions<T> = {}) {
  checkOptionNames('StreamMerge', options, ['type', 'inputs', 'policy', 'isLast']);
  const type = typeOr(options.type);
  const inputs = checkInteger('inputs', options.inputs ?? 2, { min: 1, max: MOST_REQUESTERS });
  const policy = checkChoice('policy', options.policy ?? 'round-robin', POLICIES);
  const { isLast } = options;
  if (!['undefined', 'function'].includes(typeof isLast))
    refuseOption('isLast must be a function from a word to a Bool.', 'Write isLast: (word) => word.last.');
  const ports = {
    push: Vec(Flipped(Stream(type)), inputs),
    pop: Stream(type),
    source: Output(UInt(log2Ceil(inputs))),
  };

  return Module('StreamMerge', ports, ({ push, pop, source }) => {
    const taken = fire(pop);
    const barred = isLast && Reg(UInt(inputs), { reset: 0, name: 'barred' });
    const offered = fromBits(push.map(({ valid }) => valid));
    const request = barred ? offered.and(barred.not()) : offered;
    const grant = holding(request, taken, (among) =>
      policy === 'priority' ? firstOne(among, 'lowest') : roundRobin(among, taken, 'lowest'),
    );
    const words = push.map(({ data }): Signal<T> => data);
    const word = selectOneHot(grant, words);
    if (barred) when(taken, () => barred.set(mux(isLast(word), 0, grant.not())));

    pop.valid.set(request.orReduce().and(resetOf().not()));
    pop.data.set(word);
    source.set(fromOneHot(grant));
    push.forEach(({ ready }, index) => ready.set(taken.and(grant.bit(index))));
  });
}

/** The output of a `StreamMerge` of these streams, in the current domain. */
export function mergeStreams<T extends DataType>(
  streams: readonly StreamSource<T>[],
  options: MergeOptions<T> = {},
): StreamSource<T> {
  checkOptionNames('mergeStreams', options, ['policy', 'isLast']);
  if (streams.length === 0) refuseOption('mergeStreams needs at least one stream.');
  const merge = instance(StreamMerge<T>({ ...options, type: payloadOf(streams[0]), inputs: streams.length }));
  streams.forEach((stream, index) => connect(stream, merge.push[index]));
  return merge.pop;
}
