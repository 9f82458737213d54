// Decides which sender has which channel. Each equation is one gate, or it could glitch.
import {
  assertAlways,
  Async,
  Bool,
  delay,
  Flipped,
  Input,
  instance,
  Module,
  mux,
  Output,
  range,
  UInt,
  Vec,
  Wire,
  type WritableBool,
} from '@plesio/hdl-core';
import { constraint, type TickConstraint } from '../clockless/constraints.js';
import { GrantChannel } from '../gals/channels.js';
import { matched } from '../gals/timing.js';
import { fromBits } from '../logic/bits.js';
import { selectOneHot } from '../logic/one-hot.js';
import { reduceTree } from '../logic/tree.js';
import { arbiterCellOf, grantOne, shareServer } from './arbiters.js';
import {
  andGate,
  type BusCells,
  heldWord,
  IN,
  isAtMostOne,
  join,
  type Kit,
  orGate,
  OUT,
  stateGate,
  switched,
} from './kit.js';

const portsOf = (senders: number, channels: number) => ({
  reset: IN,
  claims: Async(Vec(Flipped(GrantChannel), senders)),
  /** Steady during a claim. */
  urgent: Async(Input(UInt(senders))),
  /** For each channel, the sender that has it, one-hot or zero. */
  selects: Async(Output(Vec(UInt(senders), channels))),
});

export type ChannelSelector = Module<ReturnType<typeof portsOf>>;

/** One channel, which a sender has for as long as it holds the arbiter. */
export const BusArbiter = (cells: BusCells, senders: number): ChannelSelector =>
  Module('BusArbiter', portsOf(senders, 1), ({ reset, claims, selects }) => {
    const kit = { cells, reset };
    const requests = claims.map(({ request }) => request);
    const grants = grantOne('tree', kit, requests, orGate('occupied', kit, selects[0].bits()));
    claims.forEach(({ grant }, sender) => grant.set(grants[sender]));
    selects[0].set(fromBits(grants));
    assertAlways(isAtMostOne(selects[0]), 'two senders are on one bus');
  });

/** Queues a claim, leaves the arbiter, and waits for a channel's offer. The last of its queues is the urgent one. */
function Adapter(cells: BusCells, queues: number) {
  const ports = {
    reset: IN,
    claim: Async(Flipped(GrantChannel)),
    urgent: IN,
    queues: Async(Vec(GrantChannel, queues)),
    offer: IN,
  };
  return Module('ChannelAdapter', ports, ({ reset, claim: { request, grant }, urgent, queues: all, offer }) => {
    const kit = { cells, reset };
    const stored = all.map((queue): Bool => queue.grant).reduce((any, one) => any.or(one));
    const queued = stateGate('queued', kit, { request, stored }, (own, self) => own.request.and(self).or(own.stored));
    all.forEach((queue, index) => {
      const needs = queues === 1 ? request : request.and(urgent.eq(index === 1));
      queue.request.set(andGate(`ask${index}`, kit, { needs, queued }, (own) => own.needs.and(own.queued.not())));
    });
    // It also holds while the offer stands, or a short transfer could end before the channel has heard of it.
    grant.set(
      stateGate('accept', kit, { offer, queued, stored }, (own, self) =>
        self.and(own.queued.or(own.offer)).or(own.offer.and(own.queued).and(own.stored.not())),
      ),
    );
  });
}

/** The end of a queue of senders. */
interface Head {
  readonly request: Bool;
  readonly acknowledge: WritableBool;
  readonly word: UInt;
}

interface Client {
  readonly request: Bool;
  readonly grant: WritableBool;
}

