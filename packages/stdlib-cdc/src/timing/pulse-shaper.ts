import { Bool, checkOptionNames, Input, Module, Output, RegNext, Wire } from '@plesio/hdl-core';
import { isOver } from '../logic/counter.js';
import { risesOf, triggerOf, type TriggerOptions } from './events.js';
import { type ClockedOptions, type Span, spanOption } from './spans.js';

export interface PulseShaperOptions extends ClockedOptions, TriggerOptions {
  /** Of each pulse: cycles, or with `clock` a time, which is rounded up. */
  readonly duration?: Span;
  /** The least distance between two events that are accepted, in the same form. */
  readonly holdOff?: Span;
}

/**
 * Turns each event on `in` into a pulse of a fixed length, and limits their rate. An event in cycle t is accepted if
 * the last accepted one was in cycle t - `holdOff` or earlier, and `out` is then high from t + 1 to t + `duration`. One
 * that is accepted during a pulse starts it again; the others are dropped. Reset ends the pulse and the hold-off.
 */
export function PulseShaper(options: PulseShaperOptions = {}) {
  checkOptionNames('PulseShaper', options, ['clock', 'duration', 'holdOff', 'trigger']);
  const duration = spanOption('duration', options.duration ?? 3, options, 1);
  const holdOff = spanOption('holdOff', options.holdOff ?? 0, options, 0);
  const trigger = triggerOf(options);

  return Module('PulseShaper', { in: Input(Bool), out: Output(Bool) }, (io) => {
    const event = trigger === 'high' ? io.in : risesOf(io.in);
    const accepted = Wire(Bool);
    accepted.set(event.and(isOver('holdOffLeft', accepted, holdOff)));
    const lasts = accepted.or(isOver('durationLeft', accepted, duration).not());
    io.out.set(RegNext(lasts, { reset: false, name: 'pulse' }));
  });
}
