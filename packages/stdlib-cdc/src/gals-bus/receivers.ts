// The channels of a bus into a stream, through one port or a table.
import {
  Async,
  Bool,
  Bundle,
  fire,
  Input,
  type Inside,
  instance,
  log2Ceil,
  Module,
  Output,
  range,
  Reg,
  resetOf,
  Stream,
  UInt,
  Vec,
  Wire,
  type WritableBool,
  connect,
} from '@plesio/hdl-core';
import { everyOf } from '../gals/cells.js';
import { GrantChannel } from '../gals/channels.js';
import { DemandInputPort, PollInputPort } from '../gals/input-ports.js';
import { differ, flagLatch, PORT_DOMAIN, wordLatch } from '../gals/port-parts.js';
import { matched } from '../gals/timing.js';
import { fromBits } from '../logic/bits.js';
import { fromOneHot, selectOneHot } from '../logic/one-hot.js';
import { anyOf } from '../logic/tree.js';
import { PipelineStage } from '../streams/pipeline-stage.js';
import { StreamMerge } from '../streams/stream-merge.js';
import { grantOne } from './arbiters.js';
import { andGate, bundled, IN, join, type Kit, orGate, OUT, stateGate, switched } from './kit.js';
import type { BusPlan, ReceiverPlan } from './plan.js';

export const deliveryOf = ({ senders, width }: BusPlan) =>
  Bundle({ from: UInt(log2Ceil(senders.length)), data: UInt(width) });

export function receiverPorts(plan: BusPlan, lanes: number, pauses: number) {
  /** What one channel has for one receiver. `from` is one-hot. */
  const Lane = Bundle({
    request: Input(Bool),
    from: Input(UInt(plan.senders.length)),
    data: Input(UInt(plan.width)),
    acknowledge: Output(Bool),
    refuse: Output(Bool),
  });
  return { pop: Stream(deliveryOf(plan)), pauses: Async(Vec(GrantChannel, pauses)), lanes: Async(Vec(Lane, lanes)) };
}

export type Receiver = Module<ReturnType<typeof receiverPorts>>;
export type ReceiverPins = Inside<ReturnType<typeof receiverPorts>>;
export type Lane = ReceiverPins['lanes'][number];

function toggleOn(name: string, event: Bool, reset: boolean): Bool {
  const toggle = Reg(Bool, { reset, name });
  toggle.set(toggle.xor(event));
  return toggle;
}

/** The enable of a demand port, which orders a word in each cycle in which the island is ready and has none. */
export function orderOnDemand({ valid, ready }: ReceiverPins['pop']): Bool {
  const full = toggleOn('full', ready, false);
  valid.set(full);
  return toggleOn('enable', ready.and(full.not()), false);
}

interface Inlet {
  readonly request: WritableBool;
  readonly acknowledge: Bool;
  readonly refuse: Bool;
}

/** Joins several lanes to one port, and gives the select of its multiplexer. That is zero between two transfers. */
function mergeLanes(kit: Kit, lanes: readonly Lane[], port: Inlet, isContended: boolean): UInt {
  // The word must stay until the port's request has fallen.
  const claims = lanes.map(({ request }, lane) =>
    stateGate(`claim${lane}`, kit, { request, passed: port.request }, (own, self) =>
      own.request.or(self.and(own.passed)),
    ),
  );
  const occupied = Wire(Bool).named('isOccupied');
  const turns = isContended ? grantOne('lanes', kit, claims, occupied) : claims;
  const answers = lanes.flatMap(({ acknowledge, refuse }, lane) => {
    acknowledge.set(join(`accept${lane}`, kit, [turns[lane], port.acknowledge]));
    refuse.set(join(`decline${lane}`, kit, [turns[lane], port.refuse]));
    return [acknowledge, refuse];
  });
  occupied.set(isContended ? orGate('occupied', kit, [...turns, ...answers]) : false);
  port.request.set(bundled('request', kit, anyOf(lanes.map(({ request }, lane) => request.and(turns[lane])))));
  return fromBits(turns);
}

/** One demand or poll port for all senders. */
export function PortReceiver(plan: BusPlan, { port: kind, from, island }: ReceiverPlan, count: number): Receiver {
  const Delivery = deliveryOf(plan);
  const settings = { ...plan.settings, type: Delivery, refusal: true, clock: plan.islands[island].quickest } as const;
  const Port = kind === 'demand' ? DemandInputPort(settings) : PollInputPort(settings);

  const body = ({ pop, pauses, lanes }: ReceiverPins): void => {
    const kit = { cells: plan.cells, reset: resetOf() };
    const port = instance(Port, { name: 'port' });
    connect(port.pause, pauses[0]);
    pop.data.set(port.data);
    if (kind === 'demand') port.enable.set(orderOnDemand(pop));
    else {
      // The end of reset orders the first word.
      port.enable.set(toggleOn('enable', fire(pop), true));
      pop.valid.set(port.busy.or(kit.reset).not());
    }

    const { request, acknowledge, data } = port.channel;
    const words = lanes.map((lane) => Delivery.of({ from: fromOneHot(lane.from), data: lane.data }));
    if (count > 1) {
      const select = mergeLanes(kit, [...lanes], { request, acknowledge, refuse: port.refuse }, from.length > 1);
      return data.set(switched('chosen', kit, selectOneHot(select, words)));
    }
    request.set(lanes[0].request);
    data.set(words[0]);
    lanes[0].acknowledge.set(acknowledge);
    lanes[0].refuse.set(port.refuse);
  };
  return Module('BusReceiver', receiverPorts(plan, count, 1), body, PORT_DOMAIN);
}

