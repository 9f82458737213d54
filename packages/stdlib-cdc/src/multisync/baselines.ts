import {
  Bool,
  checkOptionNames,
  type DataType,
  delay,
  delayRangeOf,
  type DelaySpan,
  Domain,
  fire,
  Flipped,
  Input,
  instance,
  Module,
  Output,
  pack,
  RegNext,
  Stream,
  type UInt,
  type UIntType,
  unpack,
} from '@plesio/hdl-core';
import { HandshakeListener } from '../handshakes/listener.js';
import { stagesOf } from '../handshakes/options.js';
import { HandshakeTalker } from '../handshakes/talker.js';
import { typeOr } from '../payload.js';
import { bridgeResets } from '../resets/reset-bridge.js';
import { synchronize } from '../synchronizers/synchronizer.js';
import { capture, hold, Reply } from '../transfers/words.js';

export interface BaselineCrossingOptions {
  /** Of each synchronizer. */
  readonly stages?: number;
  /** Of each wire between the two sides, in simulation. By default none. */
  readonly wireDelay?: DelaySpan;
}

export interface HandshakeCrossingOptions<T extends DataType> extends BaselineCrossingOptions {
  readonly type?: T;
}

const BASELINE_OPTIONS = ['stages', 'wireDelay'];

function wireOf({ wireDelay }: BaselineCrossingOptions): (signal: Bool | UInt, name: string) => UInt {
  if (wireDelay === undefined) return (signal) => pack(signal);
  delayRangeOf(wireDelay, 'wireDelay');
  return (signal, name) => delay(pack(signal), wireDelay, { name });
}

/**
 * A baseline for `MultisyncRingBuffer`: one bit at every tick, from a register through a `Synchronizer`. It shows after
 * `stages` edges, and one more for each period of the wire's delay. Unless the clocks are equal and keep their phase,
 * bits are lost or repeated.
 */
export function FeedforwardCrossing(options: BaselineCrossingOptions = {}) {
  checkOptionNames('FeedforwardCrossing', options, BASELINE_OPTIONS);
  const [stages, wire] = [stagesOf(options), wireOf(options)];
  const ports = { write: Domain({ data: Input(Bool) }), read: Domain({ data: Output(Bool) }) };

  return Module('FeedforwardCrossing', ports, ({ write, read }) => {
    const sent = RegNext(write.data, { domain: write, reset: false });
    const line = wire(sent, 'dataWire').asBool();
    read.data.set(synchronize(line, { domain: read, stages }));
  });
}

/**
 * A baseline for `MultisyncRingBuffer` that loses nothing between any clocks: each word waits for a two-phase handshake
 * over two wires with a synchronizer each. With equal clocks and no wire delay, that is one word in 5 or 6 ticks.
 * `read.word.valid` is high for one cycle, after edge `stages` + 1. For a receiver that may stall, use a `HandshakePush`.
 */
export function HandshakeCrossing<T extends DataType = UIntType<8>>(options: HandshakeCrossingOptions<T> = {}) {
  checkOptionNames('HandshakeCrossing', options, ['type', ...BASELINE_OPTIONS]);
  const type = typeOr(options.type);
  const [stages, wire] = [stagesOf(options), wireOf(options)];
  const ports = { write: Domain({ push: Flipped(Stream(type)) }), read: Domain({ word: Reply(type) }) };

  return Module('HandshakeCrossing', ports, ({ write, read }) => {
    const [writing, reading] = bridgeResets(write, read, { stages });
    const talker = instance(HandshakeTalker({ protocol: 'two-phase', stages }), { domain: writing });
    const listener = instance(HandshakeListener({ protocol: 'two-phase', stages }), { domain: reading });
    talker.start.set(write.push.valid);
    write.push.ready.set(talker.ready);
    listener.request.set(wire(talker.request, 'requestWire').asBool());
    talker.acknowledge.set(wire(listener.acknowledge, 'acknowledgeWire').asBool());

    const held = hold(type, write.push.data, fire(write.push), writing);
    const { valid, data } = capture(type, unpack(type, wire(pack(held), 'dataWire')), listener.pulse, reading);
    read.word.valid.set(valid);
    read.word.data.set(data);
  });
}
