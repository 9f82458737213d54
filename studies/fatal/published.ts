// What can be calculated: the timeouts, and the prototype's bounds.
import { checkPulseTimeouts, pulseBounds, solvePulseTimeouts } from 'plesio/lib';
import { compared, COMPARISON, type Row, type Table } from '../support/study.js';
import { PROTOTYPE, SMALL, SMALL_2011, SMALL_CLOCK } from './experiments.js';

export const THESIS = 'Hofstätter, "Solving the Labeling Problem"';
export const PAPER =
  'Dolev, Függer, Lenzen and Schmid, "Fault-tolerant Algorithms for Tick-Generation in Asynchronous Logic: Robust Pulse Generation"';

export function timeoutTable(): Table {
  const systems = [SMALL, SMALL_CLOCK, PROTOTYPE, SMALL_2011];
  const all = systems.map((system): Record<string, number | undefined> => solvePulseTimeouts(system));
  const broken = systems.map((system) => checkPulseTimeouts(solvePulseTimeouts(system), system).length);
  const names = [...new Set(all.flatMap((timeouts) => Object.keys(timeouts)))];
  return {
    title: 'The shortest timeouts, in ticks (calculated)',
    columns: ['Timeout', 'FATAL, n = 4', 'FATAL+, n = 4', 'FATAL+, n = 8', '2011, n = 4'],
    rows: [
      ...names.map((name) => ({ cells: [name, ...all.map((each) => String(each[name] ?? ''))], holds: true })),
      { cells: ['Broken inequalities', ...broken.map(String)], holds: broken.every((count) => count === 0) },
    ],
    notes: ['With 4 nodes ϑ = 1.1, d = 10 and M = 64. With 8, as in the prototype, ϑ = 1.3, d = 16 and M = 132.'],
  };
}

export function prototypeTable(): Table {
  const times = { clock: '160ns', maxDelay: '2.56us', maxQuickDelay: '0.8us' };
  const { skew, period, quick } = pulseBounds({ ...PROTOTYPE, ...times });
  const row = (quantity: string, published: number, ticks = NaN, tolerance = 0): Row =>
    compared(quantity, { published, measured: (ticks * 160) / 1000, how: 'calculated', tolerance });
  return {
    title: `The bounds of the prototype, with a tick of 160 ns (${THESIS})`,
    columns: COMPARISON,
    rows: [
      row('Slow skew, µs', 5.12, skew),
      row('Quick skew, µs', 1.6, quick?.skew),
      row('Skew of the count, µs', 4.16, quick?.countSkew),
      row('Longest quick period, µs', 76.16, quick?.period[1], 0.005),
      row('Longest slow period, µs', 13_180, period[1], 0.02),
      compared('Modulus that the timeouts allow', {
        published: 132,
        measured: Math.floor(quick?.modulus[1] ?? NaN),
        how: 'calculated',
      }),
    ],
    notes: [
      `Not reproduced: the shortest slow period, published as 2570 µs, is ${(period[0] * 0.16).toFixed(0)} µs with the shortest timeouts. The prototype's own are not published.`,
      `Not reproduced: the shortest quick period, printed as 57.67 µs, is ${((quick?.period[0] ?? NaN) * 0.16).toFixed(1)} µs. The printed longest one implies 52.68.`,
    ],
  };
}
