import { checkInteger, checkOptionNames, range, refuseOption } from '@plesio/hdl-core';
import { type ClockGraph, type ClockGraphOptions, GRAPH_OPTIONS, graphOf } from './graph.js';
import {
  aliasingLimitOf,
  aliasingViolations,
  CLOCK_OPTIONS,
  DEFAULT_PAIRS,
  gateErrorOf,
  type GradientClockOptions,
  MOST_PAIRS,
  NOISE,
  type ClockParameters,
  parametersOf,
  violationsOf,
} from './parameters.js';
import { shown } from './quantities.js';
import { initialSkewOf, START_OPTIONS, type StartOptions, type Starts, startsOf } from './starts.js';

/** The graph, when its nodes start, and how they are built. */
export interface GradientClockNetworkOptions extends ClockGraphOptions, StartOptions, GradientClockOptions {}

/** Those of the network, or a diameter in place of its graph. */
export interface GradientSkewOptions extends GradientClockNetworkOptions {
  readonly diameter?: number;
}

/** Times are in picoseconds. */
export interface GradientSkewBounds {
  /** Between two neighbours. Both skews are Infinity unless μ > 2ρ. */
  readonly localSkew: number;
  /** Between any two nodes. */
  readonly globalSkew: number;
  /** 0 if the bounds hold from the first edge. Otherwise the order of magnitude of the time after which they do. */
  readonly settlingTime: number;
  readonly shortestPeriod: number;
  readonly longestPeriod: number;
  /** δ: the most by which a measurement is off for as long as it is in use. */
  readonly error: number;
  /** The part of δ₀ that comes from the variation of gates. */
  readonly gateError: number;
  /** The fewest with which the meters cover the local skew. */
  readonly pairsNeeded: number;
  readonly pairs: number;
  /** κ and ε. */
  readonly threshold: number;
  readonly window: number;
  /** For each bit of a meter, the lead of the neighbour from which it is 1. */
  readonly thresholds: readonly number[];
  /** From this offset on, a meter's code is no thermometer. */
  readonly aliasingLimit: number;
  readonly diameter: number;
  /** Unless only a diameter was given. */
  readonly graph?: ClockGraph;
  /** A sentence for each broken constraint. The bounds hold only if there is none. */
  readonly violations: readonly string[];
}

export const NETWORK_OPTIONS = [...GRAPH_OPTIONS, ...START_OPTIONS, ...CLOCK_OPTIONS];

function skewsOf({ drift, speedUp, threshold }: ClockParameters, diameter: number): [local: number, global: number] {
  if (speedUp <= 2 * drift) return [Infinity, Infinity];
  const reach = (speedUp / (speedUp - 2 * drift)) * diameter;
  // An exact power must not be rounded up to the next level.
  const levels = Math.max(1, Math.ceil(Math.log(reach) / Math.log(speedUp / drift) - NOISE));
  return [(levels + 1) * threshold, reach * threshold];
}

export interface NetworkPlan {
  readonly parameters: ClockParameters;
  readonly starts: Starts;
  readonly bounds: GradientSkewBounds;
}

/** `shape` is a graph, or only its diameter. */
export function planOf(options: GradientClockNetworkOptions, shape: ClockGraph | number): NetworkPlan {
  const [graph, diameter] = typeof shape === 'number' ? [undefined, shape] : [shape, shape.diameter];
  const given = parametersOf(options);
  const { threshold, margin, window, speedUp, drift } = given;
  const [localSkew, globalSkew] = skewsOf(given, diameter);
  const isBounded = Number.isFinite(localSkew);
  const pairsNeeded = 1 + Math.floor(((localSkew + 2 * margin) / threshold - 1) / 2 + NOISE);
  const pairs =
    options.pairs ?? (isBounded ? Math.min(Math.max(DEFAULT_PAIRS, pairsNeeded), MOST_PAIRS) : DEFAULT_PAIRS);
  const parameters = parametersOf({ ...options, pairs });
  const starts = startsOf(options, graph?.nodes ?? 0, threshold / 2);
  const initial = initialSkewOf(starts, graph?.links ?? []);

  const violations = violationsOf(parameters);
  if (isBounded && pairs < pairsNeeded)
    violations.push(`A local skew of ${shown(localSkew)} needs ${pairsNeeded} pairs of thresholds, not ${pairs}.`);
  if (isBounded) violations.push(...aliasingViolations(parameters, Math.max(localSkew, initial.local)));
  const settling = initial.local < threshold ? 0 : (initial.global + threshold * diameter) / (speedUp - 2 * drift);
  const bounds = {
    localSkew,
    globalSkew,
    settlingTime: isBounded ? settling : Infinity,
    shortestPeriod: given.shortestPeriod,
    longestPeriod: given.period,
    error: given.error,
    gateError: gateErrorOf(parameters),
    pairsNeeded,
    pairs,
    threshold,
    window,
    thresholds: range(2 * pairs).map((bit) => (2 * bit - 2 * pairs + 1) * threshold - margin),
    aliasingLimit: aliasingLimitOf(parameters),
    diameter,
    graph,
    violations,
  };
  return { parameters, starts, bounds };
}

/**
 * What a `GradientClockNetwork` with these options guarantees, in picoseconds, and which of its constraints they break.
 * With r = μ / (μ − 2ρ) and the diameter D, `globalSkew` is rκD and `localSkew` is (⌈log rD⌉ + 1)κ, to the base μ / ρ.
 * The option `diameter` may take the place of the graph.
 */
export function gradientSkewBounds(options: GradientSkewOptions = {}): GradientSkewBounds {
  checkOptionNames('gradientSkewBounds', options, ['diameter', ...NETWORK_OPTIONS]);
  if (options.diameter === undefined) return planOf(options, graphOf(options)).bounds;
  const ofGraph = [...GRAPH_OPTIONS, 'startDelays' as const].find((name) => options[name] !== undefined);
  if (ofGraph) refuseOption(`diameter takes the place of the graph, so it does not go with ${ofGraph}.`);
  return planOf(options, checkInteger('diameter', options.diameter, { min: 1 })).bounds;
}
