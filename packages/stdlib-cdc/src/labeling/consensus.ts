// What the two algorithms for consensus on one bit have in common.
import { Bool, Input, Module, Output, when, type WritableBool } from '@plesio/hdl-core';
import type { LockStepSettings } from './options.js';
import { isDone, participant, type Participant, runPorts } from './participant.js';
import type { Step } from './schedule.js';

export interface Consensus {
  readonly loop: readonly Step[];
  readonly phases: number;
  /** Starts from `node.bit`. What it gives is the decision during the step `'conclude'`. */
  readonly decide: (node: Participant) => Bool;
}

/**
 * Each node announces its bit, and then sends a pair: whether it saw a quorum, and for what. In the cycle after that,
 * the vote is among the nodes that saw one. The pair's second half waits in the register `held`.
 */
export function grade({ isIn, send, vote, mask, received, hearAll }: Participant, held: WritableBool): void {
  when(isIn('announce'), hearAll);
  when(isIn('flag'), () => {
    send.set(vote.quorum);
    held.set(vote.quorum.and(vote.value));
  });
  when(isIn('value'), () => {
    send.set(held);
    mask.set(received);
  });
}

export function consensusBlock(name: string, settings: LockStepSettings, { loop, phases, decide }: Consensus) {
  return Module(
    name,
    { ...runPorts(settings.nodes), value: Input(Bool), decision: Output(Bool) },
    (io) => {
      const node = participant(io, settings, { opening: [], loop, phases }, io.start);
      const outcome = decide(node);
      when(node.isIn('conclude'), () => node.bit.set(outcome));
      when(io.start, () => node.bit.set(io.value));
      io.decision.set(node.bit);
      io.done.set(isDone(node, io.start));
    },
    { reset: 'none' },
  );
}