/** An arbiter, and behind it a pipeline of one-hot words with a spacer of zeros between two. */
function queueOf(name: string, kit: Kit, clients: readonly Client[], stages: number): Head {
  const [occupied, acknowledge] = ['Occupied', 'Taken'].map((suffix) => Wire(Bool).named(name + suffix));
  const requests = clients.map(({ request }) => request);
  const words = [grantOne(`${name}Tree`, kit, requests, occupied)];
  const full = range(stages).map((stage) => Wire(Bool).named(`${name}Full${stage}`));
  for (const stage of range(stages)) {
    const hasRoom = (full.at(stage + 1) ?? acknowledge).not();
    words.push(words[stage].map((bit, sender) => join(`${name}Stage${stage}_${sender}`, kit, [bit, hasRoom])));
    full[stage].set(orGate(`${name}Any${stage}`, kit, words[stage + 1]));
  }
  for (const word of words) assertAlways(isAtMostOne(fromBits(word)), 'a stage of the queue holds two senders');

  const stored = words.at(1) ?? words[0].map((bit, sender) => join(`${name}Direct${sender}`, kit, [bit, acknowledge]));
  clients.forEach(({ grant }, sender) => grant.set(stored[sender]));
  occupied.set(full.at(0) ?? orGate(`${name}AnyDirect`, kit, stored));
  const request = full.at(-1) ?? orGate(`${name}Any`, kit, words[0]);
  return { request, acknowledge, word: fromBits(words[stages]) };
}

/** The time for the next urgent word to reach the end of its queue, less that of the gates which hold the other back. */
const refillOf = ({ cElement, or, and }: BusCells): number => 2 * cElement.max + or.max - 2 * and.min + 1;

/** The ordinary queue competes only while a channel waits, and late, so it loses to every urgent word that is there. */
function byPriority(kit: Kit, ordinary: Head, urgent: Head, wanted: Bool): Head {
  const cell = instance(arbiterCellOf(kit.cells), { name: 'priority' });
  const { request } = ordinary;
  const isDue = andGate('due', kit, { wanted, taken: cell.server.grant }, (own) => own.wanted.and(own.taken.not()));
  const inputs = {
    request,
    isDue,
    hasWaited: matched(isDue, refillOf(kit.cells), 'patience'),
    won: cell.winner.bit(0),
  };
  cell.reset.set(kit.reset);
  cell.clients[0].request.set(
    andGate('compete', kit, inputs, (own) => own.request.and(own.isDue.and(own.hasWaited).or(own.won))),
  );
  cell.clients[1].request.set(urgent.request);
  [ordinary, urgent].forEach(({ acknowledge }, side) => acknowledge.set(cell.clients[side].grant));
  const word = switched('headWord', kit, selectOneHot(cell.winner, [ordinary.word, urgent.word]));
  const { switch: multiplexer, and, or, cElement } = kit.cells;
  const shortfall = multiplexer.max - and.min - or.min - cElement.min + 1;
  return { request: matched(cell.server.request, shortfall, 'headMargin'), acknowledge: cell.server.grant, word };
}

/** Shows the head of the queue to a channel that asks, and removes it when that has let go. */
function connector(kit: Kit, { request: present, acknowledge: taken }: Head, wanted: Bool): Bool {
  const shown = stateGate('shown', kit, { present, taken, wanted }, (own, self) =>
    own.present.and(own.wanted).or(self).and(own.taken.not()),
  );
  taken.set(
    stateGate('remove', kit, { shown, wanted, present }, (own, self) =>
      own.shown.and(own.wanted.not()).or(self.and(own.present.or(own.shown))),
    ),
  );
  return shown;
}

/** Fetches a sender from the queue, offers it the channel, and keeps it selected until it has finished. */
function Helper(cells: BusCells, senders: number) {
  const ports = {
    reset: IN,
    fetch: Async(GrantChannel),
    word: Async(Input(UInt(senders))),
    offer: OUT,
    accepted: IN,
    select: Async(Output(UInt(senders))),
  };
  return Module('ChannelHelper', ports, ({ reset, fetch, word, offer, accepted, select }) => {
    const [kit, shown] = [{ cells, reset }, fetch.grant];
    const loaded = stateGate('loaded', kit, { accepted, shown }, (own, self) =>
      own.shown.or(self).and(own.accepted.not()),
    );
    const valid = andGate('valid', kit, { shown, loaded, accepted }, (own) =>
      own.loaded.and(own.shown.not()).or(own.accepted),
    );
    fetch.request.set(andGate('ask', kit, { valid, loaded }, (own) => own.valid.or(own.loaded).not()));
    offer.set(andGate('offering', kit, { shown, loaded }, (own) => own.loaded.and(own.shown.not())));
    const open = shown.and(fetch.request);
    const reason = 'the head of the queue stays until the channel has withdrawn its request';
    const sender = heldWord('sender', kit, word, { open, steadyDuring: open, reason });
    select.set(delay(mux(valid, sender, 0), cells.and.delay, { name: 'selected' }));
  });
}

