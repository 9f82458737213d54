import {
  Bool,
  checkChoice,
  checkOptionNames,
  type DataType,
  Domain,
  fire,
  Flipped,
  Input,
  Module,
  Output,
  Stream,
  type UIntType,
} from '@plesio/hdl-core';
import { stagesOf } from '../handshakes/options.js';
import { pair } from '../handshakes/pair.js';
import { typeOr } from '../payload.js';
import { bridgeResets } from '../resets/reset-bridge.js';
import { capture, hold, Reply, type TransferOptions } from './words.js';

export interface HandshakePullOptions<T extends DataType> extends TransferOptions<T> {
  readonly protocol?: 'four-phase' | 'two-phase';
}

/**
 * Fetches one word from another clock for each `start` that is taken, at any ratio. The listener's `push` is ready
 * only while a request is open, so the word is never older than the request; tie its `valid` high to sample a value.
 * The word comes back with the acknowledgement. `reply.valid` is high for one cycle, after talker edge `stages + 1`
 * from the one that took the word, and `reply.data` stays until the next. The rate is that of the protocol.
 *
 * The data wires must be faster than one period of the talker. A reset of either side clears both at once, and an open
 * request then gets no reply.
 */
export function HandshakePull<T extends DataType = UIntType<8>>(options: HandshakePullOptions<T> = {}) {
  checkOptionNames('HandshakePull', options, ['type', 'protocol', 'stages']);
  const type = typeOr(options.type);
  const protocol = checkChoice('protocol', options.protocol ?? 'four-phase', ['four-phase', 'two-phase']);
  const stages = stagesOf(options);
  const ports = {
    talker: Domain({ start: Input(Bool), ready: Output(Bool), reply: Reply(type) }),
    listener: Domain({ push: Flipped(Stream(type)) }),
  };

  return Module('HandshakePull', ports, ({ talker, listener }) => {
    const [talking, listening] = bridgeResets(talker, listener, { stages });
    const link = pair(talking, listening, { protocol, stages, start: talker.start, accept: listener.push.valid });

    listener.push.ready.set(link.pending);
    const held = hold(type, listener.push.data, fire(listener.push), listening);

    talker.ready.set(link.ready);
    talker.reply.set(capture(type, held, link.done, talking));
  });
}
