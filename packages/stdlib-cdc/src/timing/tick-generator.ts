import {
  Bool,
  checkInteger,
  checkOptionNames,
  Module,
  Output,
  parsePeriod,
  refuseOption,
  RegNext,
} from '@plesio/hdl-core';
import { moduloCounter } from '../logic/counter.js';
import { type ClockedOptions, periodsIn, type Span, spanOption, wholeOf } from './spans.js';

export interface TickGeneratorOptions extends ClockedOptions {
  /** Of each tick: cycles, or a time. It must be less than a microsecond. */
  readonly duration?: Span;
  /** For simulation: `second` ticks every `floor(1000 / speedUp)` milliseconds. */
  readonly speedUp?: number;
}

/**
 * Ticks once in each microsecond, millisecond and second, from a clock of a whole number of megahertz. The first tick
 * of each comes one whole period after reset, and ticks that coincide rise together. In a domain without a reset they
 * count from power-up.
 */
export function TickGenerator(options: TickGeneratorOptions = {}) {
  checkOptionNames('TickGenerator', options, ['clock', 'duration', 'speedUp']);
  const { clock = '100MHz' } = options;
  const megahertz = wholeOf(periodsIn(parsePeriod('1us'), parsePeriod(clock, 'clock'))) ?? 0;
  if (megahertz < 2)
    refuseOption(`clock must be a whole number of megahertz from 2, not '${clock}'.`, 'StrobeGenerator takes any.');
  const duration = spanOption('duration', options.duration ?? 1, { clock }, 1);
  checkInteger('duration, in cycles,', duration, { min: 1, max: megahertz - 1 });
  const speedUp = checkInteger('speedUp', options.speedUp ?? 1, { min: 1, max: 1000 });
  const ports = { microsecond: Output(Bool), millisecond: Output(Bool), second: Output(Bool) };

  return Module('TickGenerator', ports, (io) => {
    const cycles = moduloCounter(megahertz, { name: 'cycles' });
    const microseconds = moduloCounter(1000, { step: cycles.wraps, name: 'microseconds' });
    const milliseconds = moduloCounter(Math.floor(1000 / speedUp), { step: microseconds.wraps, name: 'milliseconds' });
    const changes = duration === 1 ? true : cycles.wraps.or(cycles.value.eq(duration - 1));
    const tick = (due: Bool, name: string): Bool => RegNext(due, { reset: false, enable: changes, name });
    io.microsecond.set(tick(cycles.wraps, 'microsecondTick'));
    io.millisecond.set(tick(microseconds.wraps, 'millisecondTick'));
    io.second.set(tick(milliseconds.wraps, 'secondTick'));
  });
}
