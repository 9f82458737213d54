// What a replicated sender does besides: it starts with the others, and ends on their vote.
import { type Bool, instance } from '@plesio/hdl-core';
import { TickDifferenceCounter } from '../clockless/tick-difference-counter.js';
import { arbitrate, everyOf, someOf } from '../gals/cells.js';
import { matched } from '../gals/timing.js';
import { fromBits } from '../logic/bits.js';
import { andGate, type Kit, orGate, stateGate } from './kit.js';
import { allAnswered, type Mediator, type SenderPins } from './sender.js';
import type { WatchdogVoter } from './voters.js';

export type Voter = ReturnType<typeof WatchdogVoter>;

export function vote(name: string, { reset }: Kit, module: Voter, votes: readonly Bool[]): Bool {
  const voter = instance(module, { name });
  voter.reset.set(reset);
  voter.in.set(fromBits(votes));
  return voter.out;
}

/** Rises when all of `conditions` hold, and stays for as long as `lasts`. */
export const latched = (name: string, kit: Kit, lasts: Bool, conditions: readonly Bool[]): Bool =>
  stateGate(name, kit, [lasts, ...conditions], ([still, ...own], self) => still.and(self.or(everyOf(own))));

/** Decides whether to send a word, or to skip it since both other replicas have finished it. */
function catchUp(kit: Kit, pins: SenderPins, wants: Bool, agreed: Bool, words: number): [sends: Bool, skips: Bool] {
  const { announce, announcements } = pins;
  const { cElement, and } = kit.cells;
  const stages = 2 * words;
  const Counter = TickDifferenceCounter({ remoteStages: stages, cElementDelay: cElement.delay, flagDelay: and.delay });
  const ahead = [1, 2].map((peer) => {
    const counter = instance(Counter, { name: `lead${peer}` });
    counter.reset.set(kit.reset);
    counter.localTick.set(announce);
    counter.remoteTick.set(announcements.bit(peer));
    return counter.grOdd;
  });
  // Both edges of the announcement wait for the counters.
  const counted = matched(announce, (stages + 5) * cElement.max + and.max, 'counted');
  announce.set(
    stateGate('announcing', kit, { wants, counted }, (own, self) =>
      own.wants.and(own.counted.not()).or(self.and(own.wants.or(own.counted.not()))),
    ),
  );
  const isDue = latched('due', kit, announce, [counted, agreed]);
  return arbitrate('choice', kit.cells, isDue, latched('behind', kit, announce, ahead));
}

export function votingMediator(Start: Voter, Completion: Voter, lag: number): Mediator {
  return (kit, pins, { pause, bus, request, addressed, answered, isPolling }) => {
    const isVoted = pins.packet.voted.asBool();
    const agreed = vote('startVoter', kit, Start, pins.announcements.bits());
    const wants = andGate('wants', kit, [bus, isVoted], everyOf);
    if (lag === 0) pins.announce.set(wants);
    const [sends, ...skips] = lag > 0 ? catchUp(kit, pins, wants, agreed, lag) : [latched('due', kit, wants, [agreed])];
    pins.bus.request.set(
      andGate('claim', kit, { bus, isVoted, sends }, (own) => own.bus.and(own.isVoted.not()).or(own.sends)),
    );

    const heard = pins.acknowledges.map((word, replica) => allAnswered(`heard${replica}`, kit, addressed, word));
    const completed = vote('completionVoter', kit, Completion, heard);
    // A poll port waits from the first answer on, which brings its replicas in step.
    const early = isPolling ? [latched('early', kit, request, [someOf(heard), isVoted])] : [];
    pins.pause.request.set(isPolling ? orGate('stop', kit, [pause, ...early]) : pause);
    const loopedBack = skips.map((skip) => skip.and(request));
    return {
      grant: skips.length > 0 ? orGate('granted', kit, [pins.bus.grant, ...skips]) : pins.bus.grant,
      acknowledge: orGate('acknowledged', kit, [answered, completed, ...loopedBack]),
    };
  };
}
