import {
  Bool,
  checkOptionNames,
  type DataType,
  Domain,
  Input,
  instance,
  Module,
  Output,
  pack,
  RegNext,
  requireSkew,
  type UIntType,
  unpack,
} from '@plesio/hdl-core';
import { ASYNC_RESET, MultisyncRingBuffer } from '../multisync/ring-buffer.js';
import { type MultisyncRingOptions, RING_OPTIONS, ringSettings } from '../multisync/settings.js';
import { typeOr } from '../payload.js';
import { MajorityVoter, type VoteOptions } from './majority-voter.js';

export interface MultisyncVoterOptions<T extends DataType>
  extends MultisyncRingOptions, Pick<VoteOptions<NoInfer<T>>, 'defaultValue'> {
  readonly type?: T;
}

/**
 * Votes on three replicas whose clocks are at most `precision` ticks from its own. A `MultisyncRingBuffer` on each input
 * brings together the words that were launched at edge k, and their vote shows after the voter's edge
 * k + `prefill` + 1, which is k + 6 by default. It masks one replica that does anything at all, with its clock too.
 *
 * The correct replicas must give equal words. Where they differ, a faulty one can make two such voters disagree, and it
 * takes a `ByzantineConsensusCluster`. It asks of its clocks and resets what the rings do, and has no synchronizer.
 */
export function MultisyncVoter<T extends DataType = UIntType<8>>(options: MultisyncVoterOptions<T> = {}) {
  checkOptionNames('MultisyncVoter', options, ['type', 'defaultValue', ...RING_OPTIONS]);
  const { type: given, defaultValue, onOverrun = 'count', ...sizes } = options;
  const type = typeOr(given);
  const { precision } = ringSettings(sizes);
  const Ring = MultisyncRingBuffer<T>({ ...sizes, type, onOverrun });
  const Voter = MajorityVoter<T>({ type, defaultValue });
  const Replica = Domain({ data: Input(type) }, ASYNC_RESET);
  const ports = {
    replica0: Replica,
    replica1: Replica,
    replica2: Replica,
    voter: Domain({ value: Output(type), found: Output(Bool) }, ASYNC_RESET),
  };

  return Module('MultisyncVoter', ports, ({ replica0, replica1, replica2, voter }) => {
    const replicas = [replica0, replica1, replica2];
    requireSkew([...replicas, voter], { ticks: precision, faults: 1 });
    const vote = instance(Voter);
    replicas.forEach((replica, index) => {
      const ring = instance(Ring, { write: replica, read: voter }, { name: `ring${index}`, keep: true });
      ring.write.data.set(replica.data);
      vote.votes[index].set(ring.read.data);
    });
    voter.value.set(unpack(type, RegNext(pack(vote.value), { domain: voter, reset: 0, name: 'value' })));
    voter.found.set(RegNext(vote.found, { domain: voter, reset: false, name: 'found' }));
  });
}
