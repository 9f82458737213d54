import { Bool, cElement, delay, delayLine, Wire } from '@plesio/hdl-core';
import { clearedGate } from './cells.js';
import { type Cells, timeOf } from './timing.js';

/** The delay line of a ring whose phases last at least half this period. It is negative if the gates alone are too slow. */
export const lineFor = (period: number, cells: Cells): number => period / 2 - cells.inverter.min - cells.cElement.min;

export const ringLine = (name: string, signal: Bool, picoseconds: number): Bool =>
  delayLine(signal, timeOf(picoseconds), { name, init: false });

/** An inverter and a C-element in a loop. `inputsFrom` leads from the one to the other. */
export function closeRing(cells: Cells, reset: Bool, inputsFrom: (isLow: Bool) => Bool[]): Bool {
  const ring = Wire(Bool).named('ring');
  const isLow = clearedGate('inverter', cells.inverter, reset, { ring }, (own) => own.ring.not());
  ring.set(cElement(inputsFrom(isLow), { delay: cells.cElement.delay, reset, init: false, name: 'element' }));
  return ring;
}

export const throughTree = ({ clockTree }: Cells, ring: Bool): Bool =>
  clockTree.max > 0 ? delay(ring, clockTree.delay, { name: 'tree' }) : ring;
