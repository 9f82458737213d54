// The small parts of a bus, with the delays of one timing.
import {
  type AnySignal,
  Async,
  Bool,
  cElement,
  delay,
  exempt,
  Input,
  Latch,
  Output,
  type Signal,
  type TypeOf,
  type UInt,
} from '@plesio/hdl-core';
import { type DelayInterval, spreadOf, sumOf } from '../clockless/constraints.js';
import { behindLatch, clearedGate, someOf } from '../gals/cells.js';
import { isSteady } from '../gals/channels.js';
import { type Cell, type Cells, matched, timeOf } from '../gals/timing.js';

export const [IN, OUT] = [Async(Input(Bool)), Async(Output(Bool))];

export const cellOf = ({ min, max }: DelayInterval): Cell => ({ min, max, delay: [timeOf(min), timeOf(max)] });

export const twoLevelsOf = ({ and, or }: Cells): Cell => cellOf(sumOf(and, or));

export interface BusCells extends Cells {
  /** A multiplexer that gives zeros while nothing is selected. */
  readonly switch: Cell;
}

/** Places gates that one reset holds low. */
export interface Kit {
  readonly cells: BusCells;
  readonly reset: Bool;
}

type Inputs = Readonly<Record<string, Bool>> | readonly Bool[];

export const andGate = <const I extends Inputs>(name: string, kit: Kit, inputs: I, logic: (own: I) => Bool): Bool =>
  clearedGate(name, kit.cells.and, kit.reset, inputs, logic);

export const orGate = (name: string, { cells, reset }: Kit, inputs: readonly Bool[]): Bool =>
  clearedGate(name, cells.or, reset, inputs, someOf);

export const stateGate = <const I extends Inputs>(
  name: string,
  { cells, reset }: Kit,
  inputs: I,
  logic: (own: I, self: Bool) => Bool,
): Bool => clearedGate(name, cells.cElement, reset, inputs, logic);

/** A C-element. It also waits for `plus` before it rises. */
export const join = (name: string, { cells, reset }: Kit, inputs: readonly Bool[], plus: readonly Bool[] = []): Bool =>
  cElement(inputs, { delay: cells.cElement.delay, plus, reset, init: false, name });

/** What comes out of a switch whose logic this is. */
export const switched = <S extends AnySignal>(name: string, { cells }: Kit, logic: S): Signal<TypeOf<S>> =>
  delay(logic, cells.switch.delay, { name });

/** A request that passes a switch, and must not overtake the word that passes beside it. */
export const bundled = (name: string, kit: Kit, logic: Bool): Bool =>
  matched(switched(name, kit, logic), spreadOf(kit.cells.switch), `${name}Margin`);

export interface Holding {
  readonly open: Bool;
  /** The protocol keeps the word steady while this is true, and the latch closes within that time. */
  readonly steadyDuring: Bool;
  readonly reason: string;
}

/** A latch between two clockless parts. */
export function heldWord(name: string, kit: Kit, word: UInt, { open, steadyDuring, reason }: Holding): UInt {
  if (word.width === 0) return word;
  const latch = Latch(word, { enable: open }).named(`${name}Latch`);
  const holdsAlways = isSteady(word, steadyDuring.and(kit.reset.not()), name);
  exempt('unsynchronized', { to: latch, reason, holdsAlways });
  return behindLatch(name, kit.cells, latch);
}

export const isAtMostOne = (word: UInt): Bool => word.and(word.sub(1)).eq(0);
