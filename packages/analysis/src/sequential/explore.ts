import { range } from '@plesio/hdl-core';
import { COUNTING, Formula } from '../logic/formula.js';
import { Gates } from '../logic/gates.js';
import { Runner } from './runner.js';
import type { Subcircuit } from './subcircuit.js';

/** One character for each bit. */
type State = string;

const MOST_FIRST_STATES = 256;
const MOST_INPUTS = 14;

function firstStatesOf(machine: Subcircuit): Set<State> | undefined {
  const gates = new Gates();
  const formula = new Formula(gates);
  const first = machine.firstState(gates);
  formula.encode(first);
  const states = new Set<State>();
  for (let found = formula.allows([]); found !== false; found = formula.allows([])) {
    if (found === undefined || states.size >= MOST_FIRST_STATES) return undefined;
    const values = first.map((bit) => Number(formula.holds(bit)));
    states.add(values.join(''));
    formula.require(first.map((bit, index) => bit ^ values[index]));
  }
  return states;
}

/**
 * Takes every step that a subcircuit can take, with every value of its inputs, until `inspect` finds something. Gives
 * that, or else whether all the steps have been seen.
 */
export function explore<Found>(
  machine: Subcircuit,
  mostSteps: number,
  inspect: (runner: Runner) => Found | undefined,
): Found | boolean {
  const reached = machine.inputs <= MOST_INPUTS ? firstStatesOf(machine) : undefined;
  if (!reached) return false;
  const runner = new Runner(machine);
  const lanes = 2 ** Math.min(machine.inputs, COUNTING.length);
  const batches = range(2 ** machine.inputs / lanes).map((batch) =>
    range(machine.inputs).map((input) => COUNTING.at(input) ?? -((batch >> (input - COUNTING.length)) & 1)),
  );
  let steps = 0;
  for (const state of reached) {
    for (const inputs of batches) {
      if (++steps > mostSteps) return false;
      for (let bit = 0; bit < machine.size; bit++) runner.state[bit] = state[bit] === '1' ? -1 : 0;
      runner.step(inputs);
      const found = inspect(runner);
      if (found !== undefined) return found;
      for (let lane = 0; lane < lanes; lane++) {
        let next = '';
        for (const bits of runner.state) next += (bits >>> lane) & 1 ? '1' : '0';
        reached.add(next);
      }
    }
  }
  return true;
}
