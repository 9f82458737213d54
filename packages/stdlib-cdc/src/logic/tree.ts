import { Bool, refuseOption } from '@plesio/hdl-core';

/** Combines neighbours in a balanced tree, so the logic is as shallow as it can be. `combine` must be associative. */
export function reduceTree<V>(values: readonly V[], combine: (low: V, high: V) => V): V {
  if (values.length === 0) refuseOption('There must be at least one value to combine.');
  if (values.length === 1) return values[0];
  const half = Math.ceil(values.length / 2);
  return combine(reduceTree(values.slice(0, half), combine), reduceTree(values.slice(half), combine));
}

/** True if all of them are, and for none. */
export const allOf = (flags: readonly Bool[]): Bool =>
  flags.length === 0 ? Bool.of(true) : reduceTree(flags, (low, high) => low.and(high));

/** True if at least one of them is. */
export const anyOf = (flags: readonly Bool[]): Bool =>
  flags.length === 0 ? Bool.of(false) : reduceTree(flags, (low, high) => low.or(high));
