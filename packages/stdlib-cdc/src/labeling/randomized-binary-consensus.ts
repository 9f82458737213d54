import { bitsFor, Bool, checkInteger, checkOptionNames, mux, range, UInt, when } from '@plesio/hdl-core';
import { minOf } from '../logic/arithmetic.js';
import { anyOf } from '../logic/tree.js';
import { type Consensus, consensusBlock, grade } from './consensus.js';
import { LOCK_STEP_OPTIONS, lockStepOf, type LockStepOptions, type LockStepSettings } from './options.js';
import type { Participant } from './participant.js';
import { randomizedSteps, type StepName } from './schedule.js';

const COIN_BITS = 16;

/** True in one of `nodes` cycles. Each node wins on other values, so equal generators do not make equal coins. */
function coinOf({ register, settings: { nodes } }: Participant, index: number): Bool {
  const noise = register(UInt(COIN_BITS), 'noise');
  const kept = noise.slice(COIN_BITS - 2, 0);
  const feedback = [15, 14, 12, 3].reduce((sum, tap) => sum.xor(noise.bit(tap)), kept.eq(0));
  noise.set(kept.concat(feedback));
  const share = Math.floor(2 ** COIN_BITS / nodes);
  return noise.sub(index * share).le(share - 1);
}

function followProposals(node: Participant, index: number): Bool {
  const { bit, send, vote, received, register } = node;
  const { nodes } = node.settings;
  const begins = (...steps: StepName[]): Bool => node.isIn(...steps).and(node.cycle.eq(0));
  const coin = coinOf(node, index);
  // For each node, the phases until it may propose again. They outlast a run, which rations a faulty node's proposals.
  const waits = range(nodes).map((sender) => register(UInt(bitsFor(nodes)), `wait${sender}`));
  const isLocked = register(Bool, 'isLocked');
  const yields = isLocked.not().and(vote.quorum).and(vote.value);
  const afterEchoTrue = bit.or(yields);

  // A node keeps its bit where no value is supported, so the pair needs another register, and the lock is free.
  grade(node, isLocked);
  when(begins('proposeFalse'), () => {
    const graded = mux(vote.supported, vote.value, bit);
    bit.set(graded);
    isLocked.set(vote.quorum);
    for (const wait of waits) wait.set(mux(wait.eq(0), 0, minOf(wait, nodes).sub(1)));
    send.set(coin.and(waits[index].le(1)).and(graded.not()));
    node.hearAll();
  });
  when(begins('echoFalse', 'echoTrue'), () => {
    send.set(anyOf(waits.map((wait, sender) => received.bit(sender).and(wait.eq(0)))));
    waits.forEach((wait, sender) => when(received.bit(sender), () => wait.set(nodes)));
  });
  when(begins('proposeTrue'), () => {
    const afterEchoFalse = bit.and(yields.not());
    bit.set(afterEchoFalse);
    isLocked.set(isLocked.or(yields));
    send.set(coin.and(waits[index].eq(0)).and(afterEchoFalse));
  });
  when(begins('announce').and(node.phase.ne(0)), () => {
    bit.set(afterEchoTrue);
    send.set(afterEchoTrue);
  });
  return afterEchoTrue;
}

export function randomized({ nodes, stages }: LockStepSettings, phases = 4, index = 0): Consensus {
  checkInteger('phases', phases, { min: 1, max: 1024 });
  checkInteger('index', index, { max: nodes - 1 });
  return { loop: randomizedSteps(stages), phases, decide: (node) => followProposals(node, index) };
}

export interface RandomizedBinaryConsensusOptions extends LockStepOptions {
  /** More make agreement in one run likelier. By default 4. */
  readonly phases?: number;
  /** Which line of `rx` is this node's own. It is the one option in which the nodes differ. */
  readonly index?: number;
}

/**
 * Has the ports of `PhaseKingConsensus`, and takes `phases × (6 × stages + 1) + 1` edges however many faults there are.
 *
 * If `nodes - faults` correct nodes had one value, that is always the decision. Otherwise the nodes agree only with some
 * probability in each run, so it suits a task that is repeated. The coins come from a 16-bit shift register with
 * feedback: they are no secret from a faulty node that can work out its state.
 */
export function RandomizedBinaryConsensus(options: RandomizedBinaryConsensusOptions = {}) {
  checkOptionNames('RandomizedBinaryConsensus', options, [...LOCK_STEP_OPTIONS, 'phases', 'index']);
  const settings = lockStepOf(options);
  return consensusBlock('RandomizedBinaryConsensus', settings, randomized(settings, options.phases, options.index));
}
