import { checkChoice, checkInteger, parsePeriod, refuseOption } from '@plesio/hdl-core';
import { TO_SEE_IT_FAIL } from '../unchecked.js';
import { checkFraction, picosecondsOf, positiveTime, shown } from './quantities.js';

/** What the oscillators, meters and nodes of one network must have in common. */
export interface GradientClockOptions {
  /** The slow period without drift, or that frequency. */
  readonly period?: string;
  /** ρ: the natural rate of each oscillator lies between 1 and 1 + ρ. */
  readonly drift?: number;
  /** The part of that span over which a rate wanders during a run. The rest is drawn for each oscillator. */
  readonly wander?: number;
  /** μ: fast mode multiplies the rate by 1 + μ. */
  readonly speedUp?: number;
  /** κ: a meter's thresholds are 2κ apart. */
  readonly threshold?: string;
  /** δ₀: the most that the delays of gates and wires add to one measurement. */
  readonly uncertainty?: string;
  /** The part by which a meter's gates vary. What they leave of `uncertainty` goes to its wire. */
  readonly variation?: number;
  /** ε: the window in which a flip-flop of a meter becomes metastable. */
  readonly window?: string;
  /** The time constant with which it resolves. */
  readonly tau?: string;
  /** How far the thresholds lie below the odd multiples of κ. By default the whole error δ. */
  readonly margin?: string;
  /** ℓ: a meter has 2ℓ thresholds. */
  readonly pairs?: number;
  readonly meter?: 'in-ring' | 'delay-line';
  readonly controllerDelay?: string;
  /** Builds a circuit that breaks its constraints, for a negative control. */
  readonly unchecked?: boolean;
}

export const CLOCK_OPTIONS = [
  ...['period', 'drift', 'wander', 'speedUp', 'threshold', 'uncertainty', 'variation', 'window', 'tau', 'margin'],
  ...['pairs', 'meter', 'controllerDelay', 'unchecked'],
];

/** The options with their defaults, and what follows from them. Times are in picoseconds. */
export interface ClockParameters extends Readonly<Record<TimeName, number>> {
  readonly drift: number;
  readonly wander: number;
  readonly speedUp: number;
  readonly variation: number;
  readonly pairs: number;
  readonly meter: 'in-ring' | 'delay-line';
  readonly unchecked: boolean;
  /** δ: the uncertainty, and how far two clocks can move apart while a measurement is in use. */
  readonly error: number;
  readonly shortestPeriod: number;
  /** The nominal delay between two neighbours, which a meter makes up for. */
  readonly wire: number;
}

type TimeName = 'period' | 'threshold' | 'uncertainty' | 'window' | 'tau' | 'margin' | 'controllerDelay';

/** A code is one register of at most 32 bits. */
export const MOST_PAIRS = 16;
export const DEFAULT_PAIRS = 2;
/** In picoseconds. It keeps the noise of the arithmetic from deciding a constraint that is met exactly. */
export const NOISE = 1e-9;

export function parametersOf(options: GradientClockOptions): ClockParameters {
  const { numerator, denominator } = parsePeriod(options.period ?? '500ps', 'period');
  const period = Number(numerator) / Number(denominator) / 1000;
  const drift = checkFraction('drift', options.drift ?? 1e-5, 0.25, { canBeZero: false });
  const speedUp = checkFraction('speedUp', options.speedUp ?? 1e-4, 1, { canBeZero: false });
  const threshold = positiveTime('threshold', options.threshold ?? '10ps');
  const uncertainty = picosecondsOf('uncertainty', options.uncertainty ?? '4ps');
  const controllerDelay = picosecondsOf('controllerDelay', options.controllerDelay ?? '25ps');
  const meter = checkChoice('meter', options.meter ?? 'in-ring', ['in-ring', 'delay-line']);

  // A period for the meter, and half of one until an edge enters the starved stage.
  const latency = period + controllerDelay + period / 2;
  const gain = drift + speedUp + drift * speedUp;
  const error = uncertainty + gain * (period + latency);
  const parameters = {
    period,
    drift,
    speedUp,
    threshold,
    uncertainty,
    controllerDelay,
    meter,
    error,
    wander: checkFraction('wander', options.wander ?? 0, 1),
    window: positiveTime('window', options.window ?? '1ps'),
    tau: options.tau === undefined ? period : positiveTime('tau', options.tau),
    margin: options.margin === undefined ? Math.ceil(1000 * error) / 1000 : picosecondsOf('margin', options.margin),
    pairs: checkInteger('pairs', options.pairs ?? DEFAULT_PAIRS, { min: 1, max: MOST_PAIRS }),
    unchecked: checkChoice('unchecked', options.unchecked ?? false, [true, false]),
    shortestPeriod: period / (1 + gain),
    wire: Math.max(threshold / 2, uncertainty),
  };
  const covered = uncertainty / gateErrorOf({ ...parameters, variation: 1 });
  const variation = options.variation ?? Math.min(meter === 'in-ring' ? 0.05 : 0.01, covered);
  return { ...parameters, variation: checkFraction('variation', variation, 0.5) };
}

