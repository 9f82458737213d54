import {
  Bool,
  checkOptionNames,
  type DataType,
  Domain,
  fire,
  Flipped,
  Module,
  Reg,
  Stream,
  type UIntType,
} from '@plesio/hdl-core';
import { type TalkerOptions, talkerSettings } from '../handshakes/options.js';
import { pair } from '../handshakes/pair.js';
import { typeOr } from '../payload.js';
import { bridgeResets } from '../resets/reset-bridge.js';
import { capture, hold, type TransferOptions } from './words.js';

export interface HandshakePushOptions<T extends DataType> extends TransferOptions<T>, TalkerOptions {}

/**
 * A stream between two unrelated clocks that costs two words of registers and no memory. Each word waits in the
 * talker's register while a handshake announces it. It is offered after listener edge `stages + 1`, and the rate is
 * that of the protocol: with two stages and equal clocks, a word every 11 to 13 cycles for `'four-phase'`, and every 5
 * or 6 for `'two-phase'`. While `pop` is stalled, the next word waits unacknowledged.
 *
 * The data wires must be faster than one period of the listener. For `'level-pulse'`, `gapCycles` must span two of its
 * periods. A reset of either side drops the words inside at once, and `ready` is low until it has ended.
 */
export function HandshakePush<T extends DataType = UIntType<8>>(options: HandshakePushOptions<T> = {}) {
  checkOptionNames('HandshakePush', options, ['type', 'protocol', 'stages', 'gapCycles']);
  const type = typeOr(options.type);
  const settings = talkerSettings(options);
  const ports = { talker: Domain({ push: Flipped(Stream(type)) }), listener: Domain({ pop: Stream(type) }) };

  return Module('HandshakePush', ports, ({ talker, listener }) => {
    const [talking, listening] = bridgeResets(talker, listener, { stages: settings.stages });
    const offering = Reg(Bool, { domain: listening, reset: false });
    const hasRoom = offering.not().or(listener.pop.ready);
    const link = pair(talking, listening, { ...settings, start: talker.push.valid, accept: hasRoom });

    talker.push.ready.set(link.ready);
    const held = hold(type, talker.push.data, fire(talker.push), talking);

    offering.set(link.pending.or(hasRoom.not()));
    listener.pop.valid.set(offering);
    listener.pop.data.set(capture(type, held, link.pending.and(hasRoom), listening).data);
  });
}
