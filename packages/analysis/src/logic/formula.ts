import { FALSE, type GateNode, type Gates, type Literal, nodeOf, not, TRUE } from './gates.js';
import { Solver } from './solver.js';

/** Effort is counted in conflicts and not in time, so that a verdict does not depend on the machine. */
const MOST_CONFLICTS = 5000;

/** Questions about some gates. What it has learnt from one helps with the next. */
export class Formula {
  private readonly solver = new Solver();
  private readonly variables = new Map<GateNode, number>();

  constructor(private readonly gates: Gates) {
    this.variables.set(0, this.solver.variable());
    this.require([TRUE]);
  }

  /** From here on, at least one of these is true. */
  require(alternatives: readonly Literal[]): void {
    this.solver.add(this.encode(alternatives));
  }

  /** Whether all of these can be true at once. Nothing, if that is too hard to tell. */
  allows(literals: readonly Literal[], mostConflicts = MOST_CONFLICTS): boolean | undefined {
    return !literals.includes(FALSE) && this.solver.solve(this.encode(literals), mostConflicts);
  }

  /** Makes sure that solutions give these a value. */
  encode(literals: readonly Literal[]): number[] {
    const { gates, solver, variables } = this;
    const known = (literal: Literal): number => (variables.get(nodeOf(literal)) ?? 0) ^ (literal & 1);
    for (const node of gates.cone(literals, (each) => variables.has(each))) {
      if (variables.has(node)) continue;
      const output = solver.variable();
      variables.set(node, output);
      if (gates.isVariable(node)) continue;
      const [a, b] = [known(gates.left[node]), known(gates.right[node])];
      solver.add([not(output), a]);
      solver.add([not(output), b]);
      solver.add([output, not(a), not(b)]);
    }
    return literals.map(known);
  }

  /** In the last solution. A variable that played no part is false. */
  holds(literal: Literal): boolean {
    return this.solver.holds((this.variables.get(nodeOf(literal)) ?? 0) ^ (literal & 1));
  }

  /** A word in the last solution, least significant bit first. */
  valueOf(bits: readonly Literal[]): bigint {
    return bits.reduceRight((high, bit) => (high << 1n) | BigInt(this.holds(bit)), 0n);
  }
}

/** Every combination of five variables, in 32 lanes. */
export const COUNTING = [0xaaaaaaaa, 0xcccccccc, 0xf0f0f0f0, 0xff00ff00, 0xffff0000];

/** A literal's values in 32 cases at once, which are all there are if it has few variables. `fixed` is true in all. */
export function sample(gates: Gates, literal: Literal, fixed: Literal = TRUE): { lanes: number; isComplete: boolean } {
  const values = new Map<GateNode, number>();
  const lanesOf = (each: Literal): number => (values.get(nodeOf(each)) ?? 0) ^ -(each & 1);
  let variables = 0;
  for (const node of gates.cone([literal])) {
    if (node === nodeOf(fixed)) values.set(node, (fixed & 1) - 1);
    else if (gates.isVariable(node))
      values.set(node, COUNTING.at(variables++) ?? Math.imul(node ^ (node << 11), 0x9e3779b1));
    else values.set(node, lanesOf(gates.left[node]) & lanesOf(gates.right[node]));
  }
  return { lanes: lanesOf(literal), isComplete: variables <= COUNTING.length };
}

/** Whether it is certain that the literal is never true. */
export function isImpossible(gates: Gates, literal: Literal): boolean {
  const { lanes, isComplete } = sample(gates, literal);
  return lanes === 0 && (isComplete || new Formula(gates).allows([literal]) === false);
}

export const areEqual = (gates: Gates, a: Literal, b: Literal): boolean => isImpossible(gates, gates.xor(a, b));

const MOST_GUESSES = 64;

/**
 * Whether some values of the `controls` make the literal false, whatever the other variables are. Each guess that fails
 * gives values of the others, which the next guess must withstand too.
 */
export function canBeBlocked(gates: Gates, literal: Literal, isControl: (variable: GateNode) => boolean): boolean {
  const variables = gates.support([literal]);
  const [controls, others] = [true, false].map((wanted) => variables.filter((each) => isControl(each) === wanted));
  const [guesser, refuter] = [new Formula(gates), new Formula(gates)];
  const factsOf = (formula: Formula, nodes: readonly GateNode[]): Literal[] =>
    nodes.map((node) => 2 * node + Number(!formula.holds(2 * node)));
  for (let guess = 0; guess < MOST_GUESSES && guesser.allows([]) === true; guess++) {
    const passes = refuter.allows([literal, ...factsOf(guesser, controls)]);
    if (passes !== true) return passes === false;
    guesser.require(gates.given([not(literal)], factsOf(refuter, others)));
  }
  return false;
}
