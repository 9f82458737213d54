import type { Structure } from '../circuit/structure.js';
import { copiesWhen } from '../crossings/stages.js';
import type { Bit } from '../logic/bit-level.js';
import { areEqual } from '../logic/formula.js';
import { FALSE, literalOf, not, TRUE } from '../logic/gates.js';

/** Whether a flip-flop does nothing but take a bit or its inverse, be cleared, or hold its value while it is not enabled. */
export function isCopy(structure: Structure, stage: Bit, from: Bit): boolean {
  if (copiesWhen(structure, stage, from) !== undefined) return true;
  const { wiring, resets } = structure;
  const { gates } = wiring;
  const next = resets.outsideReset(wiring.nextOfBit(stage), stage, from);
  const own = literalOf(stage);
  return [literalOf(from), not(literalOf(from))].some((data) => {
    const [[bothLow], [bothHigh], [rises], [staysHigh]] = [
      [not(data), not(own)],
      [data, own],
      [data, not(own)],
      [not(data), own],
    ].map((facts) => gates.given([next], facts));
    return areEqual(gates, bothLow, FALSE) && areEqual(gates, bothHigh, TRUE) && areEqual(gates, rises, not(staysHigh));
  });
}
