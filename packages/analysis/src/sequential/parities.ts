import { Formula } from '../logic/formula.js';
import { FALSE, Gates, type Literal, not } from '../logic/gates.js';
import type { Bits } from '../logic/operators.js';
import { Runner, valueInLane } from './runner.js';
import type { Subcircuit } from './subcircuit.js';

/** The state bits in `mask` add up to `isOdd`. That a register holds the Gray code of a counter is a list of these. */
export interface Parity {
  readonly mask: bigint;
  readonly isOdd: boolean;
}

const SAMPLED_CYCLES = 40;

const onesIn = (value: bigint): number => value.toString(2).replaceAll('0', '').length;

export function holdIn(gates: Gates, parities: readonly Parity[], state: Bits): Literal {
  const sumOf = (mask: bigint): Literal =>
    state.reduce((sum, bit, index) => ((mask >> BigInt(index)) & 1n ? gates.xor(sum, bit) : sum), FALSE);
  return gates.all(parities.map(({ mask, isOdd }) => sumOf(mask) ^ Number(!isOdd)));
}

/** Those that are left when a state has to fit too (Karr, "Affine Relationships Among Variables of a Program"). */
function admit(parities: readonly Parity[], state: bigint): Parity[] {
  const fails = ({ mask, isOdd }: Parity): boolean => onesIn(mask & state) % 2 !== Number(isOdd);
  const [shortest, ...others] = parities.filter(fails).sort((a, b) => onesIn(a.mask) - onesIn(b.mask));
  return [
    ...parities.filter((parity) => !fails(parity)),
    ...others.map(({ mask, isOdd }) => ({ mask: mask ^ shortest.mask, isOdd: isOdd !== shortest.isOdd })),
  ];
}

/**
 * The parities that hold after reset and that no cycle can break. Each state that breaks one takes one away, so there
 * are no more rounds than bits (Reps, Sagiv and Yorsh, "Symbolic Implementation of the Best Transformer").
 */
export function findParities(machine: Subcircuit): Parity[] {
  const gates = new Gates();
  const formula = new Formula(gates);
  const first = machine.firstState(gates);
  const [before, after] = machine.trace(gates, machine.anyState(gates), 1);
  formula.encode([...first, ...after]);
  // States that a run passes through take most of them away, far more cheaply than a search does.
  const runner = new Runner(machine);
  let parities = Array.from(runner.state, (lanes, index) => ({ mask: 1n << BigInt(index), isOdd: (lanes & 1) === 1 }));
  for (let cycle = 0; cycle < SAMPLED_CYCLES; cycle++, runner.step())
    parities = admit(parities, valueInLane(runner.state, machine.size, 0));
  for (const state of [first, after]) {
    for (;;) {
      const given = state === after ? [holdIn(gates, parities, before)] : [];
      const isBroken = formula.allows([...given, not(holdIn(gates, parities, state))]);
      if (isBroken === undefined) return [];
      if (!isBroken) break;
      parities = admit(parities, formula.valueOf(state));
    }
  }
  return parities;
}
