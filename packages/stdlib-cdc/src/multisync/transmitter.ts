import {
  Async,
  Bool,
  Bundle,
  checkOptionNames,
  clockOf,
  instance,
  Module,
  mux,
  Output,
  range,
  Reg,
  RegNext,
  styleOf,
  UInt,
  when,
} from '@plesio/hdl-core';
import { Encoder8b10b } from '../coding/encoder-8b10b.js';
import { fromBits } from '../logic/bits.js';
import { moduloCounter } from '../logic/counter.js';
import { ASYNC_RESET } from './ring-buffer.js';
import { lanesOf, type MultisyncLinkOptions, SLOT_TICKS, STARTUP_TICKS } from './settings.js';
import { CONTROL_BYTES, pushPort } from './symbols.js';

const Byte = UInt(8);

/**
 * The sending half of a `MultisyncLink`. `push` is ready in the cycles 2, 12, 22, … after reset, and a slot with no
 * offer carries the idle symbol. The code word is on `line.data` from two edges later, one bit at each tick.
 *
 * `line.clock` is this clock, and rises as the data changes. Route the two with equal delays. They may go to any number
 * of receivers.
 */
export function MultisyncTransmitter(options: Pick<MultisyncLinkOptions, 'lanes'> = {}) {
  checkOptionNames('MultisyncTransmitter', options, ['lanes']);
  const lanes = lanesOf(options);
  const ports = { push: pushPort(lanes), line: Bundle({ clock: Async(Output(Bool)), data: Output(UInt(lanes)) }) };
  const Encoder = Encoder8b10b();

  return Module(
    'MultisyncTransmitter',
    ports,
    ({ push, line }) => {
      const { value: phase } = moduloCounter(SLOT_TICKS, { name: 'phase' });
      const takes = phase.eq(STARTUP_TICKS);
      const loads = phase.eq(STARTUP_TICKS + 1);
      const { data, kind } = push.data;
      const isData = push.valid.and(kind.eq('data'));
      const mark = mux(kind.eq('start'), Byte.of(CONTROL_BYTES.start), CONTROL_BYTES.end);
      const control = mux(push.valid, mark, CONTROL_BYTES.idle);
      const isControl = RegNext(isData.not(), { enable: takes, reset: false });

      const rails = range(lanes).map((lane) => {
        const offered = mux(isData, data.slice(8 * lane + 7, 8 * lane), control);
        const encoder = instance(Encoder, { name: `encoder${lane}` });
        encoder.data.set(RegNext(offered, { enable: takes, reset: 0, name: `held${lane}` }));
        encoder.control.set(isControl);
        encoder.disparityIn.set(
          RegNext(encoder.disparityOut, { enable: loads, reset: false, name: `disparity${lane}` }),
        );
        const shifter = Reg(UInt(SLOT_TICKS), { reset: 0, name: `shifter${lane}` });
        when(loads, () => shifter.set(encoder.code)).otherwise(() => shifter.set(shifter.shr(1)));
        return shifter.bit(0);
      });

      push.ready.set(takes);
      line.data.set(fromBits(rails));
      line.clock.set(styleOf().edge === 'rising' ? clockOf() : clockOf().not());
    },
    ASYNC_RESET,
  );
}
