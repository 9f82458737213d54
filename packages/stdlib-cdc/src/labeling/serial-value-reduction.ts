import {
  Bool,
  checkOptionNames,
  type DataType,
  Input,
  log2Ceil,
  Module,
  mux,
  Output,
  pack,
  refuseOption,
  UInt,
  type UIntType,
  unpack,
  when,
  type WritableUInt,
} from '@plesio/hdl-core';
import { typeOr } from '../payload.js';
import { LOCK_STEP_OPTIONS, lockStepOf, type LockStepOptions } from './options.js';
import { isDone, participant, type Participant, runPorts } from './participant.js';
import { reductionSteps } from './schedule.js';

/** Takes `word` while `load` is true, and gives the register of the candidate. The trust in it ends up in `node.bit`. */
export function reduce(node: Participant, load: Bool, word: UInt): WritableUInt {
  const { isIn, bit, send, vote } = node;
  const { stages } = node.settings;
  const candidate = node.register(UInt(word.width), 'contender');
  // The word turns once in each pass, so the bit under vote is always the lowest.
  const own = candidate.bit(0);
  const turn = (top: Bool): void => candidate.set(top.concat(candidate).slice(word.width, 1));

  when(isIn('fillCompare', 'fillAdopt'), () => send.set(candidate.bit(node.cycle.resize(log2Ceil(stages)))));
  if (stages < word.width) when(isIn('compare', 'adopt'), () => send.set(candidate.bit(stages)));

  when(isIn('compare'), () => {
    bit.set(bit.and(vote.quorum).and(vote.value.eq(own)));
    turn(own);
  });
  when(isIn('trust'), () => bit.set(true));
  // The last of these cycles leaves the senders that trust their word.
  when(isIn('fillAdopt'), () => node.mask.set(node.received));
  when(isIn('adopt'), () => {
    bit.set(bit.and(vote.quorum));
    turn(mux(vote.supported, vote.value, own));
  });
  when(load, () => {
    candidate.set(word);
    bit.set(true);
    node.hearAll();
  });
  return candidate;
}

export interface SerialValueReductionOptions<T extends DataType> extends LockStepOptions {
  readonly type?: T;
}

/**
 * Turns agreement on a word into agreement on one bit, over a `LockStepLink` and despite `faults` Byzantine nodes.
 *
 * All correct nodes raise `start` for the same edge, which takes `value`. After `2 × (width + stages + 1)` more edges
 * `done` rises, and the results stay until the next start. If `nodes - faults` correct nodes had one value, every
 * correct node has that as its `candidate`, and `trusted`. If any correct node has `trusted`, all have the same
 * `candidate`. So a consensus on `trusted` decides whether to take it.
 *
 * It has no reset. `start` works from any state, and the outputs mean nothing before the first.
 */
export function SerialValueReduction<T extends DataType = UIntType<8>>(options: SerialValueReductionOptions<T> = {}) {
  checkOptionNames('SerialValueReduction', options, ['type', ...LOCK_STEP_OPTIONS]);
  const type = typeOr(options.type);
  if (type.width === 0) refuseOption('type must have at least one bit.');
  const settings = lockStepOf(options);
  const schedule = { opening: reductionSteps(type.width, settings.stages), loop: [], phases: 0 };

  return Module(
    'SerialValueReduction',
    { ...runPorts(settings.nodes), value: Input(type), candidate: Output(type), trusted: Output(Bool) },
    (io) => {
      const node = participant(io, settings, schedule, io.start);
      io.candidate.set(unpack(type, reduce(node, io.start, pack(io.value))));
      io.trusted.set(node.bit);
      io.done.set(isDone(node, io.start));
    },
    { reset: 'none' },
  );
}
