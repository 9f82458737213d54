import { Bool, checkOptionNames, Input, Module, Optional, Output, RegNext } from '@plesio/hdl-core';
import { moduloCounter } from '../logic/counter.js';
import { flagOr } from '../payload.js';
import { risesOf } from './events.js';
import { type ClockedOptions, type Span, spanOption } from './spans.js';

export interface StrobeGeneratorOptions<WithSync extends boolean> extends ClockedOptions {
  /** From one strobe to the next: cycles, or with `clock` a time or a frequency. */
  readonly period?: Span;
  /** Adds the input `sync`. */
  readonly sync?: WithSync;
}

/**
 * Raises `strobe` for one cycle in each `period`, the first time one whole period after reset. A period that is given
 * as a time or a frequency is rounded up to whole cycles, so the rate is never above the one asked for.
 *
 * A rising edge of `sync`, a signal of this domain, gives a strobe in the next cycle, and the periods count from there.
 */
export function StrobeGenerator<const WithSync extends boolean = false>(
  options: StrobeGeneratorOptions<WithSync> = {},
) {
  checkOptionNames('StrobeGenerator', options, ['clock', 'period', 'sync']);
  const period = spanOption('period', options.period ?? 100, options, 1);
  const ports = { sync: Optional(flagOr('sync', options.sync), Input(Bool)), strobe: Output(Bool) };

  return Module('StrobeGenerator', ports, (io) => {
    const restart = io.sync ? risesOf(io.sync) : undefined;
    const { wraps } = moduloCounter(period, { restart });
    io.strobe.set(RegNext(wraps.or(restart ?? false), { reset: false, name: 'due' }));
  });
}
