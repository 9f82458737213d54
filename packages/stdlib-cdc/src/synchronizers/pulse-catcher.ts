import {
  assume,
  Async,
  Bool,
  checkChoice,
  checkOptionNames,
  currentDomain,
  deriveDomain,
  exempt,
  Input,
  Module,
  Output,
  RegNext,
  Wire,
  withDomain,
} from '@plesio/hdl-core';
import { steadyReset } from '../resets/prolong.js';
import { detectEdge } from './edge-detector.js';
import { checkCrossing, type Crossing, synchronize } from './synchronizer.js';

export interface PulseCatcherOptions extends Crossing {
  readonly edge?: 'rising' | 'falling';
}

/**
 * Turns a pulse of any width, however short, into a pulse of one cycle. It comes after the `stages`-th edge. The input
 * clocks a flip-flop, so it needs no clock of its own, but every glitch on it is an event.
 *
 * Edges must be 2 × `stages` + 1 periods of this clock apart. The block is deaf for up to that long, and simulation
 * fails on an edge that it misses. It is deaf during reset too, and for one cycle after a synchronous one. An input that
 * is already high when reset ends is no event.
 */
export function PulseCatcher(options: PulseCatcherOptions = {}) {
  checkOptionNames('PulseCatcher', options, ['stages', 'firstEdge', 'edge']);
  const crossing = checkCrossing(options);
  const edge = checkChoice('edge', options.edge ?? 'rising', ['rising', 'falling']);

  return Module('PulseCatcher', { in: Async(Input(Bool)), pulse: Output(Bool) }, (io) => {
    const resetting = steadyReset();
    const seen = Wire(Bool);
    const onInput = deriveDomain(currentDomain(), { clock: io.in, edge, resetWhen: resetting, reset: 'async' });
    const caught = RegNext(Bool.of(true), {
      domain: deriveDomain(onInput, { resetWhen: resetting.or(seen) }),
      reset: false,
    });
    seen.set(synchronize(caught, crossing));
    io.pulse.set(detectEdge(seen, { resetLevel: 'low' }));

    withDomain(onInput, () => {
      const isArmed = caught.or(seen).not();
      assume(isArmed, `edges must be ${2 * crossing.stages + 1} periods apart`);
      exempt('reset-release', { to: caught, reason: 'no edge comes before the last has been cleared', holds: isArmed });
    });
  });
}
