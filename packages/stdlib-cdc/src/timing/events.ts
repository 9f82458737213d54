import { bitsFor, Bool, checkChoice, currentDomain, deriveDomain, Reg, UInt, when, withDomain } from '@plesio/hdl-core';
import { detectEdge } from '../synchronizers/edge-detector.js';

const TRIGGERS = ['rising', 'high'] as const;

export interface TriggerOptions {
  /** What counts as an event: each rising edge of the input, or each cycle in which it is high. */
  readonly trigger?: (typeof TRIGGERS)[number];
}

export const triggerOf = ({ trigger = 'rising' }: TriggerOptions): Required<TriggerOptions>['trigger'] =>
  checkChoice('trigger', trigger, TRIGGERS);

/** The level is followed during reset too: one that was high then is no edge, but a strobe right after it is. */
export const risesOf = (level: Bool): Bool =>
  withDomain(deriveDomain(currentDomain(), { reset: 'none' }), () => detectEdge(level));

/** Low after each `start`, and high again `cycles` cycles after the latest. */
export function isOver(name: string, start: Bool, cycles: number): Bool {
  if (cycles <= 1) return Bool.of(true);
  const left = Reg(UInt(bitsFor(cycles - 1)), { reset: 0, name });
  when(start, () => left.set(cycles - 1)).elseWhen(left.ne(0), () => left.set(left.sub(1)));
  return left.eq(0);
}
