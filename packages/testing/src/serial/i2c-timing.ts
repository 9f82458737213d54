import { formatTime } from '@plesio/hdl-core/internal';

export const SPEEDS = ['standard', 'fast', 'fastPlus'] as const;
export type Speed = (typeof SPEEDS)[number];

/** What can be seen on a bus: an edge of `scl`, or a condition. */
export type BusEvent = 'rise' | 'fall' | 'start' | 'stop';

/** The least time between two events in a row, in nanoseconds, for each speed. From NXP's "I2C-bus specification". */
const LEAST_TIMES = [
  { from: 'fall', to: 'rise', name: 'the low time of scl', standard: 4700, fast: 1300, fastPlus: 500 },
  { from: 'rise', to: 'fall', name: 'the high time of scl', standard: 4000, fast: 600, fastPlus: 260 },
  { from: 'start', to: 'fall', name: 'the hold time of a start', standard: 4000, fast: 600, fastPlus: 260 },
  { from: 'rise', to: 'start', name: 'the setup time of a repeated start', standard: 4700, fast: 600, fastPlus: 260 },
  { from: 'rise', to: 'stop', name: 'the setup time of a stop', standard: 4000, fast: 600, fastPlus: 260 },
  { from: 'stop', to: 'start', name: 'the free time before a start', standard: 4700, fast: 1300, fastPlus: 500 },
] as const;

/** What is wrong, if anything, with `elapsed` femtoseconds between two events. */
export function timingProblem(speed: Speed, from: BusEvent, to: BusEvent, elapsed: bigint): string | undefined {
  const rule = LEAST_TIMES.find((each) => each.from === from && each.to === to);
  const least = BigInt(rule?.[speed] ?? 0) * 1_000_000n;
  if (!rule || elapsed >= least) return undefined;
  return `${rule.name} was ${formatTime(elapsed)}, and the speed '${speed}' needs ${formatTime(least)}.`;
}
