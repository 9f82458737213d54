import {
  Async,
  Bool,
  Bundle,
  checkInteger,
  checkOptionNames,
  connect,
  type DataType,
  Flipped,
  Input,
  type Inside,
  instance,
  log2Ceil,
  Module,
  Output,
  range,
  refuseOption,
  Stream,
  UInt,
  type UIntType,
  Vec,
} from '@plesio/hdl-core';
import { constraint } from '../clockless/constraints.js';
import { islandDomain, IslandPins } from '../gals/channels.js';
import { checkTiming, timeOf } from '../gals/timing.js';
import { fromBits } from '../logic/bits.js';
import { typeOr } from '../payload.js';
import { stagesOf } from './buses.js';
import { ChannelLender, lendingConstraints } from './channel-selection.js';
import { declareIslands, Fabric, type Parts, partsOf } from './fabric.js';
import { IN } from './kit.js';
import { attach } from './lanes.js';
import type { TmrGalsBusOptions } from './options.js';
import { BUS_OPTIONS, busConstraints, type BusPlan, canVote, planBus, REPLICAS } from './plan.js';
import type { Receiver } from './receivers.js';
import { planTimeouts, type TimeoutPlan, type Traffic } from './tmr-timeouts.js';
import { VotedReceiver } from './voted-receivers.js';
import { type Voter, votingMediator } from './voted-sender.js';
import { WatchdogVoter } from './voters.js';

const TMR_OPTIONS = [...BUS_OPTIONS, 'channels', 'stages', 'concurrent', 'skew', 'timeouts', 'tick', 'catchUp'];

function sideOf<T extends DataType>({ islands, senders, receivers, addressWidth }: BusPlan, type: T) {
  const Packet = Bundle({ to: UInt(addressWidth), voted: Bool, data: type });
  const Deliveries = Vec(Stream(Bundle({ from: UInt(log2Ceil(senders.length)), data: type })), receivers.length);
  return Bundle({
    islands: Vec(IslandPins, islands.length),
    send: Vec(Flipped(Stream(Packet)), senders.length),
    receive: Deliveries,
    receiveVoted: Deliveries,
  });
}

/** All that leaves a replica or enters it. Lists of replicas begin with its own, so that the three are alike. */
function replicaPorts({ plan, type }: Parts, channels: number) {
  const [Senders, Receivers] = [UInt(plan.senders.length), UInt(plan.receivers.length)];
  const Channel = Bundle({ requests: Receivers, voted: UInt(1), from: Senders, data: UInt(plan.width) });
  const Broadcast = Bundle({ announcements: Senders, channels: Vec(Channel, channels) });
  const Acknowledges = Vec(Vec(Receivers, channels), REPLICAS);
  return {
    reset: IN,
    side: Async(sideOf(plan, type)),
    said: Async(Output(Broadcast)),
    heard: Async(Input(Vec(Broadcast, REPLICAS))),
    answers: Async(Output(Acknowledges)),
    answered: Async(Input(Acknowledges)),
  };
}

function Replica(parts: Parts, voted: readonly (Receiver | undefined)[], channels: number, replica: number) {
  const body = ({ reset, side, said, heard, answers, answered }: Inside<ReturnType<typeof replicaPorts>>): void => {
    const fabric = new Fabric(parts, { reset, islands: side.islands, receive: side.receive });
    fabric.senders.forEach((sender, index) => {
      fabric.feed(index, side.send[index], side.send[index].data.voted.asUInt());
      const peers = range(sender.announcements.width);
      sender.announcements.set(fromBits(peers.map((peer) => heard[peer].announcements.bit(index))));
      for (const peer of peers)
        sender.acknowledges[peer].set(fabric.answersFor(`acknowledged${peer}_`, index, [...answered[peer]]));
    });
    said.announcements.set(fromBits(fabric.senders.map(({ announce }) => announce)));
    fabric.channels.forEach((channel, index) => said.channels[index].set(channel));

    const sources = heard.map((peer) => [...peer.channels]).flat();
    const lanes = voted.map((module, index) => {
      const own = fabric.placeReceiver(`voted${index}`, index, module, side.receiveVoted[index]);
      own.forEach((lane, at) => lane.request.set(attach(lane, sources[at], index, true)));
      return own;
    });
    answers
      .map((peer) => [...peer])
      .flat()
      .forEach((word, at) => word.set(fromBits(lanes.map((own) => own.at(at)?.acknowledge ?? Bool.of(false)))));
    fabric.finish(replica);
  };
  return Module('TmrBusReplica', replicaPorts(parts, channels), body);
}

