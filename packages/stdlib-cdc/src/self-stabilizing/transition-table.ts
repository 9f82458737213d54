// What the two forms of a state machine share: the table, its ports, and the choice of a row.
import {
  Bool,
  type BoolType,
  Bundle,
  checkChoice,
  checkOptionNames,
  Enum,
  Input,
  mux,
  Output,
  pack,
  refuseOption,
  Reg,
  switchOn,
  UInt,
  unpack,
  Wire,
  type Writable,
} from '@plesio/hdl-core';
import { allOf, anyOf } from '../logic/tree.js';
import { type Form, local } from './form.js';

/** One row of a `TransitionTable`. */
export interface TableTransition<S extends string = string, C extends string = string, E extends string = string> {
  readonly from: S | readonly S[];
  readonly to: S;
  /** A sum of products: `[['a', '!b'], ['c']]` is a and not b, or c. By default always. */
  readonly when?: readonly (readonly (C | `!${C}`)[])[];
  readonly effects?: readonly E[];
}

/** A state machine as plain data. Of the rows that are open at once, the first is taken. */
export interface TransitionTable<
  S extends string = string,
  C extends string = string,
  E extends string = string,
  O extends string = string,
> {
  readonly states: readonly S[];
  /** Where a code that is no state leads. By default to the first. */
  readonly fallback?: NoInfer<S>;
  readonly conditions: readonly C[];
  /** Strobes, such as those that clear flags and restart timers. */
  readonly effects: readonly E[];
  /** Each comes straight from a flip-flop, and is high in these states. */
  readonly outputs: Readonly<Record<O, readonly NoInfer<S>[]>>;
  readonly transitions: readonly TableTransition<NoInfer<S>, NoInfer<C>, NoInfer<E>>[];
}

export type Flags<N extends string> = Readonly<Record<N, Bool>>;

const START_AND_STOP: TransitionTable = {
  states: ['idle', 'busy', 'done'],
  conditions: ['start', 'stop'],
  effects: ['begin'],
  outputs: { busy: ['busy'] },
  transitions: [
    { from: 'idle', to: 'busy', when: [['start']], effects: ['begin'] },
    { from: 'busy', to: 'done', when: [['stop']] },
    { from: 'done', to: 'idle', when: [['!start']] },
  ],
};

const conditionIn = (literal: string): string => literal.replace(/^!/, '');

function listOf<V>(what: string, list: readonly V[]): readonly V[] {
  const given: unknown = list;
  return Array.isArray(given) ? list : refuseOption(`${what} must be a list.`);
}

/** The table, checked, or a small one for a machine with no options. */
export function tableOr<T extends TransitionTable>(table: T = START_AND_STOP as T): T {
  checkOptionNames('A table', table, ['states', 'fallback', 'conditions', 'effects', 'outputs', 'transitions']);
  const { states, conditions, effects, outputs, transitions } = table;
  for (const [name, list] of Object.entries<readonly unknown[]>({ states, conditions, effects, transitions }))
    listOf(`The ${name} of a table`, list);
  checkOptionNames('outputs, in a table,', outputs, Object.keys({ ...outputs }));
  const checkState = (state: string): string => checkChoice('A state', state, states);
  checkState(table.fallback ?? states[0]);
  for (const [name, high] of Object.entries(outputs)) listOf(`The output ${name}`, high).forEach(checkState);
  for (const row of transitions) {
    checkOptionNames('A transition', row, ['from', 'to', 'when', 'effects']);
    [row.from, row.to].flat().forEach(checkState);
    for (const product of listOf('when', row.when ?? []))
      for (const literal of listOf('Each part of when', product))
        checkChoice('A condition', conditionIn(literal), conditions);
    for (const effect of listOf('effects', row.effects ?? [])) checkChoice('An effect', effect, effects);
  }
  return table;
}

export const recordOf = <N extends string, V>(names: readonly N[], valueOf: (name: N) => V): Record<N, V> =>
  Object.fromEntries(names.map((name) => [name, valueOf(name)])) as Record<N, V>;

const flagsType = <N extends string>(names: readonly N[]) => Bundle(recordOf<N, BoolType>(names, () => Bool));

export const portsOf = <S extends string, C extends string, E extends string, O extends string>(
  form: Form,
  { states, conditions, effects, outputs }: TransitionTable<S, C, E, O>,
) => ({
  conditions: local(form, Input(flagsType(conditions))),
  effects: local(form, Output(flagsType(effects))),
  outputs: local(form, Output(flagsType(Object.keys(outputs) as O[]))),
  state: local(form, Output(Enum(states))),
});

export const conditionsOf = ({ when = [] }: TableTransition): string[] => [...new Set(when.flat().map(conditionIn))];

export function guardOf({ when = [[]] }: TableTransition, conditions: Flags<string>): Bool {
  const levelOf = (literal: string): Bool =>
    literal.startsWith('!') ? conditions[conditionIn(literal)].not() : conditions[literal];
  return anyOf(when.map((product) => allOf(product.map(levelOf))));
}

/** Synthesis must not give it other codes, which would drop the exits from those that are no state. */
export const stateRegister = ({ states }: TransitionTable, form: Form): Writable<ReturnType<typeof Enum<string>>> =>
  Reg(Enum(states), { init: form.initOf(states[0]), attributes: { fsm_encoding: 'none' }, name: 'current' });

const wordOf = (flags: readonly boolean[]): bigint =>
  flags.reduceRight((high, flag) => (high << 1n) | BigInt(flag), 0n);

/** The outputs in a state, packed. */
export const outputsIn = ({ outputs }: TransitionTable, state: string): bigint =>
  wordOf(Object.values(outputs).map((high) => high.includes(state)));

export interface Step {
  readonly moves: Bool;
  /** The state and its packed outputs after the step, whether it moves or not. */
  readonly state: Enum;
  readonly outputs: UInt;
  readonly effects: UInt;
}

/** The first row out of this state that is open. */
export function stepFrom(
  table: TransitionTable,
  state: Enum,
  isOpen: (row: TableTransition, index: number) => Bool,
): Step {
  const { states, fallback = states[0], effects, outputs, transitions } = table;
  const Outcome = Bundle({
    moves: Bool,
    state: Enum(states),
    outputs: UInt(Object.keys(outputs).length),
    effects: UInt(effects.length),
  });
  // As one word, each guard is used once, and a simulator need work out only those of the present state.
  const outcomeOf = (moves: boolean, to: string, fired: readonly string[] = []): UInt =>
    pack(
      Outcome.of({
        moves,
        state: to,
        outputs: outputsIn(table, to),
        effects: wordOf(effects.map((effect) => fired.includes(effect))),
      }),
    );
  const open = transitions.map(isOpen);
  const step = Wire(UInt(Outcome.width));
  step.set(outcomeOf(true, fallback));
  const arms = switchOn(state);
  for (const from of states) {
    const chosen = transitions.reduceRight(
      (later, row, index) =>
        [row.from].flat().includes(from) ? mux(open[index], outcomeOf(true, row.to, row.effects), later) : later,
      outcomeOf(false, from),
    );
    arms.case(from, () => step.set(chosen));
  }
  return unpack(Outcome, step);
}
