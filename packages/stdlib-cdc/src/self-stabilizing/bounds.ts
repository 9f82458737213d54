import { checkInteger, checkOptionNames } from '@plesio/hdl-core';
import { LEAST_MODULUS } from './constraints.js';
import { approximately } from './exact.js';
import { systemOf } from './parameters.js';
import { type PulseTimeoutOptions, SOLVER_OPTIONS, timeoutsFor, valueIn } from './timeouts.js';

type Range = readonly [least: number, most: number];

/** What FATAL and FATAL+ are published to guarantee for the correct nodes. Times are in ticks. */
export interface PulseBounds {
  /** Between the rises of one slow pulse. */
  readonly skew: number;
  readonly period: Range;
  /** Within this, a node rejoins n − f stable ones. */
  readonly rejoin: number;
  /** From any state, the system is stable after `time` with at least this probability. Both grow with `k`. */
  readonly stabilization: (k: number) => { readonly time: number; readonly probability: number };
  /** With a `modulus`. */
  readonly quick?: {
    readonly skew: number;
    readonly countSkew: number;
    readonly period: Range;
    /** Those that these timeouts allow. */
    readonly modulus: Range;
  };
}

/** The skew, period and stabilisation time of a system with these options, in ticks. */
export function pulseBounds(options: PulseTimeoutOptions = {}): PulseBounds {
  checkOptionNames('pulseBounds', options, SOLVER_OPTIONS);
  const system = systemOf(options);
  const timeouts = timeoutsFor(system, options.timeouts);
  const of = (formula: string): number => approximately(valueIn(system, timeouts, formula));
  const hasQuickCycle = system.modulus !== undefined;
  return {
    skew: of('2d'),
    period: [of('(T2 + T3)/ϑ − 2d'), of('T2 + T4 + 7d')],
    rejoin: timeouts.r1,
    stabilization: (k) => ({
      time:
        of(`(${checkInteger('k', k, { min: 1 })} + 2)(R3max + d) + R1/ϑ`) +
        (hasQuickCycle ? of('T1⁺ + T3⁺ + Σ⁺ + 3d + 5d⁺max') : 0),
      probability: 1 - 2 ** (-k * (system.nodes - system.faults)),
    }),
    quick: hasQuickCycle
      ? {
          skew: of('Σ⁺'),
          countSkew: of('Σ⁺ + d'),
          period: [of('(T1⁺ + T3⁺)/ϑ − Σ⁺'), of('T1⁺ + T3⁺ + 2Σ⁺ + 3d⁺max')],
          modulus: [of(LEAST_MODULUS), of('(T2 + T4 − 3ϑd) / (ϑ(T1⁺ + T3⁺ + Σ⁺ + 4d⁺max))')],
        }
      : undefined,
  };
}