/** A latch for one sender's word. Its request comes only while the clock is paused. */
function TableEntry({ cells, width }: BusPlan, overwrites: boolean) {
  const ports = { pop: Stream(UInt(width)), request: IN, data: Async(Input(UInt(width))), accept: OUT, refuse: OUT };
  const body = ({ pop, request, data, accept, refuse }: Inside<typeof ports>): void => {
    const [kit, { valid }] = [{ cells, reset: resetOf() }, pop];
    const write = stateGate('write', kit, { request, valid }, (own, self) =>
      overwrites ? own.request : own.request.and(self.or(own.valid.not())),
    );
    const taken = toggleOn('taken', fire(pop), false);
    const guard = { cells, grant: write };
    valid.set(differ('filled', cells, flagLatch('stored', guard, taken.not(), write), taken));
    pop.data.set(wordLatch(guard, data, write));
    // An entry that is valid already does not show when it has been written.
    const written = matched(write, overwrites ? cells.latch.max : 0, 'written');
    accept.set(andGate('accepting', kit, [valid, written], everyOf));
    refuse.set(overwrites ? false : andGate('refusing', kit, [valid, write.not(), request], everyOf));
  };
  return Module('TableEntry', ports, body, PORT_DOMAIN);
}

interface Entry {
  readonly valid: Bool;
  readonly ready: WritableBool;
  readonly data: UInt;
}

/** Takes the entries of these senders in turn, into a register that no later word can change. */
export function drain(plan: BusPlan, pop: ReceiverPins['pop'], from: readonly number[], entries: readonly Entry[]) {
  const type = deliveryOf(plan);
  const merge = instance(StreamMerge({ type, inputs: entries.length }), { name: 'merge' });
  const stage = instance(PipelineStage({ type, cut: 'forward' }), { name: 'stage' });
  entries.forEach(({ valid, ready, data }, index) => {
    merge.push[index].valid.set(valid);
    merge.push[index].data.set(type.of({ from: from[index], data }));
    ready.set(merge.push[index].ready);
  });
  connect(merge.pop, stage.push);
  connect(stage.pop, pop);
}

/** A pause for each channel, and an entry for each sender. */
export function TableReceiver(plan: BusPlan, { from, overwrite }: ReceiverPlan, count: number): Receiver {
  const [Consumed, Overwritten] = [false, true].map((overwrites) => TableEntry(plan, overwrites));

  const body = ({ pop, pauses, lanes }: ReceiverPins): void => {
    const kit = { cells: plan.cells, reset: resetOf() };
    const admitted = lanes.map(({ request }, lane) =>
      andGate(`admit${lane}`, kit, [request, pauses[lane].grant], everyOf),
    );
    const words = lanes.map(({ data }): UInt => data);
    const entries = from.map((sender) => {
      const entry = instance(overwrite.includes(sender) ? Overwritten : Consumed, { name: `entry${sender}` });
      const select = fromBits(lanes.map((lane) => lane.from.bit(sender)));
      entry.request.set(bundled(`request${sender}`, kit, select.and(fromBits(admitted)).orReduce()));
      entry.data.set(switched(`word${sender}`, kit, selectOneHot(select, words)));
      return entry;
    });

    for (const index of range(count)) {
      const [lane, { request: stop, grant: paused }] = [lanes[index], pauses[index]];
      const [accepted, refused] = (['accept', 'refuse'] as const).map((kind) => {
        const answers = entries.map((entry, at) => entry[kind].and(lane.from.bit(from[at])));
        return switched(`${kind}${index}`, kit, anyOf(answers));
      });
      // The pause lasts until the entry is closed again, and the answer until the pause is over.
      stop.set(orGate(`stop${index}`, kit, [lane.request, accepted, refused]));
      const held = (name: string, answer: Bool): Bool =>
        stateGate(name, kit, { answer, paused }, (own, self) => own.answer.or(self.and(own.paused)));
      lane.acknowledge.set(held(`accepted${index}`, accepted));
      lane.refuse.set(held(`refused${index}`, refused));
    }
    drain(
      plan,
      pop,
      from,
      entries.map((entry) => entry.pop),
    );
  };
  return Module('TableReceiver', receiverPorts(plan, count, count), body, PORT_DOMAIN);
}
