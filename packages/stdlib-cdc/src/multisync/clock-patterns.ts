import { checkInteger, checkOptionNames, range, refuseOption } from '@plesio/hdl-core';
import { MOST_PRECISION } from './sizing.js';

/** In base cycles: for how many it is high, and then how many it lasts in all. */
export const PRIMITIVES = {
  fast: { high: 1, cycles: 2 },
  normal: { high: 2, cycles: 3 },
  slow: { high: 2, cycles: 4 },
  none: { high: 0, cycles: 3 },
} as const;

export type ClockPrimitive = keyof typeof PRIMITIVES;

/** For one clock of a `ClockPatternPlayer`. */
export interface ClockPattern {
  readonly primitives: readonly ClockPrimitive[];
  /** In base cycles. */
  readonly startDelay: number;
}

interface EnsembleOptions {
  /** By default 4. */
  readonly precision?: number;
  /** By default 2. */
  readonly nodes?: number;
}

export interface WorstCasePatternOptions extends EnsembleOptions {
  /** The clock that runs ahead. By default 0. */
  readonly leader?: number;
}

export interface RandomPatternOptions extends EnsembleOptions {
  /** Gives numbers from 0 to below 1, as `sim.random(name)` does. */
  readonly random: () => number;
  /** The most primitives for one clock. By default 64. */
  readonly length?: number;
}

export const MOST_NODES = 64;
export const PRIMITIVE_NAMES: readonly ClockPrimitive[] = ['fast', 'normal', 'slow', 'none'];

const ensembleOf = ({ precision = 4, nodes = 2 }: EnsembleOptions): Required<EnsembleOptions> => ({
  precision: checkInteger('precision', precision, { min: 1, max: MOST_PRECISION }),
  nodes: checkInteger('nodes', nodes, { min: 2, max: MOST_NODES }),
});

/** Patterns in which all clocks run at full speed, and the `leader` is exactly `precision` periods ahead of the others. */
export function worstCaseClockPatterns(options: WorstCasePatternOptions = {}): ClockPattern[] {
  checkOptionNames('worstCaseClockPatterns', options, ['precision', 'nodes', 'leader']);
  const { precision, nodes } = ensembleOf(options);
  const leader = checkInteger('leader', options.leader ?? 0, { max: nodes - 1 });
  return range(nodes).map((node) => ({
    primitives: ['fast'],
    startDelay: node === leader ? 0 : precision * PRIMITIVES.fast.cycles,
  }));
}

/**
 * Patterns of primitives that are drawn with equal weights. One that would put its clock more than `precision` ticks
 * ahead becomes a pause. All have as many ticks and as many base cycles, so they keep the precision when they loop.
 */
export function randomClockPatterns(options: RandomPatternOptions): ClockPattern[] {
  checkOptionNames('randomClockPatterns', options, ['precision', 'nodes', 'random', 'length']);
  const { precision, nodes } = ensembleOf(options);
  const { random } = options;
  if (typeof random !== 'function') refuseOption('random must be a function.', "Give it sim.random('clocks').");
  // Enough to bring any clock level with the others at the end.
  const reserve = precision + 4;
  const length = checkInteger('length', options.length ?? 64, { min: reserve + 1, max: 2 ** 20 });
  const clocks = range(nodes).map(() => ({ primitives: new Array<ClockPrimitive>(), ticks: 0, cycles: 0 }));
  const play = (clock: (typeof clocks)[number], name: ClockPrimitive): void => {
    clock.primitives.push(name);
    clock.ticks += Number(name !== 'none');
    clock.cycles += PRIMITIVES[name].cycles;
  };

  while (clocks.every(({ primitives }) => primitives.length < length - reserve)) {
    const next = clocks.reduce((first, clock) => (clock.cycles < first.cycles ? clock : first));
    const mayTick = clocks.every(({ ticks }) => next.ticks - ticks < precision);
    play(next, mayTick ? PRIMITIVE_NAMES[Math.floor(random() * PRIMITIVE_NAMES.length)] : 'none');
  }

  const mostTicks = Math.max(...clocks.map(({ ticks }) => ticks));
  for (const clock of clocks) while (clock.ticks < mostTicks) play(clock, 'fast');
  const end = Math.max(...clocks.map(({ cycles }) => cycles));
  for (const clock of clocks) {
    while (end - clock.cycles >= PRIMITIVES.none.cycles) play(clock, 'none');
    // The three kinds of tick differ by one base cycle each, which makes up for the rest.
    play(clock, PRIMITIVE_NAMES[end - clock.cycles]);
  }
  return clocks.map(({ primitives }) => ({ primitives, startDelay: 0 }));
}
