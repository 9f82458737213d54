import {
  Async,
  Bool,
  checkOptionNames,
  currentDomain,
  Input,
  invertedDomain,
  Module,
  Output,
  RegNext,
  UInt,
  Vec,
} from '@plesio/hdl-core';
import { fromBits } from '../logic/bits.js';
import { chain } from '../synchronizers/chain.js';
import { LINK_OPTIONS, type LockStepLinkOptions, lockStepOf } from './options.js';

/** One line from each node, this one included. */
export const linesFrom = (nodes: number) => Async(Input(Vec(Bool, nodes)));

/**
 * One node's end of a one-bit broadcast among nodes whose clocks tick together, up to a bounded skew. `send` goes out
 * on `tx` at the domain's edge. `rx[j]` takes the `tx` of node j, this node's own too, and is sampled at the other
 * edge. What all send at one edge, all read from `received` at the `stages`-th edge after it.
 *
 * While `timing` holds, a correct sender never changes near a receiver's edge. The further stages are there for faulty
 * senders, so the crossing check reports `stages: 1` between unrelated clocks. It has no reset.
 */
export function LockStepLink(options: LockStepLinkOptions = {}) {
  checkOptionNames('LockStepLink', options, LINK_OPTIONS);
  const { nodes, stages, powerUp } = lockStepOf(options);
  const init = powerUp === 'clean' ? false : undefined;

  return Module(
    'LockStepLink',
    { send: Input(Bool), tx: Output(Bool), rx: linesFrom(nodes), received: Output(UInt(nodes)) },
    (io) => {
      const sent = RegNext(io.send, { init });
      io.tx.set(sent);
      const domain = invertedDomain(currentDomain());
      io.received.set(
        fromBits(io.rx.map((line, sender) => chain(`line${sender}_stage`, line, stages, { domain, init }))),
      );
    },
    { reset: 'none' },
  );
}
