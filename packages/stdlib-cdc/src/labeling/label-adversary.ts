import {
  Async,
  bitsFor,
  Bool,
  checkInteger,
  checkOptionNames,
  clockedBy,
  declareSynchronous,
  Input,
  Module,
  mux,
  Output,
  range,
  refuseOption,
  UInt,
  when,
  withDomain,
} from '@plesio/hdl-core';
import { atLeast } from '../clockless/threshold-gate.js';
import { fromBits, onesOf } from '../logic/bits.js';
import { anyOf } from '../logic/tree.js';
import { TO_SEE_IT_FAIL } from '../unchecked.js';
import { type LockStepSettings } from './options.js';
import { LABELING_OPTIONS, type LabelingOptions, planOf } from './plan.js';
import { roundOf } from './round-labeler.js';
import { startsOf, type StepName } from './schedule.js';
import { registerMaker } from './sequencer.js';

export interface LabelAdversaryOptions extends LabelingOptions {
  /** How many nodes it plays, from node 0 up. By default `faults`. */
  readonly faulty?: number;
}

export function checkFaulty({ nodes, faults, unchecked }: LockStepSettings, faulty = faults): number {
  if (checkInteger('faulty', faulty, { max: nodes - 1 }) > faults && !unchecked)
    refuseOption(`faulty must be at most faults = ${faults}, not ${faulty}.`, TO_SEE_IT_FAIL);
  return faulty;
}

/**
 * A test circuit that plays the first `faulty` nodes against `RoundLabeler`s with the same options, and so all kings
 * but the last. `heard` takes the `tx` of the correct nodes. Bit k of `told` is for the k-th of them, on every faulty
 * line. It answers within the round, through logic alone, so its `count` must be in step with theirs.
 *
 * It contradicts nodes that agree, confirms each in its own label otherwise, and then leads only `faults` of them to
 * trust the candidate. In the consensus it backs the rarer bit, and as a king it tells those few 1 and the rest 0.
 */
export function LabelAdversary(options: LabelAdversaryOptions = {}) {
  checkOptionNames('LabelAdversary', options, [...LABELING_OPTIONS, 'faulty']);
  const plan = planOf(options);
  const { nodes, faults, powerUp } = plan.settings;
  const correct = nodes - checkFaulty(plan.settings, options.faulty);
  const Lines = UInt(correct);
  const ports = { count: Async(Input(UInt(plan.countWidth))), heard: Async(Input(Lines)), told: Async(Output(Lines)) };
  /** What a step sends first is on the wire one round later. */
  const sentIn = (step: StepName): number[] => startsOf(plan.schedule, step).map((start) => start + 1);

  return Module('LabelAdversary', ports, ({ count, heard, told }) => {
    const sampling = clockedBy(count.bit(plan.clockBit));
    declareSynchronous(sampling, count, heard, told);
    // Wide enough for a schedule that does not fit the modulus.
    const round = roundOf(count, plan).resize(Math.max(plan.countWidth, bitsFor(plan.pulses)));
    const carries = (step: StepName): Bool => anyOf(sentIn(step).map((each) => round.eq(each)));
    const toAll = (bit: Bool): UInt => bit.asUInt().repeat(correct);
    const rarer = atLeast(heard, Math.ceil(correct / 2)).not();

    const register = registerMaker(powerUp);
    const proposers = withDomain(sampling, () => register(Lines, 'proposers'));
    const backed = withDomain(sampling, () => register(Bool, 'backed'));
    when(carries('trust'), () => proposers.set(heard));
    when(carries('announce'), () => backed.set(rarer));

    const isUnanimous = heard.andReduce().or(heard.eq(0));
    const candidateBit = heard.and(proposers).orReduce();
    const favoured = fromBits(
      proposers.bits().map((proposes, at, all) => proposes.and(atLeast(all.slice(0, at), faults).not())),
    );
    const [trustRound] = sentIn('trust');
    when(round.lt(trustRound), () => told.set(mux(isUnanimous, heard.not(), heard)))
      .elseWhen(carries('trust').or(carries('flag')), () => told.set(onesOf(Lines)))
      .elseWhen(round.le(trustRound + plan.width), () => told.set(mux(candidateBit, favoured, favoured.not())))
      .elseWhen(carries('announce'), () => told.set(toAll(rarer)))
      .elseWhen(carries('value'), () => told.set(toAll(backed)))
      .otherwise(() => told.set(fromBits(range(correct).map((at) => Bool.of(at < faults)))));
  });
}
