import {
  bitsFor,
  Bool,
  checkOptionNames,
  Module,
  mux,
  Output,
  Reg,
  UInt,
  type UIntType,
  Vec,
  when,
  Wire,
} from '@plesio/hdl-core';
import { moduloCounter } from '../logic/index.js';
import { planRounds, ROUND_OPTIONS, type RoundOptions, type RoundPlan } from './round-plan.js';

const largest = (values: readonly number[]): number => values.reduce((most, value) => Math.max(most, value), 0);
const typeFor = (...values: readonly number[]): UIntType => UInt(Math.max(1, bitsFor(largest(values))));
const lookUp = (type: UIntType, table: readonly number[], index: UInt): UInt =>
  Vec(type, table.length).of(table).at(index);

const indexTypeOf = ({ rounds }: RoundPlan): UIntType => typeFor(largest(rounds.map(({ messages }) => messages - 1)));
const pauseOf = ({ paddingSlots, slotTicks }: RoundPlan): number => (paddingSlots + 1) * slotTicks;
const waitTypeOf = (plan: RoundPlan, first: number): UIntType => typeFor(first, pauseOf(plan) - 1);

/** The slots in use, from cycle `first` on. Sending and receiving are this same pattern, the latency apart. */
function usedSlots(name: string, plan: RoundPlan, first: number) {
  const ticksLeft = Reg(waitTypeOf(plan, first), { reset: first, name: `${name}Wait` });
  const index = Reg(indexTypeOf(plan), { reset: 0, name: `${name}Number` });
  const strobe = ticksLeft.eq(0);
  const endsRound = Wire(Bool).named(`${name}EndsRound`);
  const round = moduloCounter(plan.rounds.length, { step: endsRound, name: `${name}Round` });
  const lastIndices = plan.rounds.map(({ messages }) => messages - 1);
  endsRound.set(strobe.and(index.eq(lookUp(indexTypeOf(plan), lastIndices, round.value))));

  const next = mux(strobe, mux(endsRound, pauseOf(plan) - 1, plan.slotTicks - 1), ticksLeft.sub(1));
  ticksLeft.set(next);
  when(strobe, () => index.set(mux(endsRound, 0, index.add(1))));
  return { ticksLeft, strobe, index, endsRound, isNext: next.eq(0) };
}

/**
 * Cuts local time into rounds that are long enough for the messages of every correct node to arrive, and says when to
 * send and when to sample each. It has no input, so no faulty node can disturb it. `planRounds` gives the same cycles.
 *
 * `roundTick` is 0 after reset and then the round's number, from 1. `roundStart` is high in a round's first cycle.
 * `sendStrobe` and `messageStrobe` mark the cycles in which message `sendIndex` leaves and `messageIndex` arrives, and
 * `lastMessage` the last arrival of a round. `messageTick` toggles as each arrival's cycle begins. `ticksToRound` and
 * `ticksToMessage` count down, and are 0 in the cycle of their event.
 */
export function LockstepRoundGenerator(options: RoundOptions = {}) {
  checkOptionNames('LockstepRoundGenerator', options, ROUND_OPTIONS);
  const plan = planRounds(options);
  const [{ start, firstMessage }] = plan.rounds;
  const reloads = plan.rounds.map(({ ticks }) => ticks - 1);
  const [Round, RoundWait] = [typeFor(plan.rounds.length), typeFor(start, largest(reloads))];
  const ports = {
    roundTick: Output(Round),
    roundStart: Output(Bool),
    ticksToRound: Output(RoundWait),
    sendStrobe: Output(Bool),
    sendIndex: Output(indexTypeOf(plan)),
    messageTick: Output(Bool),
    messageStrobe: Output(Bool),
    messageIndex: Output(indexTypeOf(plan)),
    lastMessage: Output(Bool),
    ticksToMessage: Output(waitTypeOf(plan, firstMessage)),
  };

  return Module('LockstepRoundGenerator', ports, (io) => {
    const round = Reg(Round, { reset: 0 });
    const roundWait = Reg(RoundWait, { reset: start });
    const nextWait = mux(roundWait.eq(0), lookUp(RoundWait, [0, ...reloads], round), roundWait.sub(1));
    roundWait.set(nextWait);
    when(nextWait.eq(0), () => round.set(mux(round.eq(plan.rounds.length), 1, round.add(1))));
    io.roundTick.set(round);
    io.roundStart.set(roundWait.eq(0));
    io.ticksToRound.set(roundWait);

    const sending = usedSlots('send', plan, start);
    io.sendStrobe.set(sending.strobe);
    io.sendIndex.set(sending.index);

    const arriving = usedSlots('message', plan, firstMessage);
    const toggle = Reg(Bool, { reset: false });
    toggle.set(toggle.xor(arriving.isNext));
    io.messageTick.set(toggle);
    io.messageStrobe.set(arriving.strobe);
    io.messageIndex.set(arriving.index);
    io.lastMessage.set(arriving.endsRound);
    io.ticksToMessage.set(arriving.ticksLeft);
  });
}
