// Joins the parts of one bus: islands, senders, the switch and receivers.
import {
  type AnySignal,
  Async,
  Bool,
  Bundle,
  connect,
  type DataType,
  declareSynchronous,
  delay,
  type Domain,
  Flipped,
  type Inside,
  type Instance,
  instance,
  log2Ceil,
  mux,
  pack,
  range,
  Stream,
  UInt,
  unpack,
  Vec,
  Wire,
  type WritableBool,
} from '@plesio/hdl-core';
import { declareFlushingReset } from '../clockless/contracts.js';
import { everyOf } from '../gals/cells.js';
import { islandDomain, IslandPins } from '../gals/channels.js';
import { PausibleClock } from '../gals/pausible-clock.js';
import { settlingOf } from '../gals/timing.js';
import { fromBits } from '../logic/bits.js';
import { selectOneHot } from '../logic/one-hot.js';
import { reduceTree } from '../logic/tree.js';
import { grantOne } from './arbiters.js';
import type { ChannelSelector } from './channel-selection.js';
import { andGate, bundled, IN, type Kit, orGate, switched } from './kit.js';
import { type Answers, attach, type Channel, decouple, type PlacedLane } from './lanes.js';
import type { BusPlan } from './plan.js';
import { PortReceiver, type Receiver, TableReceiver } from './receivers.js';
import { addresseesOf, BusSender, type Mediator, type Sender, traitsOf } from './sender.js';

export const receivingOf = <T extends DataType>({ senders, receivers }: BusPlan, type: T) =>
  Async(Vec(Stream(Bundle({ from: UInt(log2Ceil(senders.length)), data: type })), receivers.length));

export const busPortsOf = <T extends DataType>(plan: BusPlan, type: T) => ({
  reset: IN,
  islands: Async(Vec(IslandPins, plan.islands.length)),
  send: Async(Vec(Flipped(Stream(Bundle({ to: UInt(plan.addressWidth), data: type }))), plan.senders.length)),
  receive: receivingOf(plan, type),
});

type BusPins = Inside<ReturnType<typeof busPortsOf<DataType>>>;

/** The modules of a bus, built once for all its replicas. */
export interface Parts {
  readonly plan: BusPlan;
  readonly type: DataType;
  readonly senders: readonly Sender[];
  /** For each group. */
  readonly selectors: readonly ChannelSelector[];
  /** For each receiver: the channels that can reach it, and its port for words that are not voted. */
  readonly receivers: readonly { readonly channels: readonly number[]; readonly module?: Receiver }[];
}

export function partsOf(
  plan: BusPlan,
  type: DataType,
  channels: readonly number[],
  selectors: readonly ChannelSelector[],
  voting?: Mediator,
): Parts {
  const known = new Map<string, Sender>();
  const senders = plan.senders.map((_, sender) => {
    const traits = traitsOf(plan, sender);
    const key = JSON.stringify(traits);
    const module = known.get(key) ?? BusSender(plan, traits, traits.votes ? voting : undefined);
    known.set(key, module);
    return module;
  });
  const groupOfChannel = channels.flatMap((count, group) => range(count).map(() => group));
  const receivers = plan.receivers.map((receiver) => {
    const groups = new Set(receiver.from.map((sender) => plan.senders[sender].group));
    const near = range(groupOfChannel.length).filter((channel) => groups.has(groupOfChannel[channel]));
    const build = receiver.port === 'table' ? TableReceiver : PortReceiver;
    return { channels: near, module: receiver.port === 'none' ? undefined : build(plan, receiver, near.length) };
  });
  return { plan, type, senders, selectors, receivers };
}

interface Pause {
  readonly request: Bool;
  readonly grant: WritableBool;
}

/** One bus while it is being built. `finish` gives each island its clock, once all ports are known. */
export class Fabric {
  readonly kit: Kit;
  readonly domains: readonly Domain[];
  readonly senders: readonly Instance<Sender['ports']>[];
  readonly channels: Channel[] = [];
  /** For each island: the pauses that come once in a cycle at most, and those that the senders can repeat at will. */
  private readonly pauses: readonly { readonly own: Pause[]; readonly repeated: Pause[] }[];
  /** For each channel, the sender that has it, before the switch. */
  private readonly selects: UInt[] = [];

  constructor(
    private readonly parts: Parts,
    private readonly pins: Omit<BusPins, 'send'>,
  ) {
    const { plan } = parts;
    this.kit = { cells: plan.cells, reset: pins.reset };
    this.domains = pins.islands.map((island) => islandDomain(island));
    this.pauses = plan.islands.map(() => ({ own: [], repeated: [] }));
    this.senders = plan.senders.map(({ island }, index) => {
      const sender = instance(parts.senders[index], { domain: this.domains[island], name: `sender${index}` });
      this.pauses[island].own.push(sender.pause);
      return sender;
    });
    plan.groups.forEach((members, group) => this.placeChannels(members, group));
    this.placeReceivers();
  }

  feed(sender: number, { valid, ready, data }: BusPins['send'][number], voted: UInt): void {
    const { push } = this.senders[sender];
    push.valid.set(valid);
    push.data.to.set(data.to);
    push.data.voted.set(voted);
    push.data.data.set(pack(data.data));
    ready.set(push.ready);
  }

