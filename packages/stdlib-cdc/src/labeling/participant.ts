import {
  Bool,
  type BoolType,
  Input,
  instance,
  Output,
  type Signal,
  UInt,
  type VecType,
  type WritableBool,
  type WritableUInt,
} from '@plesio/hdl-core';
import { onesOf } from '../logic/bits.js';
import { linesFrom, LockStepLink } from './lock-step-link.js';
import { MaskedVote } from './masked-vote.js';
import type { LockStepSettings } from './options.js';
import type { Schedule } from './schedule.js';
import { type MakeRegister, type Position, registerMaker, sequence } from './sequencer.js';

/** What the algorithms of one node share. They run one after the other, so one link and one vote serve all. */
export interface Participant extends Position {
  readonly settings: LockStepSettings;
  readonly register: MakeRegister;
  /** The reduction's trust, and then the bit of the consensus. */
  readonly bit: WritableBool;
  /** It is `bit`, unless a step sets it. */
  readonly send: WritableBool;
  readonly received: UInt;
  /** The senders that the vote counts. */
  readonly mask: WritableUInt;
  readonly hearAll: () => void;
  readonly vote: { readonly quorum: Bool; readonly supported: Bool; readonly value: Bool };
}

interface Lines {
  readonly rx: Signal<VecType<BoolType>>;
  readonly tx: WritableBool;
}

export function participant(io: Lines, settings: LockStepSettings, schedule: Schedule, restart: Bool): Participant {
  const { nodes, faults, stages, powerUp, unchecked } = settings;
  const register = registerMaker(powerUp);
  const bit = register(Bool, 'opinion');
  const mask = register(UInt(nodes), 'mask');

  const link = instance(LockStepLink({ nodes, stages, powerUp }));
  link.rx.set(io.rx);
  link.send.set(bit);
  io.tx.set(link.tx);

  const vote = instance(MaskedVote({ nodes, faults, unchecked }));
  vote.data.set(link.received);
  vote.mask.set(mask);

  const { send, received } = link;
  const hearAll = (): void => mask.set(onesOf(UInt(nodes)));
  return { ...sequence(schedule, restart, register), settings, register, bit, send, received, mask, hearAll, vote };
}

/** The ports of an algorithm that is a block of its own. */
export const runPorts = (nodes: number) => ({
  start: Input(Bool),
  done: Output(Bool),
  rx: linesFrom(nodes),
  tx: Output(Bool),
});

/** High from the end of a run until the next `start`. */
export function isDone({ register, isIn }: Participant, start: Bool): Bool {
  const hasEnded = register(Bool, 'hasEnded');
  hasEnded.set(hasEnded.or(isIn('conclude')).and(start.not()));
  return hasEnded;
}
