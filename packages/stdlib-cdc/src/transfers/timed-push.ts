import {
  Bool,
  checkOptionNames,
  type DataType,
  Domain,
  fire,
  Flipped,
  Module,
  Output,
  Stream,
  type UIntType,
} from '@plesio/hdl-core';
import { typeOr } from '../payload.js';
import { bridgeResets } from '../resets/reset-bridge.js';
import { hasElapsed, type TimedOptions, timedSettings } from './timer.js';
import { carryWord, isAwake } from './words.js';

/**
 * Sends words to a clock of known speed, with no acknowledgement: the talker takes one every `holdCycles` cycles. The
 * listener's `valid` is high for one cycle after its edge `stages + 1`, and `data` stays until the next word. The
 * listener cannot stall it.
 *
 * `holdCycles` must span more than `stages + 1` periods of the listener, and a margin for its setup time; the default
 * suits equal clocks. A word that is replaced too early is reported. A reset of either side drops the word in flight,
 * and `ready` is low until both sides have left it.
 */
export function TimedPush<T extends DataType = UIntType<8>>(options: TimedOptions<T> = {}) {
  checkOptionNames('TimedPush', options, ['type', 'stages', 'holdCycles']);
  const type = typeOr(options.type);
  const { stages, holdCycles, contract } = timedSettings(options);
  const ports = {
    talker: Domain({ push: Flipped(Stream(type)) }),
    listener: Domain({ valid: Output(Bool), data: Output(type) }),
  };

  return Module('TimedPush', ports, ({ talker, listener }) => {
    const [from, to] = bridgeResets(talker, listener, { stages });
    const starts = fire(talker.push);
    talker.push.ready.set(isAwake(to, from, stages).and(hasElapsed(starts, holdCycles, from)));

    const { valid, data } = carryWord(type, starts, talker.push.data, { from, to, stages, contract });
    listener.valid.set(valid);
    listener.data.set(data);
  });
}
