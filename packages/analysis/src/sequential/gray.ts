import { range } from '@plesio/hdl-core';
import type { Structure } from '../circuit/structure.js';
import type { Bit } from '../logic/bit-level.js';
import { Formula } from '../logic/formula.js';
import { FALSE, Gates, type Literal, not } from '../logic/gates.js';
import { type Bits, bitsOfValue } from '../logic/operators.js';
import { type Core, coreOf } from './core.js';
import { findParities, holdIn, type Parity } from './parities.js';
import { affordableCycles, Runner, valueInLane } from './runner.js';
import { Subcircuit } from './subcircuit.js';

/** A step in which more than one bit changes. */
export interface Jump {
  readonly from: bigint;
  readonly to: bigint;
}

export type GrayVerdict = 'gray' | 'undecided' | Jump;

/** How many cycles of the registers behind the core each attempt takes in. */
const RINGS = [0, 1, 2, Infinity];
const LARGEST_PROVED = 200;
const LARGEST_RUN = 2000;
const INDUCTION_CYCLES = 3;
const SEARCHED_CYCLES = 8;
const MOST_STATES = 1024;
const [SHORT_RUN, LONG_RUN] = [64, 140_000];

function jumpBetween(gates: Gates, machine: Subcircuit, before: Bits, after: Bits): Literal {
  let [one, two] = [FALSE, FALSE];
  for (const change of gates.differences(before.slice(0, machine.roots), after))
    [one, two] = [gates.or(one, change), gates.or(two, gates.and(one, change))];
  return two;
}

const jumpsIn = (gates: Gates, machine: Subcircuit, states: readonly Bits[]): Literal[] =>
  states.slice(1).map((after, cycle) => jumpBetween(gates, machine, states[cycle], after));

function runInto(machine: Subcircuit, cycles: number, inputs?: Bits): Jump | undefined {
  const runner = new Runner(machine);
  for (let left = affordableCycles(machine, cycles); left > 0; left--) {
    runner.step(inputs);
    const { before, state } = runner;
    let [one, two] = [0, 0];
    for (let bit = 0; bit < machine.roots; bit++) {
      two |= one & (before[bit] ^ state[bit]);
      one |= before[bit] ^ state[bit];
    }
    if (two === 0) continue;
    const [from, to] = [before, state].map((each) => valueInLane(each, machine.roots, 31 - Math.clz32(two)));
    return { from, to };
  }
  return undefined;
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

function isInductive(machine: Subcircuit, parities: readonly Parity[]): boolean {
  const gates = new Gates();
  const states = machine.trace(gates, machine.anyState(gates), INDUCTION_CYCLES);
  const [last, ...earlier] = jumpsIn(gates, machine, states).reverse();
  const known = states.map((state) => holdIn(gates, parities, state));
  return new Formula(gates).allows([...known, ...earlier.map(not), last]) === false;
}

/** Visits every state that can be reached, if they are few. That settles codes which only some states keep. */
function explore(machine: Subcircuit): GrayVerdict {
  const gates = new Gates();
  const first = machine.firstState(gates);
  const [before, after] = machine.trace(gates, machine.anyState(gates), 1);
  const jump = jumpBetween(gates, machine, before, after);
  const [finder, judge] = [new Formula(gates), new Formula(gates)];
  finder.encode([...before, ...after]);
  judge.encode([...before, ...after]);
  const being = (state: Bits, value: bigint): Literal[] =>
    bitsOfValue(value, machine.size).map((bit, index) => state[index] ^ bit ^ 1);

  const reached: bigint[] = [];
  const collect = (formula: Formula, state: Bits, given: readonly Literal[]): boolean => {
    for (let found = formula.allows(given); found !== false; found = formula.allows(given)) {
      if (found === undefined || reached.length >= MOST_STATES) return false;
      const value = formula.valueOf(state);
      reached.push(value);
      formula.require(being(state, value).map(not));
    }
    return true;
  };
  const starter = new Formula(gates);
  starter.encode(first);
  if (!collect(starter, first, [])) return 'undecided';
  for (const value of reached) finder.require(being(after, value).map(not));
  for (const value of reached) {
    const jumps = judge.allows([...being(before, value), jump]);
    if (jumps) {
      const [from, to] = [before, after].map((state) => judge.valueOf(state.slice(0, machine.roots)));
      return { from, to };
    }
    if (jumps === undefined || !collect(finder, after, being(before, value))) return 'undecided';
  }
  return 'gray';
}

function judgeMachine(machine: Subcircuit): GrayVerdict {
  const seen = runInto(machine, SHORT_RUN);
  if (seen || machine.size > LARGEST_PROVED) return seen ?? 'undecided';
  const early = searchFromReset(machine, INDUCTION_CYCLES);
  if (early !== false) return early ?? 'undecided';
  return isInductive(machine, []) || isInductive(machine, findParities(machine)) ? 'gray' : explore(machine);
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
    inputs.map((input) => Number(formula.holds(input))),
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

  /** What holds with registers cut off holds for the design. A jump counts only when nothing is cut off. */
  private judgeCore(core: Core): GrayVerdict {
    const machines: Subcircuit[] = [];
    for (const rings of RINGS) {
      const machine = new Subcircuit(this.structure, core, rings, rings === Infinity ? LARGEST_RUN : LARGEST_PROVED);
      if (machine.size === machines.at(-1)?.size) continue;
      machines.push(machine);
      const verdict = this.remembered('prove', machine, judgeMachine);
      if (verdict === 'gray' || (verdict !== 'undecided' && machine.isExact)) return verdict;
    }

    const [smallest, largest] = [machines[0], machines[machines.length - 1]];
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
