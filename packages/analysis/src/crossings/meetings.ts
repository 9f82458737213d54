import type { Sink } from '../circuit/circuit.js';
import type { Family } from '../circuit/families.js';
import type { Marks } from '../circuit/fan-out.js';
import type { Structure } from '../circuit/structure.js';
import type { Bit } from '../logic/bit-level.js';

/** Registers that a signal is followed through. */
const DEPTH = 3;

/**
 * The sinks that some lists of bits reach, each marked with the lists' indices. It follows them through registers that
 * only pass values on. One with feedback, such as a counter, no longer tells in which cycle something came.
 */
export function sinksReached(
  { fanOut, ancestry }: Structure,
  lists: readonly (readonly Bit[])[],
  family: Family,
): Map<Sink, Marks> {
  const sources = fanOut.marksOn(lists);
  const origins = new Set(sources.keys());
  let reached = fanOut.spread(sources);
  for (let depth = 0; depth < DEPTH; depth++) {
    const passing = [...reached].filter(
      ([{ kind, net, family: own }]) =>
        kind === 'register' && own === family && !origins.has(net) && !ancestry.hasFeedback(net),
    );
    if (passing.length === 0) break;
    for (const [{ net }, marks] of passing) sources.set(net, marks);
    reached = fanOut.spread(sources);
  }
  return reached;
}
