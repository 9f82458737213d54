import { range } from '@plesio/hdl-core';
import type { Structure } from '../circuit/structure.js';
import type { Bit } from '../logic/bit-level.js';
import { canBeTrue } from '../logic/decision-diagram.js';
import { Formula } from '../logic/formula.js';
import { FALSE, Gates, type Literal, nodeOf, not } from '../logic/gates.js';
import type { Bits } from '../logic/operators.js';
import { type Core, coreOf } from './core.js';
import { explore } from './explore.js';
import { findParities, holdIn, type Parity } from './parities.js';
import { affordableCycles, Runner, valueInLane } from './runner.js';
import { BARE, Subcircuit } from './subcircuit.js';

/** A step in which more than one bit changes. */
export interface Jump {
  readonly from: bigint;
  readonly to: bigint;
}

export type GrayVerdict = 'gray' | 'undecided' | Jump;

/** How many cycles of the registers behind the core each attempt takes in. */
const RINGS = [BARE, 0, 1, 2, Infinity];
const LARGEST_PROVED = 200;
const LARGEST_RUN = 2000;
const INDUCTION_CYCLES = 3;
const SEARCHED_CYCLES = 8;
const FEW_BITS = 14;
const MOST_VISITS = 20_000;
const FEW_CONFLICTS = 300;
const [SHORT_RUN, LONG_RUN] = [64, 140_000];

function jumpBetween(gates: Gates, machine: Subcircuit, before: Bits, after: Bits): Literal {
  let [one, two] = [FALSE, FALSE];
  for (const change of gates.differences(before.slice(0, machine.roots), after))
    [one, two] = [gates.or(one, change), gates.or(two, gates.and(one, change))];
  return two;
}

const jumpsIn = (gates: Gates, machine: Subcircuit, states: readonly Bits[]): Literal[] =>
  states.slice(1).map((after, cycle) => jumpBetween(gates, machine, states[cycle], after));

/** In the step that a runner has just made. */
function jumpOf({ before, state }: Runner, roots: number): Jump | undefined {
  let [one, two] = [0, 0];
  for (let bit = 0; bit < roots; bit++) {
    two |= one & (before[bit] ^ state[bit]);
    one |= before[bit] ^ state[bit];
  }
  const lane = 31 - Math.clz32(two);
  return two === 0 ? undefined : { from: valueInLane(before, roots, lane), to: valueInLane(state, roots, lane) };
}

function runInto(machine: Subcircuit, cycles: number, inputs?: readonly number[]): Jump | undefined {
  const runner = new Runner(machine);
  let jump: Jump | undefined;
  for (let left = affordableCycles(machine, cycles); left > 0 && !jump; left--) {
    runner.step(inputs);
    jump = jumpOf(runner, machine.roots);
  }
  return jump;
}

/** Every way through the first cycles. `false` says that none has a jump. */
function searchFromReset(machine: Subcircuit, cycles: number): Jump | false | undefined {
  const gates = new Gates();
  const formula = new Formula(gates);
  const states = machine.trace(gates, machine.firstState(gates), cycles);
  formula.encode(states.flatMap((state) => state.slice(0, machine.roots)));
  for (const [cycle, jump] of jumpsIn(gates, machine, states).entries()) {
    const found = formula.allows([jump]);
    if (found === undefined) return undefined;
    if (!found) continue;
    const [from, to] = states.slice(cycle, cycle + 2).map((state) => formula.valueOf(state.slice(0, machine.roots)));
    return { from, to };
  }
  return false;
}

/** Whether, from any state with these parities, so many cycles without a jump are followed by another. */
function isInductive(machine: Subcircuit, parities: readonly Parity[], cycles: number): boolean {
  const gates = new Gates();
  const ranks = new Map<number, number>();
  const variables = (places: readonly number[]): Bits =>
    places.map((place) => {
      const variable = gates.variable();
      ranks.set(nodeOf(variable), place);
      return variable;
    });
  const states = [variables(machine.places.slice(0, machine.size))];
  while (states.length <= cycles + 1)
    states.push(machine.step(gates, states[states.length - 1], variables(machine.places.slice(machine.size))));
  const [last, ...earlier] = jumpsIn(gates, machine, states).reverse();
  const fails = gates.all([holdIn(gates, parities, states[0]), ...earlier.map(not), last]);
  const formula = new Formula(gates);
  const quickly = formula.allows([fails], FEW_CONFLICTS);
  return (quickly ?? canBeTrue(gates, fails, (node) => ranks.get(node) ?? 0) ?? formula.allows([fails])) === false;
}

