// The channels of three replicas into one stream of voted words.
import {
  Bool,
  connect,
  currentDomain,
  delay,
  exempt,
  instance,
  Module,
  pack,
  range,
  resetOf,
  UInt,
  Wire,
  type WritableBool,
} from '@plesio/hdl-core';
import { TransitionPipeline } from '../clockless/transition-pipeline.js';
import { arbitrate, behindLatch, clearedGate, everyOf, islandLatch } from '../gals/cells.js';
import { stopConstraint } from '../gals/clock-plan.js';
import { DemandInputPort } from '../gals/input-ports.js';
import { PORT_DOMAIN } from '../gals/port-parts.js';
import { receivingPortOf } from '../gals/port-styles.js';
import { checkTiming, matched } from '../gals/timing.js';
import { fromBits } from '../logic/bits.js';
import { selectOneHot } from '../logic/one-hot.js';
import { anyOf } from '../logic/tree.js';
import { AbortablePort } from './abortable-port.js';
import { andGate, bundled, heldWord, join, type Kit, stateGate, switched } from './kit.js';
import { type BusPlan, type ReceiverPlan, REPLICAS } from './plan.js';
import { drain, type Lane, orderOnDemand, type Receiver, type ReceiverPins, receiverPorts } from './receivers.js';
import { latched, vote, type Voter } from './voted-sender.js';
import { majorityOf } from './voters.js';

export interface Voting {
  /** Of each replica. */
  readonly channels: number;
  readonly catchUp: number;
  readonly RequestVoter: Voter;
  /** It waits as long as the request voter for a request to end, since a table has no other. */
  readonly DataVoter: Voter;
}

/** What one replica sends. */
interface Copy {
  readonly request: Bool;
  readonly data: UInt;
  /** One for each of its channels. */
  readonly acknowledges: readonly Bool[];
}

/** Keeps the words that a late receiver has missed. Only one that its sender still offers is acknowledged. */
function buffered(name: string, kit: Kit, copy: Copy, asking: readonly Bool[], answer: Bool, words: number): Copy {
  const options = { stages: 2 * words, delay: kit.cells.cElement.delay, overflow: 'allow' } as const;
  const pipeline = instance(TransitionPipeline(options), { name: `${name}Buffer` });
  const stages = [...pipeline.stage];
  const request = stages[stages.length - 1];
  const taken = join(`${name}Taken`, kit, [request, answer]);
  pipeline.reset.set(kit.reset);
  pipeline.in.set(copy.request);
  pipeline.acknowledge.set(taken);
  const data = stages.reduce((word, isFull, stage) => {
    // Only the assertion reads this. A word may change together with its request.
    const before = stage === 0 ? copy.request : stages[stage - 1];
    const isOffered = before.and(delay(before, '1fs', { name: `${name}Offered${stage}` }));
    const holding = { open: isFull.not(), steadyDuring: isOffered.and(isFull.not()) };
    return heldWord(`${name}Word${stage}`, kit, word, {
      ...holding,
      reason: 'a word holds until the next stage has it',
    });
  }, copy.data);
  const acknowledges = asking.map((asks, channel) =>
    stateGate(`${name}Accept${channel}`, kit, [asks, taken, ...stages], (own, self) =>
      everyOf(own).or(self.and(own[0].or(own[1]))),
    ),
  );
  return { request, data, acknowledges };
}

/** An acknowledge lasts until `answer` has fallen, so no healthy sender goes on before this receiver has finished. */
function copiesOf(name: string, kit: Kit, voting: Voting, lanes: readonly Lane[], asks: Bool[], answer: Bool): Copy[] {
  const { channels, catchUp } = voting;
  return range(REPLICAS).map((replica) => {
    const own = `${name}${replica}`;
    const asking = asks.slice(replica * channels, (replica + 1) * channels);
    const words = lanes.slice(replica * channels, (replica + 1) * channels).map(({ data }): UInt => data);
    const request = bundled(`${own}Request`, kit, anyOf(asking));
    const data = switched(`${own}Data`, kit, selectOneHot(fromBits(asking), words));
    if (catchUp > 0) return buffered(own, kit, { request, data, acknowledges: [] }, asking, answer, catchUp);
    const acknowledges = asking.map((each, channel) => join(`${own}Accept${channel}`, kit, [each, answer]));
    return { request, data, acknowledges };
  });
}

function answerLanes(lanes: readonly Lane[], entries: readonly (readonly Copy[])[]): void {
  const all = entries.map((copies) => copies.flatMap(({ acknowledges }) => acknowledges));
  lanes.forEach(({ acknowledge, refuse }, lane) => {
    acknowledge.set(anyOf(all.map((acknowledges) => acknowledges[lane])));
    refuse.set(false);
  });
}

/** The ports of a receiver that stops its clock. It gives for each copy when that may be latched. */
type Ports = (kit: Kit, pins: ReceiverPins, handshake: Handshake) => Bool[];

interface Handshake {
  readonly enable: Bool;
  readonly requests: readonly Bool[];
  /** The vote on the requests, and that on the copies that are `valid`. */
  readonly requested: Bool;
  readonly stored: Bool;
  readonly valid: readonly Bool[];
}

function onePort(plan: BusPlan, { island }: ReceiverPlan): Ports {
  const Port = DemandInputPort({ ...plan.settings, type: UInt(0), clock: plan.islands[island].quickest });
  return (kit, { pauses }, { enable, requests, requested }) => {
    const port = instance(Port, { name: 'port' });
    connect(port.pause, pauses[0]);
    port.enable.set(enable);
    port.channel.request.set(requested);
    port.channel.data.set(0);
    return requests.map((request, replica) => latched(`take${replica}`, kit, port.channel.acknowledge, [request]));
  };
}

