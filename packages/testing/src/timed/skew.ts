import { checkChoice, checkOptionNames } from '@plesio/hdl-core';
import { formatTime } from '@plesio/hdl-core/internal';
import { type Duration, type SignalRef, type Sim, TestbenchError } from '@plesio/sim';
import { durationOf, nameOf } from '@plesio/sim/internal';
import { checkOneBit } from './pulses.js';

export interface SkewOptions {
  /** Fails the run at a greater skew. */
  readonly max?: Duration;
  /** Which edges are ticks. By default the rising ones. */
  readonly edge?: 'rising' | 'falling' | 'any';
}

/** It follows the simulation. */
export interface SkewMonitor {
  /** The longest time between the ticks of one number on any two clocks, in femtoseconds. */
  readonly skew: number;
  /** The same for the latest tick that all have made. */
  readonly latest: number;
  /** The most ticks by which one clock has been ahead of another. */
  readonly lead: number;
  /** By clock. */
  readonly ticks: readonly number[];
}

/** Compares clocks tick by tick. Each counts its ticks from now, so start it before the first, or where all are in step. */
export function monitorSkew(sim: Sim, clocks: readonly SignalRef[], options: SkewOptions = {}): SkewMonitor {
  checkOptionNames('monitorSkew', options, ['max', 'edge']);
  const edge = checkChoice('edge', options.edge ?? 'rising', ['rising', 'falling', 'any']);
  const most = options.max === undefined ? undefined : durationOf(options.max);
  const monitor = { skew: 0, latest: 0, lead: 0, ticks: clocks.map(() => 0) };
  /** The ticks that some have made and others have not, by number. */
  const open = new Map<number, { time: bigint; first: SignalRef; missing: number }>();
  let settled = 0;

  clocks.forEach((clock, index) => {
    checkOneBit(sim, clock);
    sim.watch(clock, (level, now) => {
      if (edge === 'any' ? level === 'x' || level === 'z' : level !== (edge === 'rising' ? '1' : '0')) return;
      const number = ++monitor.ticks[index];
      const tick = open.get(number) ?? { time: now, first: clock, missing: clocks.length };
      const skew = now - tick.time;
      if (most !== undefined && skew > most) {
        throw new TestbenchError(
          `Tick ${number} of '${nameOf(clock)}' came ${formatTime(skew)} after that of '${nameOf(tick.first)}', and the skew may be at most ${formatTime(most)}.`,
        );
      }
      monitor.skew = Math.max(monitor.skew, Number(skew));
      // Ticks of one instant are told one after the other, so a lead counts once it has lasted.
      if (skew > 0n) {
        let ahead = open.size;
        while (ahead > 0 && open.get(settled + ahead)?.time === now) ahead--;
        monitor.lead = Math.max(monitor.lead, settled + ahead - number + 1);
      }
      if (--tick.missing > 0) return void open.set(number, tick);
      open.delete(number);
      [settled, monitor.latest] = [number, Number(skew)];
    });
  });
  return monitor;
}
