import {
  Async,
  Bool,
  checkOptionNames,
  connect,
  type DataType,
  declareSynchronous,
  type DelaySpan,
  delay,
  delayRangeOf,
  Flipped,
  Input,
  type Instance,
  instance,
  Module,
  Output,
  pack,
  Stream,
  type UIntType,
  unpack,
} from '@plesio/hdl-core';
import { declareFlushingReset } from '../clockless/contracts.js';
import { typeOr } from '../payload.js';
import { type FourPhaseChannelType, islandDomain, IslandPins } from './channels.js';
import { DataDrivenInputPort, DataDrivenOutputPort } from './data-driven-ports.js';
import { MullerFifo } from './muller-fifo.js';
import { PausibleClock } from './pausible-clock.js';
import { PausibleInputPort, PausibleOutputPort, type PausiblePortOptions } from './pausible-ports.js';
import { type GalsPortOptions, PORT_OPTIONS } from './port-parts.js';
import type { ReceivingPort, SendingPort } from './stream-ports.js';
import { StretchableInputPort, StretchableOutputPort } from './stretchable-ports.js';
import { cellsOf, matched, periodOf, settlingOf } from './timing.js';

export interface GalsLinkOptions<T extends DataType> extends GalsPortOptions<T> {
  /** The shortest periods, or frequencies. */
  readonly producerPeriod?: string;
  readonly consumerPeriod?: string;
  /** Of the `MullerFifo` between the two. */
  readonly stages?: number;
  /** Of each wire between the producer and the FIFO. */
  readonly wireDelay?: DelaySpan;
}

export interface PausibleLinkOptions<T extends DataType> extends GalsLinkOptions<T>, PausiblePortOptions<T> {}

const LINK_OPTIONS = [...PORT_OPTIONS, 'producerPeriod', 'consumerPeriod', 'stages', 'wireDelay'];
const ISLANDS = { reset: Async(Input(Bool)), producer: Async(IslandPins), consumer: Async(IslandPins) };

type Ends<T extends DataType> = Instance<{
  from: FourPhaseChannelType<T>;
  to: ReturnType<typeof Flipped<FourPhaseChannelType<T>>>;
}>;

/** Checks the options, and gives what places the wires and the FIFO. */
function planChannel<T extends DataType>(options: GalsLinkOptions<T>): (reset: Bool, ends: Ends<T>) => void {
  const { stages, timing, unchecked, wireDelay = '0ps' } = options;
  for (const name of ['producerPeriod', 'consumerPeriod'] as const) periodOf(options[name], name);
  const [type, wire] = [typeOr(options.type), delayRangeOf(wireDelay, 'wireDelay')];
  const Fifo = MullerFifo({ type, stages, timing, unchecked });
  return (reset, { from, to }) => {
    declareFlushingReset(reset, 2 * wire.max, settlingOf(cellsOf(timing)));
    const fifo = instance(Fifo, { name: 'fifo' });
    fifo.reset.set(reset);
    connect(fifo.pop, to);
    if (wire.max === 0) return connect(from, fifo.push);
    const request = delay(from.request, wireDelay, { name: 'requestWire' });
    fifo.push.request.set(matched(request, wire.max - wire.min, 'bundling'));
    fifo.push.data.set(unpack(type, delay(pack(from.data), wireDelay, { name: 'dataWires' })));
    from.acknowledge.set(delay(fifo.push.acknowledge, wireDelay, { name: 'acknowledgeWire' }));
  };
}

function streamLink<T extends DataType>(
  name: string,
  options: GalsLinkOptions<T>,
  Sender: SendingPort<T>,
  Receiver: ReceivingPort<T>,
) {
  const { timing, unchecked } = options;
  const placeChannel = planChannel(options);
  const [ProducerClock, ConsumerClock] = [options.producerPeriod, options.consumerPeriod].map((period) =>
    PausibleClock({ period, variant: 'basic', timing, unchecked }),
  );
  const stream = Stream(typeOr(options.type));

  return Module(name, { ...ISLANDS, push: Async(Flipped(stream)), pop: Async(stream) }, (io) => {
    const [producer, consumer] = (['producer', 'consumer'] as const).map((side) => {
      const clock = instance(side === 'producer' ? ProducerClock : ConsumerClock, { name: `${side}Clock` });
      clock.reset.set(io.reset);
      connect(clock.island, io[side]);
      return { pause: clock.pause[0], domain: islandDomain(clock.island) };
    });
    const sender = instance(Sender, { domain: producer.domain, name: 'sender' });
    const receiver = instance(Receiver, { domain: consumer.domain, name: 'receiver' });
    connect(sender.pause, producer.pause);
    connect(receiver.pause, consumer.pause);
    connect(io.push, sender.push);
    connect(receiver.pop, io.pop);
    declareSynchronous(producer.domain, io.push);
    declareSynchronous(consumer.domain, io.pop);
    placeChannel(io.reset, { from: sender.channel, to: receiver.channel });
  });
}

/**
 * A stream between two islands, with both their clocks: a `PausibleOutputPort`, a `MullerFifo` and a
 * `PausibleInputPort`. `push` belongs to `islandDomain(link.producer)`, and `pop` to `islandDomain(link.consumer)`.
 * Neither island ever stops, and a word takes at least `2 × ackStages` cycles of each.
 */
export function PausibleLink<T extends DataType = UIntType<8>>(options: PausibleLinkOptions<T> = {}) {
  checkOptionNames('PausibleLink', options, [...LINK_OPTIONS, 'ackStages']);
  const { type, ackStages, timing, unchecked } = options;
  const port = { type, ackStages, timing, unchecked };
  return streamLink('PausibleLink', options, PausibleOutputPort(port), PausibleInputPort(port));
}

/** Like `PausibleLink`, with stretchable ports. A word can move in every cycle, and a full FIFO can stop the producer. */
export function StretchableLink<T extends DataType = UIntType<8>>(options: GalsLinkOptions<T> = {}) {
  checkOptionNames('StretchableLink', options, LINK_OPTIONS);
  const { type, timing, unchecked } = options;
  const port = { type, timing, unchecked };
  return streamLink('StretchableLink', options, StretchableOutputPort(port), StretchableInputPort(port));
}

/** Like `PausibleLink`, with data-driven ports. Each edge of the producer takes `sent`, and each of the consumer has one word in `received`. */
export function DataDrivenLink<T extends DataType = UIntType<8>>(options: GalsLinkOptions<T> = {}) {
  checkOptionNames('DataDrivenLink', options, LINK_OPTIONS);
  const { timing, unchecked } = options;
  const type = typeOr(options.type);
  const placeChannel = planChannel(options);
  const Sender = DataDrivenOutputPort({ type, period: options.producerPeriod, timing, unchecked });
  const Receiver = DataDrivenInputPort({ type, period: options.consumerPeriod, timing, unchecked });

  return Module('DataDrivenLink', { ...ISLANDS, sent: Async(Input(type)), received: Async(Output(type)) }, (io) => {
    const sender = instance(Sender, { name: 'sender' });
    const receiver = instance(Receiver, { name: 'receiver' });
    sender.reset.set(io.reset);
    receiver.reset.set(io.reset);
    connect(sender.island, io.producer);
    connect(receiver.island, io.consumer);
    sender.data.set(io.sent);
    io.received.set(receiver.words[0]);
    placeChannel(io.reset, { from: sender.channel, to: receiver.channels[0] });
  });
}
