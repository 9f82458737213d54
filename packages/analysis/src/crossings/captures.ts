import type { Sink } from '../circuit/circuit.js';
import type { Family } from '../circuit/families.js';
import type { Structure } from '../circuit/structure.js';
import type { Bit } from '../logic/bit-level.js';
import { type Literal, TRUE } from '../logic/gates.js';
import { copiesWhen, type Followers, followersOf } from './stages.js';

/** One bit of a sink that depends on another family. */
export interface Capture {
  readonly sink: Sink;
  readonly family: Family;
  /** The flip-flop, if the sink is a register. */
  readonly bit?: Bit;
  readonly logic: Literal;
  readonly foreign: readonly Bit[];
  /** For a flip-flop that only copies one foreign bit: when it does. */
  readonly enabled?: Literal;
  /** For that, and for a flip-flop that would be a first stage but for the logic before it. */
  readonly followers?: Followers;
}

/** It has the shape of a synchronizer, whatever else reads it. */
export const isChain = ({ enabled, followers }: Capture): boolean =>
  enabled !== undefined && followers !== undefined && followers.stages.length > 1;

export const isChainBehindGates = ({ enabled, followers }: Capture): boolean =>
  enabled === undefined && followers !== undefined;

/** One with an enable or a clear may be a pipeline for qualified data instead. */
export const isPlainChain = (capture: Capture): boolean => capture.enabled === TRUE && isChain(capture);

export function capturesOf(structure: Structure, sink: Sink, family: Family): Capture[] {
  const { wiring, circuit } = structure;
  const own = sink.kind === 'register' ? wiring.bitsIn(sink.net) : [];
  return circuit.logicOf(sink).flatMap((logic, index): Capture[] => {
    const inputs = wiring.bits.inputsOf(logic);
    const foreign = [...inputs].filter((input) => circuit.foreignFamilyOf(wiring.bits.netOf(input), family));
    if (foreign.length === 0) return [];
    const bit = own.at(index);
    const capture: Capture = { sink, family, bit, logic, foreign };
    if (bit === undefined || foreign.some((each) => wiring.cells[wiring.bits.netOf(each)].kind === 'memory'))
      return [capture];
    const enabled = foreign.length === 1 ? copiesWhen(structure, bit, foreign[0]) : undefined;
    const copying =
      enabled === undefined
        ? capture
        : { ...capture, enabled, followers: followersOf(structure, bit, family, enabled) };
    if (enabled === TRUE || isChain(copying) || inputs.has(bit) || !isOnlyGates(structure, capture, bit))
      return [copying];
    const followers = followersOf(structure, bit, family);
    return [followers.stages.length > 1 && followers.others.length === 0 ? { ...capture, followers } : copying];
  });
}

/** Foreign words that meet local logic are in plain use, even if a pipeline follows. */
function isOnlyGates({ wiring, resets }: Structure, { logic, foreign }: Capture, bit: Bit): boolean {
  const read = wiring.bits.readBy([resets.outsideReset(logic, bit, foreign[0])]);
  const isFlag = foreign.length === 1 && wiring.cells[wiring.bits.netOf(foreign[0])].width === 1;
  return isFlag || read.every((each) => foreign.includes(each));
}

/** The families of the clocks that meet in one of some bits. */
export function familiesMeetingIn({ wiring, circuit }: Structure, word: readonly Literal[]): Family[] {
  const { bits, inputs } = wiring;
  const met = word.flatMap((logic) => {
    const nets = bits.readBy([logic]).map((bit) => bits.netOf(bit));
    // Such an output is a clock, for what lies outside to use.
    if (nets.some((net) => inputs.get(net)?.port.role === 'clock')) return [];
    const families = nets.flatMap((net) => (wiring.isSource(net) ? circuit.families.launching(net) : []));
    const clocked = new Set(families.filter((family) => !family.isAsync));
    return clocked.size > 1 ? [...clocked] : [];
  });
  return [...new Set(met)];
}
