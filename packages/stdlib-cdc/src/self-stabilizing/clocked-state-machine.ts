import { bitsFor, checkInteger, checkOptionNames, Module, Reg, RegNext, UInt, when } from '@plesio/hdl-core';
import { formOf, type MachineFormOptions, NO_RESET } from './form.js';
import {
  guardOf,
  outputsIn,
  portsOf,
  stateRegister,
  stepFrom,
  tableOr,
  type TransitionTable,
} from './transition-table.js';

/** The options of a `ClockedStateMachine`. */
export interface ClockedStateMachineOptions<T extends TransitionTable> extends Pick<MachineFormOptions, 'powerUp'> {
  readonly table?: T;
  /** The fewest cycles in a state. */
  readonly dwell?: number;
}

/**
 * Runs a `TransitionTable` on a clock, with no reset. The `effects` of a row are high in the cycle at whose end it is
 * taken, so that flags and timers change together with the state. A code that is no state is left at the next edge.
 */
export function ClockedStateMachine<
  S extends string = string,
  C extends string = string,
  E extends string = string,
  O extends string = string,
>(options?: ClockedStateMachineOptions<TransitionTable<S, C, E, O>>): Module<ReturnType<typeof portsOf<S, C, E, O>>>;
export function ClockedStateMachine(options: ClockedStateMachineOptions<TransitionTable> = {}): Module {
  checkOptionNames('ClockedStateMachine', options, ['table', 'dwell', 'powerUp']);
  const table = tableOr(options.table);
  const dwell = checkInteger('dwell', options.dwell ?? 1, { min: 1, max: 2 ** 16 });
  const form = formOf(options);

  return Module(
    'ClockedStateMachine',
    portsOf(form, table),
    (io) => {
      const current = stateRegister(table, form);
      const age = Reg(UInt(bitsFor(dwell - 1)), { init: form.initOf(0) });
      const hasDwelt = age.ge(dwell - 1);
      const step = stepFrom(table, current, (row) => hasDwelt.and(guardOf(row, io.conditions)));
      current.set(step.state);
      when(step.moves, () => age.set(0)).elseWhen(hasDwelt.not(), () => age.set(age.add(dwell > 1 ? 1 : 0)));
      const shown = RegNext(step.outputs, { init: form.initOf(outputsIn(table, table.states[0])) });

      io.state.set(current);
      Object.keys(table.outputs).forEach((name, bit) => io.outputs[name].set(shown.bit(bit)));
      table.effects.forEach((name, bit) => io.effects[name].set(step.effects.bit(bit)));
    },
    NO_RESET,
  );
}
