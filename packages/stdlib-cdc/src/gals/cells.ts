// The kept gates and the latches of the wrappers, with the delays of one timing.
import {
  type Bool,
  clockedBy,
  declareRelated,
  delay,
  delayLine,
  type Domain,
  gate,
  Latch,
  mutex,
  type UInt,
} from '@plesio/hdl-core';
import type { Cell, Cells } from './timing.js';

export const everyOf = (signals: readonly Bool[]): Bool => signals.reduce((all, one) => all.and(one));
export const someOf = (signals: readonly Bool[]): Bool => signals.reduce((any, one) => any.or(one));

type Inputs = Readonly<Record<string, Bool>> | readonly Bool[];

/** A gate that `reset` holds low. With a second parameter, `logic` also sees its output. */
export function clearedGate<const I extends Inputs>(
  name: string,
  cell: Cell,
  reset: Bool,
  inputs: I,
  logic: (inputs: I, self: Bool) => Bool,
): Bool {
  const isList = Array.isArray(inputs);
  const pins = Object.entries(inputs).map(([key, input]) => [isList ? `in${key}` : key, input] as const);
  const next = ({ reset: clear, ...own }: Readonly<Record<string, Bool>>, self: Bool): Bool =>
    logic((isList ? Object.values(own) : own) as I, self).and(clear.not());
  const options = { delay: cell.delay, init: false, name };
  const all = { ...Object.fromEntries(pins), reset };
  return logic.length > 1 ? gate(all, next, options) : gate(all, (own) => next(own, reset), options);
}

export const arbitrate = (name: string, { mutex: { delay: time }, tau }: Cells, first: Bool, second: Bool) =>
  mutex(first, second, { delay: time, tau, name });

/**
 * A latch that its wrapper never opens near an edge of the island's clock. To the crossing check it belongs to that
 * island, so only what enters it is a crossing, and no other clock may read it.
 */
export function islandLatch(name: string, island: Domain, word: UInt, enable: Bool): UInt {
  declareRelated(island, clockedBy(enable.named(`${name}Open`)));
  return Latch(word, { enable }).named(`${name}Latch`);
}

export const behindLatch = (name: string, { latch }: Cells, word: UInt): UInt => delay(word, latch.delay, { name });

/** A latch that reset clears must close before its data comes back, so the data is masked for one gate longer. */
export const lateReset = (name: string, cells: Cells, reset: Bool): Bool =>
  delayLine(reset, cells.gate.delay, { name });
