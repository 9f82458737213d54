import {
  Bool,
  checkInteger,
  checkOptionNames,
  connect,
  type DataType,
  Flipped,
  instance,
  Module,
  Reg,
  resetOf,
  Stream,
  type UIntType,
  Vec,
} from '@plesio/hdl-core';
import { allOf } from '../logic/tree.js';
import { typeOr } from '../payload.js';
import { payloadOf, type StreamSource } from './ends.js';

export interface StreamForkOptions<T extends DataType> {
  readonly type?: T;
  readonly outputs?: number;
}

/**
 * Gives every word to each of `outputs` streams, with no latency and at one word a cycle. Each takes it once, in its
 * own time, and `push` is ready when the last does. No `valid` waits for a `ready`, so the branches may meet again in
 * `joinStreams`. None can run ahead by more than that word: a branch with less latency than the others needs a buffer
 * to keep the rate.
 *
 * Nothing is taken or offered during reset. A word that `push` still offers after it goes to every branch anew.
 */
export function StreamFork<T extends DataType = UIntType<8>>(options: StreamForkOptions<T> = {}) {
  checkOptionNames('StreamFork', options, ['type', 'outputs']);
  const type = typeOr(options.type);
  const outputs = checkInteger('outputs', options.outputs ?? 2, { min: 1, max: 1024 });

  return Module('StreamFork', { push: Flipped(Stream(type)), pop: Vec(Stream(type), outputs) }, ({ push, pop }) => {
    const running = resetOf().not();
    const waits = push.valid.and(push.ready.not());
    const served = pop.map((branch, index) => {
      const hasTaken = Reg(Bool, { reset: false, name: `hasTaken${index}` });
      const isServed = hasTaken.or(branch.ready);
      hasTaken.set(waits.and(isServed));
      branch.valid.set(allOf([push.valid, hasTaken.not(), running]));
      branch.data.set(push.data);
      return isServed;
    });
    push.ready.set(allOf([...served, running]));
  });
}

/** The branches of a `StreamFork` on `stream`, in the current domain. */
export function forkStream<T extends DataType>(stream: StreamSource<T>, outputs = 2): StreamSource<T>[] {
  const fork = instance(StreamFork<T>({ type: payloadOf(stream), outputs }));
  connect(stream, fork.push);
  return [...fork.pop];
}