function portForEach(plan: BusPlan, { island }: ReceiverPlan): Ports {
  checkTiming('TmrGalsBus', plan.settings, [stopConstraint(plan.islands[island].quickest, plan.cells)]);
  const Port = AbortablePort(plan.cells);
  return (kit, { pauses }, { enable, requests, requested, stored, valid }) =>
    requests.map((request, replica) => {
      const port = instance(Port, { name: `port${replica}` });
      const passes = latched(`pass${replica}`, kit, requested, [request, pauses[replica].grant]);
      const isMissing = andGate(`missing${replica}`, kit, [requested, stored, valid[replica].not()], everyOf);
      const [inTime, tooLate] = arbitrate(`choice${replica}`, kit.cells, passes, isMissing);
      connect(port.pause, pauses[replica]);
      port.enable.set(enable);
      port.request.set(inTime);
      port.abort.set(tooLate);
      return port.acknowledge;
    });
}

/** For one sender. The clock stands from the order of a word until all three requests, or two and a timeout, have ended. */
function StoppingReceiver(plan: BusPlan, receiver: ReceiverPlan, voting: Voting): Receiver {
  const { cells } = plan;
  const isSeparate = receiver.voted === 'separate';
  const placePorts = (isSeparate ? portForEach : onePort)(plan, receiver);

  const body = (pins: ReceiverPins): void => {
    const [kit, lanes] = [{ cells, reset: resetOf() }, [...pins.lanes]];
    const valid: WritableBool[] = range(REPLICAS).map((replica) => Wire(Bool).named(`valid${replica}`));
    const stored = vote('dataVoter', kit, voting.DataVoter, valid);
    const copies = copiesOf(
      'copy',
      kit,
      voting,
      lanes,
      lanes.map(({ request }) => request),
      stored,
    );
    const requests = copies.map(({ request }) => request);
    const requested = vote('requestVoter', kit, voting.RequestVoter, requests);
    const taking = placePorts(kit, pins, { enable: orderOnDemand(pins.pop), requests, requested, stored, valid });

    const words = copies.map(({ data }, replica) => {
      const written = matched(taking[replica], cells.latch.max, `written${replica}`);
      valid[replica].set(clearedGate(`kept${replica}`, cells.and, kit.reset, [taking[replica], written], everyOf));
      if (data.width === 0) return data;
      const open = taking[replica].and(valid[replica].or(stored).not());
      const latch = islandLatch(`word${replica}`, currentDomain(), data, open);
      const reason = "the copies of a word are latched while the island's clock is paused";
      exempt('unsynchronized', { to: latch, reason, holds: taking[replica].not() });
      return behindLatch(`word${replica}`, cells, latch);
    });
    pins.pop.data.from.set(receiver.from[0]);
    pins.pop.data.data.set(majorityOf(words));
    answerLanes(lanes, [copies]);
  };
  const ports = receiverPorts(plan, REPLICAS * voting.channels, isSeparate ? REPLICAS : 1);
  return Module('VotedReceiver', ports, body, PORT_DOMAIN);
}

/** A voter and a poll port for each sender. The vote comes before the pause, so no single replica can touch the clock. */
function VotedTable(plan: BusPlan, { from, island }: ReceiverPlan, voting: Voting): Receiver {
  const { cells, senders, width } = plan;
  const Port = receivingPortOf('poll', { ...plan.settings, type: UInt(width) }, plan.islands[island].quickest);

  const body = ({ pop, pauses, lanes: all }: ReceiverPins): void => {
    const [kit, lanes] = [{ cells, reset: resetOf() }, [...all]];
    const entries = from.map((sender, index) => {
      const port = instance(Port, { name: `entry${sender}` });
      const { request, acknowledge, data } = port.channel;
      const address = UInt(senders.length).of(1n << BigInt(sender));
      const asks = lanes.map((lane) => lane.request.and(lane.from.eq(address)));
      const copies = copiesOf(`copy${sender}_`, kit, voting, lanes, asks, acknowledge);
      request.set(
        vote(
          `dataVoter${sender}`,
          kit,
          voting.DataVoter,
          copies.map((copy) => copy.request),
        ),
      );
      const word = majorityOf(copies.map((copy) => copy.data));
      const holding = { open: request.not(), steadyDuring: request.and(acknowledge.not()) };
      data.set(
        heldWord(`word${sender}`, kit, word, { ...holding, reason: 'two replicas hold a word until it is taken' }),
      );
      connect(port.pause, pauses[index]);
      return { copies, stream: { valid: port.pop.valid, ready: port.pop.ready, data: pack(port.pop.data) } };
    });
    answerLanes(
      lanes,
      entries.map(({ copies }) => copies),
    );
    drain(
      plan,
      pop,
      from,
      entries.map(({ stream }) => stream),
    );
  };
  return Module('VotedTable', receiverPorts(plan, REPLICAS * voting.channels, from.length), body, PORT_DOMAIN);
}

export function VotedReceiver(plan: BusPlan, receiver: ReceiverPlan, voting: Voting): Receiver | undefined {
  if (receiver.voted === 'none') return undefined;
  return (receiver.voted === 'table' ? VotedTable : StoppingReceiver)(plan, receiver, voting);
}
