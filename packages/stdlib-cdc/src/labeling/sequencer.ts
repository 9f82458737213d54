import { Bool, type DataType, log2Ceil, mux, Reg, UInt, when, type Writable, zeroOf } from '@plesio/hdl-core';
import { anyOf } from '../logic/tree.js';
import type { LockStepSettings } from './options.js';
import { CONCLUSION, type Schedule, type StepName } from './schedule.js';

/** Declares a register that has no reset. */
export type MakeRegister = <T extends DataType>(type: T, name: string) => Writable<T>;

export const registerMaker =
  (powerUp: LockStepSettings['powerUp']): MakeRegister =>
  (type, name) =>
    Reg(type, { name, init: powerUp === 'clean' ? zeroOf(type) : undefined });

/** Where a node is in its schedule. */
export interface Position {
  readonly isIn: (...steps: StepName[]) => Bool;
  /** Of the step, from 0. */
  readonly cycle: UInt;
  /** Of the loop, from 0. */
  readonly phase: UInt;
}

/**
 * Runs through a schedule once after each `restart`, whatever any data is. Each step has a flip-flop of its own, and
 * `restart` overwrites all state. So no code is a trap, and synthesis finds no state machine that it could recode.
 */
export function sequence({ opening, loop, phases }: Schedule, restart: Bool, register: MakeRegister): Position {
  const steps = [...opening, ...loop, CONCLUSION];
  const flags = steps.map(([name]) => register(Bool, `in${name[0].toUpperCase()}${name.slice(1)}`));
  const cycle = register(UInt(log2Ceil(Math.max(...steps.map(([, cycles]) => cycles)))), 'cycle');
  const phase = register(UInt(log2Ceil(phases)), 'phase');

  // Not `eq`, so that a count which is too high ends its step as well.
  const ends = steps.map(([, cycles], at) => (cycles === 1 ? flags[at] : flags[at].and(cycle.ge(cycles - 1))));
  const entries = [Bool.of(false), ...ends.slice(0, -1)];
  if (phases > 1) {
    const last = steps.length - 1;
    const repeats = entries[last].and(phase.lt(phases - 1));
    entries[opening.length] = entries[opening.length].or(repeats);
    entries[last] = entries[last].and(repeats.not());
    when(restart, () => phase.set(0)).elseWhen(repeats, () => phase.set(phase.add(1)));
  }
  flags.forEach((flag, at) => flag.set(mux(restart, at === 0, entries[at].or(flag.and(ends[at].not())))));
  if (cycle.width > 0) cycle.set(mux(restart.or(anyOf(ends)), 0, cycle.add(1)));

  return { isIn: (...names) => anyOf(flags.filter((_, at) => names.includes(steps[at][0]))), cycle, phase };
}
