// A stream into a bus: an output port, and the island's logic that tries again after a refusal.
import {
  assert,
  Async,
  bitsFor,
  Bool,
  Bundle,
  fire,
  Flipped,
  Input,
  type Inside,
  instance,
  Module,
  mux,
  Output,
  Reg,
  resetOf,
  Stream,
  UInt,
  Vec,
  when,
  Wire,
  zeroOf,
} from '@plesio/hdl-core';
import { everyOf, someOf } from '../gals/cells.js';
import { GrantChannel } from '../gals/channels.js';
import { DemandOutputPort, PollOutputPort } from '../gals/output-ports.js';
import { launchSkewOf, PAUSE, PORT_DOMAIN, wordLatch } from '../gals/port-parts.js';
import { matched } from '../gals/timing.js';
import { fromBits } from '../logic/bits.js';
import { toOneHot } from '../logic/one-hot.js';
import { andGate, type Kit, OUT, stateGate } from './kit.js';
import { type BusPlan, canVote, REPLICAS } from './plan.js';

export const packetOf = ({ addressWidth, isReplicated, width }: BusPlan) =>
  Bundle({ to: UInt(addressWidth), voted: UInt(isReplicated ? 1 : 0), data: UInt(width) });

/** Without multicast, the answers of all receivers share a wire. */
export const answerWidthOf = ({ multicast, receivers }: BusPlan): number => (multicast ? receivers.length : 1);

export const addresseesOf = ({ multicast, receivers }: BusPlan, to: UInt): UInt =>
  multicast ? to : toOneHot(to, receivers.length);

function portsOf(plan: BusPlan, replicas: number) {
  const Answers = UInt(answerWidthOf(plan));
  return {
    push: Flipped(Stream(packetOf(plan))),
    pause: PAUSE,
    bus: Async(GrantChannel),
    request: OUT,
    packet: Async(Output(packetOf(plan))),
    accepted: Async(Input(Answers)),
    refused: Async(Input(Answers)),
    /** High while it has a voted word. It hears the same from each replica, its own first. */
    announce: OUT,
    announcements: Async(Input(UInt(replicas))),
    acknowledges: Async(Input(Vec(Answers, replicas))),
  };
}

export type Sender = Module<ReturnType<typeof portsOf>>;
export type SenderPins = Inside<ReturnType<typeof portsOf>>;

/** What the output port asks for. */
export interface Asked {
  readonly pause: Bool;
  readonly bus: Bool;
  readonly request: Bool;
  /** One bit for each answer that it must wait for. */
  readonly addressed: UInt;
  /** All of them have accepted or refused. */
  readonly answered: Bool;
  readonly isPolling: boolean;
}

/** Stands between the output port and the bus. It sets the pins `pause.request`, `bus.request` and `announce`. */
export type Mediator = (kit: Kit, pins: SenderPins, asked: Asked) => { grant: Bool; acknowledge: Bool };

/** Rises when all who are addressed have answered, and falls when all answers have. */
export const allAnswered = (name: string, kit: Kit, addressed: UInt, answers: UInt): Bool =>
  stateGate(name, kit, [...answers.bits(), ...addressed.bits()], (own, self) => {
    const [given, due] = [own.slice(0, answers.width), own.slice(answers.width)];
    return someOf(given).and(self.or(everyOf(given.map((answer, index) => answer.or(due[index].not())))));
  });

/** With `keeps`, the claim outlasts the port's. That may fall only in a cycle in which the port rests. */
function plainMediator(keeps: Bool | undefined): Mediator {
  return (kit, { pause, bus, announce }, { pause: stops, bus: asks, answered }) => {
    pause.request.set(stops);
    announce.set(false);
    if (!keeps) {
      bus.request.set(asks);
      return { grant: bus.grant, acknowledge: answered };
    }
    bus.request.set(
      stateGate('keep', kit, { asks, keeps, granted: bus.grant }, (own, self) =>
        own.asks.and(own.granted.not()).or(self.and(own.asks.or(own.keeps))),
      ),
    );
    return { grant: andGate('lend', kit, [asks, bus.request, bus.grant], everyOf), acknowledge: answered };
  };
}

