import {
  Async,
  Bool,
  checkChoice,
  checkOptionNames,
  clockOf,
  currentDomain,
  deriveDomain,
  gatedDomain,
  Input,
  Module,
  Optional,
  Output,
} from '@plesio/hdl-core';
import { flagOr } from '../payload.js';

export interface ClockGateOptions<WithTest extends boolean> {
  /** Adds the input `test`, which opens the gate whatever `enable` says. */
  readonly test?: WithTest;
  /** Whether the gate is open during reset, so that a synchronous reset behind it takes effect. */
  readonly runsInReset?: boolean;
}

/**
 * Lets through the pulses of this domain's clock before which `enable` was high. A latch holds `enable` while a pulse
 * lasts, so each is whole whenever `enable` changes. `clock` rests low, and rises at the domain's active edges. Use it
 * as `deriveDomain(domain, { clock, edge: 'rising' })`.
 *
 * `enable` and `test` must belong to this domain. On an FPGA the gate is made of logic and adds skew, so prefer a
 * register's enable there.
 */
export function ClockGate<const WithTest extends boolean = false>(options: ClockGateOptions<WithTest> = {}) {
  checkOptionNames('ClockGate', options, ['test', 'runsInReset']);
  const runsInReset = checkChoice('runsInReset', options.runsInReset ?? true, [true, false]);
  const ports = {
    enable: Input(Bool),
    test: Optional(flagOr('test', options.test), Input(Bool)),
    clock: Async(Output(Bool)),
  };

  return Module('ClockGate', ports, (io) => {
    const parent = runsInReset ? currentDomain() : deriveDomain(currentDomain(), { reset: 'none' });
    const gate = gatedDomain(parent, io.enable.or(io.test ?? false));
    io.clock.set(clockOf(gate));
  });
}
