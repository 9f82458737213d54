import {
  assume,
  Bool,
  checkOptionNames,
  type DataType,
  Domain,
  exempt,
  Input,
  Module,
  Output,
  pack,
  Reg,
  RegNext,
  type UIntType,
  withDomain,
} from '@plesio/hdl-core';
import { tally } from '../handshakes/tally.js';
import { typeOr } from '../payload.js';
import { bridgeResets } from '../resets/reset-bridge.js';
import { carryPulse } from '../synchronizers/toggle.js';
import { hasElapsed, type TimedOptions, timedSettings } from './timer.js';
import { capture, hold, isAwake, Reply } from './words.js';

/**
 * Fetches words from a clock of known speed, with no acknowledgement. For each `start` that is taken, the listener
 * samples `data` at its edge `stages + 1`, in the cycle in which `taken` is high. The talker reads that word
 * `holdCycles` edges after the start, at which it can start again. `reply.valid` is then high for one cycle, and
 * `reply.data` stays until the next.
 *
 * `holdCycles` must span more than `stages + 1` periods of the listener, and a margin for the delay of the data and the
 * setup time of both sides; the default suits equal clocks. A word that is read too early is reported. A reset of
 * either side clears both: an open request gets no reply, and `ready` is low until both sides have left it.
 */
export function TimedPull<T extends DataType = UIntType<8>>(options: TimedOptions<T> = {}) {
  checkOptionNames('TimedPull', options, ['type', 'stages', 'holdCycles']);
  const type = typeOr(options.type);
  const { stages, holdCycles, contract } = timedSettings(options);
  const ports = {
    talker: Domain({ start: Input(Bool), ready: Output(Bool), reply: Reply(type) }),
    listener: Domain({ data: Input(type), taken: Output(Bool) }),
  };

  return Module('TimedPull', ports, ({ talker, listener }) => {
    const [talking, listening] = bridgeResets(talker, listener, { stages });
    const starts = talker.start.and(talker.ready);

    const taken = carryPulse('request', starts, talking, listening, { stages });
    const held = hold(type, listener.data, taken, listening);
    listener.taken.set(taken);

    withDomain(talking, () => {
      const elapsed = hasElapsed(starts, holdCycles, talking);
      const asking = Reg(Bool, { reset: false });
      asking.set(starts.or(elapsed.not()));
      talker.ready.set(isAwake(listening, talking, stages).and(elapsed));
      const reads = asking.and(elapsed);
      const reply = capture(type, held, reads, talking);
      talker.reply.set(reply);

      // The copy feeds only assertions and is never metastable, so it shows up a word that was torn.
      const copy = RegNext(pack(held));
      const isAnswered = tally('asked', starts, talking).eq(tally('answered', taken, listening));
      const holds = reads.implies(isAnswered).and(reply.valid.implies(pack(reply.data).eq(copy)));
      assume(holds, `a word was read before it was stable: ${contract}`);
      exempt('unsynchronized', {
        from: held,
        to: reply.data,
        reason: 'the talker waits holdCycles, by which time the listener has loaded the word',
        holds,
      });
    });
  });
}
