import {
  Bool,
  checkInteger,
  checkOptionNames,
  Input,
  Module,
  mux,
  Output,
  Reg,
  RegNext,
  UInt,
  type UIntType,
  when,
} from '@plesio/hdl-core';
import { risesOf, triggerOf, type TriggerOptions } from './events.js';

export interface StrobeDividerOptions<Width extends number> extends TriggerOptions {
  /** Of the input `ratio`. */
  readonly width?: Width;
}

/**
 * Passes every `ratio`-th event of `in`, as a strobe on `out` in the next cycle. The first is event number `ratio`
 * after reset, and a ratio of 0 acts as 1.
 *
 * The ratio may change at any time. If it falls below the events that are counted already, the next one is passed.
 */
export function StrobeDivider<Width extends number = 8>(options: StrobeDividerOptions<Width> = {}) {
  checkOptionNames('StrobeDivider', options, ['width', 'trigger']);
  const width = checkInteger('width', options.width ?? 8, { min: 1, max: 64 });
  const trigger = triggerOf(options);
  const Count: UIntType<Width> = UInt(width);

  return Module('StrobeDivider', { in: Input(Bool), ratio: Input(Count), out: Output(Bool) }, (io) => {
    const event = trigger === 'high' ? io.in : risesOf(io.in);
    // Counting from 1 keeps the adder out of the comparison.
    const ordinal = Reg(Count, { reset: 1 });
    const isDue = ordinal.ge(io.ratio);
    when(event, () => ordinal.set(mux(isDue, 1, ordinal.add(1))));
    io.out.set(RegNext(event.and(isDue), { reset: false, name: 'passed' }));
  });
}
