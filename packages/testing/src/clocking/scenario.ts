import type { ClockShape, EventRange, SimulationOptions } from '@plesio/sim';

/** The shortest period. All times here are in picoseconds. */
export const BASE = 4000;

export interface ClockScenario {
  readonly period: number;
  readonly phase: number;
  readonly jitter: number;
  /** In parts per million. */
  readonly drift: number;
  readonly stalls: readonly (readonly [at: number, length: number])[];
  /** Edges by which its reset ends after the others. */
  readonly skew: number;
}

/** The numbers of some metastable events, in order and apart. */
export type Ranges = readonly (readonly [first: number, last: number])[];

/** The surroundings of one run. */
export interface Scenario {
  readonly clocks: readonly ClockScenario[];
  readonly seed: number;
  /** Without it, all events are injected. */
  readonly only?: Ranges;
  /** Set once it has failed, and kept by all that it shrinks to. */
  readonly waveform?: string;
}

export const PLAIN_CLOCK: ClockScenario = { period: BASE, phase: 0, jitter: 0, drift: 0, stalls: [], skew: 0 };

/** It says nothing that goes without saying, since it is what a counterexample prints. */
export function optionsOf({ clocks, seed, only, waveform }: Scenario, names: readonly string[]): SimulationOptions {
  const shapeOf = ({ period, phase, jitter, drift, stalls }: ClockScenario): ClockShape => ({
    frequency: `${period}ps`,
    ...(phase > 0 && { phase: `${phase}ps` }),
    ...(jitter > 0 && { jitter: `${jitter}ps` }),
    ...(drift > 0 && { drift: `${drift}ppm` }),
    ...(stalls.length > 0 && { stalls: stalls.map(([at, length]) => ({ at: `${at}ps`, for: `${length}ps` })) }),
  });
  const skews = clocks.flatMap(({ skew }, index) => (skew > 0 ? [[names[index], skew] as const] : []));
  const events = only?.map(([first, last]): EventRange => (first === last ? first : [first, last]));
  return {
    clocks: Object.fromEntries(names.map((name, index) => [name, shapeOf(clocks[index])])),
    seed,
    ...(skews.length > 0 && { resetSkew: Object.fromEntries(skews) }),
    ...(events && { metastability: { only: events } }),
    ...(waveform !== undefined && { failureVcd: waveform }),
  };
}
