import type { Bit } from '../logic/bit-level.js';
import { isImpossible } from '../logic/formula.js';
import { type GateNode, type Literal, literalOf, nodeOf, not } from '../logic/gates.js';
import type { Wiring } from './wiring.js';

/** The signals in the logic that makes a clock. */
export interface ClockLogic {
  /** Those whose changes can come through. With more than one, it may glitch. */
  readonly sources: readonly Bit[];
  /** Those that change only while the logic ignores them, as the latch of a clock gate does. */
  readonly enables: readonly Bit[];
}

/** More signals than this are not a clock gate. */
const MOST_SIGNALS = 64;

/** What is true whenever a bit changes, if anything is known: its clock has just had its edge, or its latch is open. */
export function windowOf(wiring: Wiring, bit: Bit): Literal | undefined {
  const net = wiring.bits.netOf(bit);
  const cell = wiring.cells[net];
  if (cell.kind === 'latch') return wiring.bits.level(cell.enable);
  const pin = wiring.inputs.get(net);
  const timing = cell.kind === 'register' ? cell : pin?.port.role === 'clock' ? undefined : pin?.timing;
  return timing && wiring.edgeOf(timing);
}

export function clockLogicOf(wiring: Wiring, clock: GateNode): ClockLogic {
  const { gates, bits } = wiring;
  const signals = bits.readBy([literalOf(clock)]);
  const isEnable = (bit: Bit): boolean => {
    const window = windowOf(wiring, bit);
    if (window === undefined || nodeOf(window) === bit) return false;
    const [high, low] = [literalOf(bit), not(literalOf(bit))].flatMap((fact) =>
      gates.given([literalOf(clock)], [fact]),
    );
    return isImpossible(gates, gates.and(window, gates.xor(high, low)));
  };
  const enables = signals.length > 1 && signals.length <= MOST_SIGNALS ? signals.filter(isEnable) : [];
  return enables.length < signals.length
    ? { sources: signals.filter((bit) => !enables.includes(bit)), enables }
    : { sources: signals, enables: [] };
}
