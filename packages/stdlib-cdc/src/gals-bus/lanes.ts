// Between one channel and one receiver.
import type { Bool, Instance, UInt } from '@plesio/hdl-core';
import { andGate, type Kit, stateGate } from './kit.js';
import type { Receiver } from './receivers.js';

/** What a channel carries to the receivers. */
export interface Channel {
  /** One bit for each receiver. */
  readonly requests: UInt;
  readonly voted: UInt;
  /** One bit for each sender. */
  readonly from: UInt;
  readonly data: UInt;
}

export type PlacedLane = Instance<Receiver['ports']>['lanes'][number];
export type Answers = Readonly<Record<'acknowledge' | 'refuse', Bool>>;

/** Shows a receiver the word of a channel. Gives the request for it, for a word that is voted or one that is not. */
export function attach(lane: PlacedLane, channel: Channel, receiver: number, isVoted: boolean): Bool {
  lane.from.set(channel.from);
  lane.data.set(channel.data);
  return channel.requests.bit(receiver).and(channel.voted.orReduce().eq(isVoted));
}

/**
 * Lets go of a receiver as soon as it has answered, and keeps that answer for the sender. Otherwise two multicasts
 * could each hold the arbiter that the other is waiting for.
 */
export function decouple(name: string, kit: Kit, request: Bool, lane: PlacedLane): Answers {
  const kept = (suffix: string, answer: Bool): Bool =>
    stateGate(name + suffix, kit, { answer, request }, (own, self) => own.answer.or(self.and(own.request)));
  const answers = { acknowledge: kept('Accepted', lane.acknowledge), refuse: kept('Refused', lane.refuse) };
  lane.request.set(
    andGate(`${name}Request`, kit, { request, ...answers }, (own) =>
      own.request.and(own.acknowledge.or(own.refuse).not()),
    ),
  );
  return answers;
}