export interface Lending {
  readonly senders: number;
  readonly channels: number;
  readonly stages: number;
  /** Urgent claims have an arbiter and a pipeline of their own. */
  readonly hasPriority: boolean;
}

/** Lends channels to senders in the order of their claims, and arbitrates the next while transfers run. */
export function ChannelLender(cells: BusCells, { senders, channels, stages, hasPriority }: Lending): ChannelSelector {
  const [OneAdapter, OneHelper] = [Adapter(cells, hasPriority ? 2 : 1), Helper(cells, senders)];
  return Module('ChannelLender', portsOf(senders, channels), ({ reset, claims, urgent, selects }) => {
    const kit = { cells, reset };
    const adapters = range(senders).map((sender) => instance(OneAdapter, { name: `adapter${sender}` }));
    const helpers = range(channels).map((channel) => instance(OneHelper, { name: `helper${channel}` }));
    const queue = (name: string, index: number): Head => {
      const clients = adapters.map(({ queues }) => queues[index]);
      return queueOf(name, kit, clients, stages);
    };

    const shown = Wire(Bool).named('isShown');
    const fetches = helpers.map(({ fetch }) => fetch.request);
    const { request: wanted, grants } = shareServer('channelCell', kit, fetches, shown);
    const head = hasPriority ? byPriority(kit, queue('queue', 0), queue('urgentQueue', 1), wanted) : queue('queue', 0);
    shown.set(connector(kit, head, wanted));

    const offered = helpers.map(({ offer, select }) => mux(offer, select, 0));
    const offers = switched(
      'offers',
      kit,
      reduceTree<UInt>(offered, (low, high) => low.or(high)),
    );
    adapters.forEach((adapter, sender) => {
      adapter.reset.set(reset);
      adapter.urgent.set(urgent.bit(sender));
      adapter.offer.set(offers.bit(sender));
      adapter.claim.request.set(claims[sender].request);
      claims[sender].grant.set(adapter.claim.grant);
    });
    const accepting = fromBits(adapters.map(({ claim }) => claim.grant));
    let busy: UInt = UInt(senders).of(0);
    helpers.forEach((helper, channel) => {
      helper.reset.set(reset);
      helper.fetch.grant.set(grants[channel]);
      helper.word.set(head.word);
      helper.accepted.set(switched(`accepted${channel}`, kit, helper.select.and(accepting).orReduce()));
      selects[channel].set(helper.select);
      const isAlone = helper.select.and(busy).and(accepting).eq(0).and(isAtMostOne(helper.select));
      assertAlways(isAlone.or(reset), 'a channel has two senders, or a sender two channels');
      busy = busy.or(helper.select);
    });
  });
}

export function lendingConstraints(cells: BusCells, hasPriority: boolean): TickConstraint[] {
  const { and, or, cElement, mutex, latch, switch: multiplexer } = cells;
  const priority = constraint('priority', 'the delay of the ordinary queue has run out before the next round', [
    refillOf(cells),
    '<',
    3 * cElement.min + 2 * or.min + mutex.min + and.min,
  ]);
  return [
    constraint('latch', 'a channel has latched its sender before it lets go', [latch.max, '≤', cElement.min + and.min]),
    constraint('spacer', 'the arbiter knows that the queue has a word before it grants the next', [
      or.max,
      '<',
      2 * cElement.min + and.min,
    ]),
    constraint('release', 'a sender has left its channel before it accepts another', [
      multiplexer.max + 2 * and.max,
      '<',
      multiplexer.min + 6 * cElement.min + 3 * and.min,
    ]),
    ...(hasPriority ? [priority] : []),
  ];
}
