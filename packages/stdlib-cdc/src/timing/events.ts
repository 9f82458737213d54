import { type Bool, checkChoice, currentDomain, deriveDomain, withDomain } from '@plesio/hdl-core';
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