  /** Places a receiver behind a stream, and gives its lanes. Without a module that stream stays idle. */
  placeReceiver(
    name: string,
    index: number,
    module: Receiver | undefined,
    stream: BusPins['receive'][number],
  ): PlacedLane[] {
    const { plan, type } = this.parts;
    const { island, port } = plan.receivers[index];
    if (!module) {
      stream.valid.set(false);
      stream.data.from.set(0);
      stream.data.data.set(unpack(type, UInt(plan.width).of(0)));
      return [];
    }
    const { pop, pauses, lanes } = instance(module, { domain: this.domains[island], name });
    stream.valid.set(pop.valid);
    stream.data.from.set(pop.data.from);
    stream.data.data.set(unpack(type, pop.data.data));
    pop.ready.set(stream.ready);
    const canRepeat = module === this.parts.receivers[index].module && port !== 'demand';
    this.pauses[island][canRepeat ? 'repeated' : 'own'].push(...pauses);
    return [...lanes];
  }

  /** Carries the answers of all receivers on each channel back to the sender that has it. */
  answersFor(name: string, sender: number, answers: readonly UInt[]): UInt {
    const { multicast } = this.parts.plan;
    const heard = answers.map((word, channel) =>
      mux(this.selects[channel].bit(sender), multicast ? word : word.orReduce().asUInt(), 0),
    );
    return switched(
      `${name}${sender}`,
      this.kit,
      reduceTree<UInt>(heard, (low, high) => low.or(high)),
    );
  }

  finish(replica = 0): void {
    const { plan } = this.parts;
    const { reset, islands } = this.pins;
    // Reset reaches each gate directly, but has to run through the switches and their delay lines.
    declareFlushingReset(reset, settlingOf(plan.cells), 6 * plan.cells.switch.max);
    this.pauses.forEach(({ own, repeated }, island) => {
      const pauses = [...own, ...(repeated.length > 1 ? [this.inTurn(`turns${island}`, repeated)] : repeated)];
      const options = { ...plan.settings, ...plan.islands[island].replicas[replica], ports: pauses.length };
      const clock = instance(PausibleClock(options), { name: `clock${island}` });
      clock.reset.set(reset);
      connect(clock.island, islands[island]);
      pauses.forEach(({ request, grant }, port) => {
        clock.pause[port].request.set(request);
        grant.set(clock.pause[port].grant);
      });
    });
  }

  /** Senders that are refused try again, and their pauses could overlap for ever. Between two turns the clock gets in. */
  private inTurn(name: string, pauses: readonly Pause[]): Pause {
    const [grant, occupied] = ['Paused', 'Taken'].map((suffix) => Wire(Bool).named(name + suffix));
    const turns = grantOne(
      name,
      this.kit,
      pauses.map(({ request }) => request),
      occupied,
    );
    pauses.forEach((pause, at) => pause.grant.set(andGate(`${name}Pass${at}`, this.kit, [turns[at], grant], everyOf)));
    occupied.set(orGate(`${name}Occupied`, this.kit, [...turns, grant, ...pauses.map((pause) => pause.grant)]));
    return { request: orGate(`${name}Stop`, this.kit, turns), grant };
  }

  private placeChannels(members: readonly number[], group: number): void {
    const { kit, parts } = this;
    const senders = members.map((sender) => this.senders[sender]);
    const selector = instance(parts.selectors[group], { name: `selector${group}` });
    selector.reset.set(kit.reset);
    selector.urgent.set(fromBits(senders.map(({ packet }) => packet.voted.orReduce())));
    senders.forEach(({ bus }, at) => connect(bus, selector.claims[at]));
    const asking = fromBits(senders.map(({ request }) => request));

    for (const select of selector.selects) {
      const name = `channel${this.channels.length}`;
      const chosen = selectOneHot(
        select,
        senders.map(({ packet }) => packet),
      );
      const places = new Map(members.map((sender, at) => [sender, select.bit(at)]));
      const from = fromBits(this.senders.map((_, sender) => places.get(sender) ?? Bool.of(false)));
      const request = bundled(`${name}Request`, kit, select.and(asking).orReduce());
      const addressees = addresseesOf(parts.plan, switched(`${name}To`, kit, chosen.to));
      this.selects.push(from);
      this.channels.push({
        requests: delay(mux(request, addressees, 0), kit.cells.and.delay, { name: `${name}Requests` }),
        voted: switched(`${name}Voted`, kit, chosen.voted),
        from: switched(`${name}From`, kit, from),
        data: switched(`${name}Data`, kit, chosen.data),
      });
    }
  }

  private placeReceivers(): void {
    const lanesByChannel = this.parts.receivers.map(({ channels, module }, index) => {
      const lanes = this.placeReceiver(`receiver${index}`, index, module, this.pins.receive[index]);
      const answers = lanes.map((lane, at) => {
        const request = attach(lane, this.channels[channels[at]], index, false);
        if (this.parts.plan.multicast) return decouple(`lane${channels[at]}_${index}`, this.kit, request, lane);
        lane.request.set(request);
        return lane;
      });
      return new Map<number, Answers>(answers.map((own, at) => [channels[at], own]));
    });
    const [accepts, refusals] = (['acknowledge', 'refuse'] as const).map((kind) =>
      this.channels.map((_, channel) =>
        fromBits(lanesByChannel.map((lanes) => lanes.get(channel)?.[kind] ?? Bool.of(false))),
      ),
    );
    this.senders.forEach(({ accepted, refused }, sender) => {
      accepted.set(this.answersFor('accepted', sender, accepts));
      refused.set(this.answersFor('refused', sender, refusals));
    });
  }
}

/** Tells the crossing check and the testbench which island each stream belongs to. */
export function declareIslands(
  ports: readonly { readonly island: number }[],
  domains: readonly Domain[],
  streams: Iterable<AnySignal>,
): void {
  [...streams].forEach((stream, index) => declareSynchronous(domains[ports[index].island], stream));
}
