import type { CrossingRule, Diagnostic } from '@plesio/hdl-core';
import type { NetId } from '@plesio/hdl-core/internal';
import type { Sink } from '../circuit/circuit.js';
import type { Family } from '../circuit/families.js';
import type { Bit } from '../logic/bit-level.js';

/** What a crossing was recognised as. */
export type CrossingForm =
  | 'synchronizer'
  | 'gray-bus'
  | 'qualified-data'
  | 'fifo-memory'
  | 'reset-synchronizer'
  | 'clock-switch'
  | 'bounded-skew'
  | 'none';

/** Flip-flops in a row, of which the first samples a bit of another family. */
export interface Chain {
  readonly source: Bit;
  readonly stages: readonly Bit[];
  readonly link: Link;
}

/** Of a word that relies on a declared skew, in ticks. */
export interface BoundedSkew {
  readonly declared: number;
  readonly tolerated: number;
  /** The least time from a write to its read at that skew. */
  readonly slack: number;
  /** The shortest that is declared with the skew, in femtoseconds. */
  readonly period?: number;
}

/** The paths from one pin, register or memory to one sink in an unrelated family. */
export interface Link {
  readonly from: NetId;
  readonly fromFamily: Family;
  readonly to: Sink;
  /** More than `to`, where Verilog assigns a variable in parts. */
  readonly sinks: Set<Sink>;
  readonly toFamily: Family;
  form: CrossingForm;
  /** The bits that cross, and the flip-flops that take them. A memory or a pin has none of those. */
  readonly sources: Set<Bit>;
  readonly targets: Set<Bit>;
  readonly chains: Chain[];
  /** For qualified data: the synchronizers that say when to take it. */
  controls?: readonly Link[];
  skew?: BoundedSkew;
}

/** A finding, before waivers are applied and its ends are named. */
export interface Fault extends Pick<Diagnostic, 'severity' | 'message' | 'hint'> {
  readonly rule: CrossingRule;
  /** The first gives the finding its two ends. */
  readonly links: readonly Link[];
  /** Where the finding is shown, if not at the end of its first link. */
  readonly at?: Sink;
}

export const lastStageOf = ({ stages }: Chain): Bit => stages[stages.length - 1];

/** In the order of their first members. */
export function groupBy<T>(items: Iterable<T>, ...keys: ((item: T) => unknown)[]): T[][] {
  return keys.reduce<T[][]>(
    (groups, keyOf) =>
      groups.flatMap((group) => {
        const parts = new Map<unknown, T[]>();
        for (const item of group) {
          const part = parts.get(keyOf(item));
          if (part) part.push(item);
          else parts.set(keyOf(item), [item]);
        }
        return [...parts.values()];
      }),
    [[...items]],
  );
}