export function planTmrBus(owner: string, options: TmrGalsBusOptions<DataType>): [BusPlan, Traffic, TimeoutPlan] {
  checkOptionNames(owner, options, TMR_OPTIONS);
  const plan = planBus(options, true);
  const senders = plan.senders.length;
  const voters = range(senders).filter((sender) => canVote(plan, sender)).length;
  if (voters === 0) refuseOption('No receiver takes voted words.', 'Without them, use a MultiChannelGalsBus.');
  const concurrent = checkInteger('concurrent', options.concurrent ?? voters, { min: 1, max: voters });
  const hasBestEffort = plan.receivers.some(({ port }) => port !== 'none');
  // With one more, voted words that wait cannot shut the others out.
  const channels = options.channels ?? Math.min(senders, concurrent + Number(hasBestEffort));
  const traffic = {
    senders,
    concurrent,
    channels: checkInteger('channels', channels, { min: 1, max: senders }),
    stages: stagesOf(options.stages),
    catchUp: checkInteger('catchUp', options.catchUp ?? 0, { max: 64 }),
    hasBestEffort,
    hasTable: plan.receivers.some(({ voted }) => voted === 'table'),
  };
  return [plan, traffic, planTimeouts(plan.cells, traffic, options)];
}

/**
 * Three replicas of a `MultiChannelGalsBus` and of its islands, with no common clock and no common voter (Dür,
 * "Fault-Tolerant GALS Architecture based on Pausable Clocking"). When the replicas of a sender each send a word with
 * `voted`, its bitwise majority comes out at `receiveVoted[to]` of every replica. Demand ports on both ends then go on
 * within a period of each other. Other words stay in their replica, come out at `receive[to]`, and give way.
 *
 * Two replicas get every voted word whatever the third does, if it shows both the same. A bad wire between two counts
 * against the one at which it ends. A replica that is later than `skew` allows counts as the fault. `tmrBusTiming` gives
 * the timeouts, and what a dead replica costs. A voted word keeps its channel until it is taken, so there must be a
 * channel for each that is under way.
 */
export function TmrGalsBus<T extends DataType = UIntType<8>>(options: TmrGalsBusOptions<T> = {}) {
  const [plan, traffic, { timeouts, constraints }] = planTmrBus('TmrGalsBus', options);
  const { senders, channels, stages, concurrent, catchUp } = traffic;
  const { latch, cElement } = plan.cells;
  const buffering = constraint('buffer', 'a missed word keeps up with its request', [latch.max, '≤', cElement.min]);
  checkTiming('TmrGalsBus', options, [
    constraint('channels', 'each voted word has a channel', [concurrent, '≤', channels], 'channels'),
    ...constraints,
    ...busConstraints(plan),
    ...lendingConstraints(plan.cells, traffic.hasBestEffort),
    ...(catchUp > 0 ? [buffering] : []),
  ]);

  const voter = (rise: number, fall: number): Voter =>
    WatchdogVoter({ ...plan.settings, tick: options.tick, timeout: { rise: timeOf(rise), fall: timeOf(fall) } });
  const { start, request, data, completion, release, rest } = timeouts;
  const voting = { channels, catchUp, RequestVoter: voter(request, release), DataVoter: voter(data, release) };
  const voted = plan.receivers.map((receiver) => VotedReceiver(plan, receiver, voting));
  const Lender = ChannelLender(plan.cells, { senders, channels, stages, hasPriority: traffic.hasBestEffort });
  const type = typeOr(options.type);
  const parts = partsOf(
    plan,
    type,
    [channels],
    [Lender],
    votingMediator(voter(start, 0), voter(completion, rest), catchUp),
  );
  const First = Replica(parts, voted, channels, 0);
  const isLikeFirst = (replica: number): boolean =>
    plan.islands.every(({ replicas }) => replicas[replica].period === replicas[0].period);
  const modules = range(REPLICAS).map((at) => (isLikeFirst(at) ? First : Replica(parts, voted, channels, at)));

  const body = (io: Inside<ReturnType<typeof portsOf<DataType>>>): void => {
    const placed = modules.map((module, at) => instance(module, { name: `replica${at}`, keep: true }));
    placed.forEach((replica, at) => {
      const side = io.replicas[at];
      replica.reset.set(io.reset);
      connect(replica.side, side);
      for (const distance of range(REPLICAS)) {
        const peer = placed[(at + distance) % REPLICAS];
        replica.heard[distance].set(peer.said);
        replica.answered[distance].set(peer.answers[(REPLICAS - distance) % REPLICAS]);
      }
      const domains = side.islands.map((island) => islandDomain(island));
      declareIslands(plan.senders, domains, side.send);
      declareIslands(plan.receivers, domains, side.receive);
      declareIslands(plan.receivers, domains, side.receiveVoted);
    });
  };
  return Module('TmrGalsBus', portsOf(plan, type), body);
}

const portsOf = <T extends DataType>(plan: BusPlan, type: T) => ({
  reset: IN,
  replicas: Async(Vec(sideOf(plan, type), REPLICAS)),
});
