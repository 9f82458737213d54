import type { SourceLocation } from '../diagnostics/diagnostic.js';
import type { Clocked, Edge, NetId } from './cells.js';

// What a design says about its crossings that its structure cannot show.

export const CROSSING_RULES = [
  'unsynchronized',
  'logic-before-synchronizer',
  'first-stage-fanout',
  'divergence',
  'multi-bit',
  'reconvergence',
  'clock-glitch',
  'reset-release',
  'glitchy-async-control',
  'pulse-too-narrow',
  'level-used-as-event',
  'event-rate',
  'skew-too-large',
  'mtbf-too-low',
  'synchronizer-unmarked',
] as const;

export type CrossingRule = (typeof CROSSING_RULES)[number];

/** Clocks with a fixed phase relation. */
export interface RelatedClaim {
  readonly kind: 'related';
  /** Below the top it is a demand on the parent, and not a fact. */
  readonly isRequired?: boolean;
  readonly nets: readonly NetId[];
}

/** The nets are high for single cycles, of which two are at least `spacing` cycles apart. */
export interface PulseClaim {
  readonly kind: 'pulse';
  readonly nets: readonly NetId[];
  readonly spacing: number;
}

/** One end of a crossing: some nets, or a path below the module as a finding prints it. */
export type ClaimedEnd = readonly NetId[] | string;

/** A waiver accepts a finding. An exemption says that a protocol makes the crossing safe. */
export interface Excuse {
  readonly kind: 'waiver' | 'exemption';
  readonly rules: readonly CrossingRule[];
  readonly from?: ClaimedEnd;
  readonly to?: ClaimedEnd;
  /** It covers only what these clocks, and those related to them, launch and sample. */
  readonly fromClock?: NetId;
  readonly toClock?: NetId;
  readonly reason: string;
  readonly source: SourceLocation;
}

/** In seconds. */
export interface StatedConstants {
  readonly tau?: number;
  /** The whole width. */
  readonly window?: number;
  readonly setup?: number;
}

/** The constants of the flip-flops below the module, and what each synchronizer there must reach. Rates are in hertz. */
export interface MtbfClaim extends StatedConstants {
  readonly kind: 'mtbf';
  readonly years?: number;
  readonly worstCase?: StatedConstants;
  readonly changeRate?: number;
  readonly changeRates: readonly (readonly [path: string, rate: number])[];
  /** It is from the options of a call, and wins over the design's. */
  readonly isOfCall?: boolean;
}

/** The nets reset a block that has no clock, if they are held for so many femtoseconds. */
export interface ResetClaim {
  readonly kind: 'reset';
  readonly nets: readonly NetId[];
  readonly hold: number;
  readonly activeLow: boolean;
}

/** The first net is a clock, and the others are ports that belong to it. */
export interface SynchronousClaim {
  readonly kind: 'synchronous';
  /** Below the top it says nothing. */
  readonly isOwnOnly?: boolean;
  readonly nets: readonly NetId[];
  readonly edge: Edge;
}

/** A clock whose edges are counted from the end of a reset, or else from power-up. */
export interface CountedClock extends Clocked {
  readonly name: string;
  readonly reset?: { readonly signal: NetId; readonly activeLow: boolean };
}

/** The counts of edges of any two of the clocks never differ by more than `ticks`. */
export interface SkewClaim {
  readonly kind: 'skew';
  /** Below the top it is a demand on the parent, and not a fact. */
  readonly isRequired?: boolean;
  readonly clocks: readonly CountedClock[];
  readonly ticks: number;
  /** So many of them may break the bound. */
  readonly faults: number;
  /** The shortest that any of them has, in femtoseconds. */
  readonly period?: number;
  readonly source: SourceLocation;
}

export const SKEW_TICKS = { min: 1, max: 10_000 };

export type Claim = SkewClaim | RelatedClaim | PulseClaim | ResetClaim | SynchronousClaim | Excuse | MtbfClaim;

export function netsOfClaim(claim: Claim): readonly NetId[] {
  if (claim.kind === 'mtbf') return [];
  if (claim.kind === 'skew') return claim.clocks.flatMap(({ clock, reset }) => (reset ? [clock, reset.signal] : clock));
  if ('nets' in claim) return claim.nets;
  const clocks = [claim.fromClock, claim.toClock].flatMap((clock) => clock ?? []);
  return [...[claim.from, claim.to].flatMap((end) => (typeof end === 'object' ? end : [])), ...clocks];
}

export function mapClaim(claim: Claim, map: (net: NetId) => NetId): Claim {
  if (claim.kind === 'mtbf') return claim;
  if (claim.kind === 'skew') {
    const clocks = claim.clocks.map(({ clock, reset, ...rest }) => ({
      ...rest,
      clock: map(clock),
      reset: reset && { ...reset, signal: map(reset.signal) },
    }));
    return { ...claim, clocks };
  }
  if ('nets' in claim) return { ...claim, nets: claim.nets.map(map) };
  const [from, to] = [claim.from, claim.to].map((end) => (typeof end === 'object' ? end.map(map) : end));
  const [fromClock, toClock] = [claim.fromClock, claim.toClock].map((net) => (net === undefined ? net : map(net)));
  return { ...claim, from, to, fromClock, toClock };
}
