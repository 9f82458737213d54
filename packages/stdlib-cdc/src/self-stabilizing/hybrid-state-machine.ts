import {
  Bool,
  checkOptionNames,
  clockedBy,
  delay,
  type Enum,
  exempt,
  gate,
  Module,
  mux,
  Reg,
  UInt,
  when,
  Wire,
  withDomain,
} from '@plesio/hdl-core';
import { fromBits } from '../logic/bits.js';
import { anyOf } from '../logic/tree.js';
import { type Form, formOf, isRare, type MachineFormOptions, pausableOscillator, requireBelow } from './form.js';
import {
  conditionsOf,
  type Flags,
  guardOf,
  outputsIn,
  portsOf,
  recordOf,
  stateRegister,
  stepFrom,
  tableOr,
  type TransitionTable,
} from './transition-table.js';

/** The options of a `HybridStateMachine`. */
export interface HybridStateMachineOptions<T extends TransitionTable> extends Omit<MachineFormOptions, 'form'> {
  readonly table?: T;
}

export const HYBRID_FORM = ['clock', 'driftRatio', 'gateDelay', 'powerUp', 'unchecked'] as const;

/** A kept gate for each row, high while that row is open. */
function requestsOf(table: TransitionTable, { gateDelay }: Form, state: Enum, conditions: Flags<string>): Bool[] {
  return table.transitions.map((row, index) => {
    const names = conditionsOf(row);
    return gate(
      [state.is(...[row.from].flat()), ...names.map((name) => conditions[name])],
      ([isHere, ...levels]) =>
        isHere.and(
          guardOf(
            row,
            recordOf(names, (name) => levels[names.indexOf(name)]),
          ),
        ),
      { delay: gateDelay, name: `request${index}` },
    );
  });
}

/**
 * Runs a `TransitionTable` with no clock and no reset, after Hofstätter, "Solving the Labeling Problem". The guards are
 * gates. An open row starts a ring oscillator, whose first edge freezes the requests, whose second raises the winner's
 * `effects`, and whose third lowers them, shows the new state and lets the ring rest. That takes two gates and two and
 * a half cycles. So `outputs` change only after the effects have acted.
 *
 * `conditions` must be free of glitches. A row that opens alone and stays open meets every set-up time. One that opens
 * or closes just as another is being frozen can upset a flip-flop. From any state the machine comes back to rest.
 */
export function HybridStateMachine<
  S extends string = string,
  C extends string = string,
  E extends string = string,
  O extends string = string,
>(options?: HybridStateMachineOptions<TransitionTable<S, C, E, O>>): Module<ReturnType<typeof portsOf<S, C, E, O>>>;
export function HybridStateMachine(options: HybridStateMachineOptions<TransitionTable> = {}): Module {
  checkOptionNames('HybridStateMachine', options, ['table', ...HYBRID_FORM]);
  const table = tableOr(options.table);
  const form = formOf({ ...options, form: 'hybrid' });
  const { tick, driftRatio, slowestGate, gateDelay, initOf } = form;
  const halfCycle = 1 / (2 * driftRatio);
  // A flip-flop, a request and the gate that wakes the ring settle while the clock is high, when the ring ignores them.
  requireBelow(form, 'H1, three gates < half of the shortest cycle', (3 * slowestGate) / tick, halfCycle);

  return Module('HybridStateMachine', portsOf(form, table), (io) => {
    const awake = Wire(Bool);
    withDomain(clockedBy(pausableOscillator(form, awake)), () => {
      const current = stateRegister(table, form);
      const locked = Reg(Bool, { init: initOf(false) });
      const committed = Reg(Bool, { init: initOf(false) });
      const frozen = Reg(UInt(table.transitions.length), { init: initOf(0) });
      const fired = Reg(UInt(table.effects.length), { init: initOf(0) });
      const shown = Reg(UInt(Object.keys(table.outputs).length), { init: initOf(outputsIn(table, table.states[0])) });

      const requests = requestsOf(table, form, current, io.conditions);
      const step = stepFrom(table, current, (_, index) => frozen.bit(index));
      const commits = locked.and(committed.not());
      when(locked.not(), () => frozen.set(fromBits(requests)));
      locked.set(committed.not());
      committed.set(commits);
      fired.set(mux(commits, step.effects, 0));
      when(committed, () => {
        current.set(step.state);
        shown.set(step.outputs);
      });

      // Whatever is not as it is at rest keeps the ring going, or a bad start would be the end.
      const isAtRest = anyOf(table.states.map((state) => current.eq(state).and(shown.eq(outputsIn(table, state)))));
      const isUnfinished = anyOf([isAtRest.not(), fired.ne(0)]);
      awake.set(gate([locked, committed, isUnfinished, ...requests], anyOf, { delay: gateDelay, name: 'wake' }));

      const wasAwake = delay(awake, `${(tick * halfCycle) / 2}fs`, { init: false });
      exempt('unsynchronized', {
        to: frozen,
        reason: 'the oscillator rises half a cycle after the request that has started it',
        holds: isRare(locked.not().and(anyOf(requests)).and(wasAwake.not())),
      });

      io.state.set(current);
      Object.keys(table.outputs).forEach((name, bit) => io.outputs[name].set(shown.bit(bit)));
      table.effects.forEach((name, bit) => io.effects[name].set(fired.bit(bit)));
    });
  });
}