function judgeMachine(machine: Subcircuit): GrayVerdict {
  const visit = (mostSteps: number): GrayVerdict => {
    const outcome = explore(machine, mostSteps, (runner) => jumpOf(runner, machine.roots));
    return outcome === true ? 'gray' : outcome || 'undecided';
  };
  const quickly = machine.size <= FEW_BITS ? visit(2 ** FEW_BITS) : 'undecided';
  if (quickly !== 'undecided') return quickly;
  const seen = runInto(machine, SHORT_RUN);
  if (seen || machine.size > LARGEST_PROVED) return seen ?? 'undecided';

  const parities = findParities(machine);
  const lead = range(INDUCTION_CYCLES).find((cycles) => isInductive(machine, parities, cycles));
  // Some codes hold only in the states that are reached, as a Johnson counter's does.
  if (lead === undefined) return visit(affordableCycles(machine, MOST_VISITS));
  const early = searchFromReset(machine, lead);
  return early === false ? 'gray' : (early ?? 'undecided');
}

/** Lets a core count at full speed, with its conditions held where they make it move. Behind a prescaler it never would. */
function runUnhindered(machine: Subcircuit): Jump | undefined {
  const gates = new Gates();
  const inputs = range(machine.inputs).map(() => gates.variable());
  const first = Array.from(new Runner(machine).state, (lanes) => lanes & 1);
  const later = range(INDUCTION_CYCLES).reduce<Bits[]>(
    (states) => [...states, machine.step(gates, states[states.length - 1], inputs)],
    [first],
  );
  const formula = new Formula(gates);
  const moves = gates.any(later.flatMap((state) => gates.differences(first.slice(0, machine.roots), state)));
  if (!formula.allows([moves])) return undefined;
  return runInto(
    machine,
    LONG_RUN,
    inputs.map((input) => -Number(formula.holds(input))),
  );
}

/** Decides whether at most one of some bits changes at an edge, from what their logic does. */
export class GrayJudge {
  private readonly known = new Map<string, GrayVerdict>();

  constructor(private readonly structure: Structure) {}

  judge(bits: readonly Bit[]): GrayVerdict {
    const core = coreOf(this.structure, bits);
    return core ? this.judgeCore(core) : 'undecided';
  }

  /** Looks only at the registers from which the bits take their data, which is enough for a plain counter. */
  judgeBriefly(bits: readonly Bit[]): GrayVerdict {
    const core = coreOf(this.structure, bits);
    const isGray = (rings: number): boolean =>
      core !== undefined &&
      this.remembered('prove', new Subcircuit(this.structure, core, rings, LARGEST_PROVED), judgeMachine) === 'gray';
    return [BARE, 0].some(isGray) ? 'gray' : 'undecided';
  }

  /** What holds with registers cut off holds for the design. A jump counts only when nothing is cut off. */
  private judgeCore(core: Core): GrayVerdict {
    const machines: Subcircuit[] = [];
    for (const rings of RINGS) {
      const machine = new Subcircuit(this.structure, core, rings, rings === Infinity ? LARGEST_RUN : LARGEST_PROVED);
      if (rings > 0 && machine.size === machines.at(-1)?.size) continue;
      machines.push(machine);
      const verdict = this.remembered('prove', machine, judgeMachine);
      if (verdict === 'gray' || (verdict !== 'undecided' && machine.isExact)) return verdict;
    }

    const [smallest, largest] = [machines[1], machines[machines.length - 1]];
    const search = (machine: Subcircuit): GrayVerdict =>
      runInto(machine, LONG_RUN) ?? (searchFromReset(machine, SEARCHED_CYCLES) || 'undecided');
    const found = largest.isExact ? this.remembered('search', largest, search) : 'undecided';
    if (found !== 'undecided' || !core.isClosed || !smallest.hasFreeInputs) return found;
    return this.remembered('unhindered', smallest, (machine) => runUnhindered(machine) ?? 'undecided');
  }

  private remembered(method: string, machine: Subcircuit, decide: (machine: Subcircuit) => GrayVerdict): GrayVerdict {
    const key = `${method} ${machine.key}`;
    const verdict = this.known.get(key) ?? decide(machine);
    this.known.set(key, verdict);
    return verdict;
  }
}