/** How long a neighbour's clock rises behind its first tap: (2ℓ − 1)κ + δ + ε. */
export const leadOf = ({ pairs, threshold, margin, window }: ClockParameters): number =>
  (2 * pairs - 1) * threshold + margin + window;

/** The gates, by their nominal delay, whose variation reaches one tap of a ring. */
export const gatesBeforeTap = ({ pairs, threshold, margin, window, wire }: ClockParameters, tap: number): number =>
  Math.abs(2 * tap - 2 * pairs + 1) * threshold + margin + window + wire;

/** The most that the variation of gates adds to a measurement. */
export function gateErrorOf(parameters: ClockParameters): number {
  const { meter, variation, pairs, threshold } = parameters;
  const length = meter === 'in-ring' ? gatesBeforeTap(parameters, 0) : (4 * pairs - 2) * threshold + leadOf(parameters);
  return variation * length;
}

/** The offset from which the falling edge of a neighbour may be among the taps. */
export const aliasingLimitOf = (parameters: ClockParameters): number =>
  parameters.shortestPeriod / 2 - leadOf(parameters) - parameters.uncertainty;

/** Those of the constraints that do not depend on the graph. */
export function violationsOf(parameters: ClockParameters): string[] {
  const { drift, speedUp, threshold, uncertainty, error, margin, window, variation, meter } = parameters;
  const { controllerDelay, shortestPeriod } = parameters;
  const gateError = gateErrorOf(parameters);
  const needed = margin + error + window;
  const bearable = uncertainty - (2 * error + window - threshold) / 2;
  const remedy =
    bearable > 0 && bearable < uncertainty ? ` This threshold needs an uncertainty below ${shown(bearable)}.` : '';
  return [
    speedUp <= 2 * drift && `speedUp must be above twice the drift (μ > 2ρ), but ${speedUp} is not above ${2 * drift}.`,
    margin + NOISE < error && `margin must cover the error δ, but ${shown(margin)} is below ${shown(error)}.`,
    threshold <= needed + NOISE &&
      `threshold must be above margin + error + window (κ > 2δ + ε), but ${shown(threshold)} is not above ` +
        `${shown(margin)} + ${shown(error)} + ${shown(window)}.${remedy}`,
    gateError > uncertainty + NOISE &&
      `uncertainty must cover the variation of the gates, but ${variation} adds up to ${shown(gateError)} in the ` +
        `${meter} meter, and δ₀ is ${shown(uncertainty)}.`,
    controllerDelay > shortestPeriod / 2 &&
      `controllerDelay must be at most half a period, but ${shown(controllerDelay)} is above ${shown(shortestPeriod / 2)}.`,
  ].filter((violation) => violation !== false);
}

export function refuseViolations(violations: readonly string[], { unchecked }: { readonly unchecked: boolean }): void {
  if (violations.length > 0 && !unchecked) refuseOption(violations.join(' '), TO_SEE_IT_FAIL);
}

/** For a part that stands alone, and so knows no graph. */
export function checkedParametersOf(options: GradientClockOptions): ClockParameters {
  const parameters = parametersOf(options);
  refuseViolations(
    [...violationsOf(parameters), ...aliasingViolations(parameters, 2 * parameters.threshold)],
    parameters,
  );
  return parameters;
}

export function aliasingViolations(parameters: ClockParameters, offset: number): string[] {
  const limit = aliasingLimitOf(parameters);
  if (offset < limit) return [];
  return [
    `Neighbours can be ${shown(offset)} apart, but with ${parameters.pairs} pairs and this period a meter aliases from ` +
      `${shown(Math.max(0, limit))} on (|O| + (2ℓ − 1)κ + δ + ε + δ₀ < T / 2).`,
  ];
}
