import type { Duration, SignalRef, Sim } from '@plesio/sim';
import { durationOf } from '@plesio/sim/internal';
import { checkOneBit } from './pulses.js';

/** It follows the simulation. */
export interface PauseMonitor {
  /** The periods that were longer than the free one. */
  readonly count: number;
  /** By how much, all together, in femtoseconds. */
  readonly latency: number;
}

/** Counts the pauses of a clock from now on, and the time that they cost. `period` is the longest that it has when it runs freely. */
export function monitorPauses(sim: Sim, clock: SignalRef, period: Duration): PauseMonitor {
  checkOneBit(sim, clock);
  // A delay line carries its fractions of a femtosecond from edge to edge.
  const [free, rounding] = [durationOf(period), 2n];
  const monitor = { count: 0, latency: 0 };
  let lastRise: bigint | undefined;
  sim.watch(clock, (level, now) => {
    if (level !== '1') return;
    const excess = now - (lastRise ?? now) - free;
    lastRise = now;
    if (excess <= rounding) return;
    monitor.count++;
    monitor.latency += Number(excess);
  });
  return monitor;
}