/** Says when a word may start. A burst ends with a cycle of rest, at its limit, a gap or a refusal. */
function paceOf(burst: number, busy: Bool, isRefused: Bool, starts: Bool): { may: Bool; owes: Bool; keeps?: Bool } {
  if (burst === 1) return { may: busy.not(), owes: isRefused };
  const keeps = Reg(Bool, { reset: false, name: 'keeps' });
  const owed = Reg(Bool, { reset: false, name: 'owed' });
  const sent = Reg(UInt(bitsFor(burst)), { reset: 0, name: 'sent' });
  const owes = isRefused.or(owed);
  keeps.set(starts.or(keeps.and(busy)));
  owed.set(owes.and(starts.not()));
  when(starts, () => sent.set(mux(keeps, sent.add(1), 1)));
  return { may: busy.or(keeps.and(isRefused.or(sent.eq(burst)))).not(), owes, keeps };
}

/** All that makes one sender differ from another, so that those which are alike share a module. */
export function traitsOf(plan: BusPlan, sender: number) {
  const { island, port, burst } = plan.senders[sender];
  const listeners = (kind: 'port' | 'voted'): boolean[] =>
    plan.receivers.map((receiver) => receiver[kind] !== 'none' && receiver.from.includes(sender));
  const clock = plan.islands[island].quickest;
  return { port, burst, clock, plain: listeners('port'), voted: listeners('voted'), votes: canVote(plan, sender) };
}

export function BusSender(plan: BusPlan, traits: ReturnType<typeof traitsOf>, voting?: Mediator): Sender {
  const { cells, multicast } = plan;
  const isPolling = traits.port === 'poll';
  const settings = { ...plan.settings, type: UInt(0), onBus: true } as const;
  const Port = isPolling ? PollOutputPort(settings) : DemandOutputPort({ ...settings, clock: traits.clock });
  const maskOf = (flags: readonly boolean[]): UInt => fromBits(flags.map((flag) => Bool.of(flag)));

  const body = (pins: SenderPins): void => {
    const { push, accepted, refused } = pins;
    const kit = { cells, reset: resetOf() };
    const port = instance(Port, { name: 'port' });
    const { request, acknowledge } = port.channel;
    const { grant: paused } = pins.pause;
    const refusers = wordLatch({ cells, grant: paused }, refused, acknowledge.and(paused).and(request));

    const enable = Reg(Bool, { reset: false, name: 'enable' });
    const held = Reg(packetOf(plan), { reset: zeroOf(packetOf(plan)), name: 'held' });
    const starts = Wire(Bool).named('starts');
    const isRefused = port.done.and(refusers.orReduce());
    const { may, owes, keeps } = paceOf(traits.burst, port.busy, isRefused, starts);
    push.ready.set(may.and(owes.or(kit.reset).not()));
    starts.set(may.and(owes.or(push.valid)));
    enable.set(enable.xor(starts));
    if (multicast) when(isRefused, () => held.to.set(refusers));
    when(fire(push), () => {
      held.set(push.data);
      const addressees = addresseesOf(plan, push.data.to);
      const listeners = mux(push.data.voted.orReduce(), maskOf(traits.voted), maskOf(traits.plain));
      const isHeard = addressees.ne(0).and(addressees.and(listeners.not()).eq(0));
      assert(isHeard, 'a word must go to receivers that take it from this sender, but its address is ', push.data.to);
    });

    const addressed = multicast ? held.to : UInt(1).of(1);
    const answered = allAnswered('answered', kit, addressed, accepted.or(refused));
    // The flag of a voted word steers the claim, and comes from another flip-flop.
    const head = plan.isReplicated ? launchSkewOf(cells) - cells.xor.min - cells.or.min : 0;
    const bus = matched(port.bus.request, head, 'claimMargin');
    const asked = { pause: port.pause.request, bus, request, addressed, answered, isPolling };
    const given = (voting ?? plainMediator(keeps))(kit, pins, asked);
    port.enable.set(enable);
    port.data.set(0);
    port.pause.grant.set(paused);
    port.bus.grant.set(given.grant);
    acknowledge.set(given.acknowledge);
    pins.request.set(request);
    pins.packet.set(held);
  };
  return Module('BusSender', portsOf(plan, voting ? REPLICAS : 0), body, PORT_DOMAIN);
}
