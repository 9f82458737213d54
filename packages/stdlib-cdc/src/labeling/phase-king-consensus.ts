import { Bool, checkInteger, checkOptionNames, refuseOption, when } from '@plesio/hdl-core';
import { TO_SEE_IT_FAIL } from '../unchecked.js';
import { type Consensus, consensusBlock, grade } from './consensus.js';
import { LOCK_STEP_OPTIONS, lockStepOf, type LockStepOptions, type LockStepSettings } from './options.js';
import type { Participant } from './participant.js';
import { phaseKingSteps } from './schedule.js';

function followKings(node: Participant): Bool {
  const { isIn, bit, send, vote } = node;
  const listens = node.register(Bool, 'listens');
  // The tally or the king replaces the node's bit in any case, so its register is free for the pair.
  grade(node, bit);
  when(isIn('tally'), () => {
    send.set(vote.value);
    bit.set(vote.value);
    listens.set(vote.quorum.not());
  });
  // The king's bit arrives in the last of these cycles.
  when(isIn('king').and(listens), () => bit.set(node.received.bit(node.phase)));
  return bit;
}

export function phaseKing({ nodes, faults, stages, unchecked }: LockStepSettings, phases = faults + 1): Consensus {
  checkInteger('phases', phases, { min: 1, max: nodes });
  if (phases <= faults && !unchecked)
    refuseOption(
      `phases must be at least faults + 1 = ${faults + 1}, not ${phases}: every king may be faulty.`,
      TO_SEE_IT_FAIL,
    );
  return { loop: phaseKingSteps(stages), phases, decide: followKings };
}

export interface PhaseKingConsensusOptions extends LockStepOptions {
  /** Node k is the king of phase k. By default `faults + 1`. */
  readonly phases?: number;
}

/**
 * Consensus on one bit over a `LockStepLink`, despite `faults` Byzantine nodes, by Berman, Garay and Perry's Phase King.
 *
 * All correct nodes raise `start` for the same edge, which takes `value`. After `phases × (3 × stages + 2) + 1` more
 * edges `done` rises, and all have the same `decision` until the next start. If `nodes - faults` correct nodes had one
 * value, that is the decision. All nodes must number the lines of `rx` alike.
 *
 * It has no reset. `start` works from any state, and the outputs mean nothing before the first.
 */
export function PhaseKingConsensus(options: PhaseKingConsensusOptions = {}) {
  checkOptionNames('PhaseKingConsensus', options, [...LOCK_STEP_OPTIONS, 'phases']);
  const settings = lockStepOf(options);
  return consensusBlock('PhaseKingConsensus', settings, phaseKing(settings, options.phases));
}
