import { checkChoice, checkInteger } from '@plesio/hdl-core';

export const BURSTS = ['fastToSlow', 'slowToFast', 'fast', 'slow', 'together'] as const;

/**
 * `'fastToSlow'` and `'slowToFast'` launch an edge at speed and capture it at the other clock's very next edge. `'fast'`
 * and `'slow'` launch with both clocks and capture with that one. `'together'` is one pulse of both, which shows hold faults.
 */
export type CaptureBurst = (typeof BURSTS)[number];

/**
 * How many pulses each clock gives in a burst, where the slow period is `ratio` fast ones. Both start at one edge, and go
 * on at their own rates.
 */
export function capturePulses(burst: CaptureBurst, ratio: number): { fast: number; slow: number } {
  checkInteger('ratio', ratio, { min: 1 });
  switch (checkChoice('burst', burst, BURSTS)) {
    case 'fastToSlow':
      return ratio === 1 ? { fast: 3, slow: 3 } : { fast: ratio, slow: 2 };
    case 'slowToFast':
      return ratio === 1 ? { fast: 3, slow: 3 } : { fast: ratio + 2, slow: 2 };
    case 'fast':
      return { fast: 2, slow: 1 };
    case 'slow':
      return { fast: 1, slow: 2 };
    case 'together':
      return { fast: 1, slow: 1 };
  }
}
