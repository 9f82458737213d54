import {
  assert,
  Async,
  Bool,
  checkOptionNames,
  clockedBy,
  delayLine,
  delayRangeOf,
  gate,
  Input,
  Module,
  Output,
  refuseOption,
  withDomain,
} from '@plesio/hdl-core';
import { declareFlushingReset } from './contracts.js';

export interface ShortPulseFilterOptions {
  /** A shorter pulse leaves no trace. */
  readonly ignoreBelow?: string;
  /** A pulse of at least this width sets the output. */
  readonly acceptFrom?: string;
}

/**
 * Turns a long pulse into a level that stays until reset, and ignores a short one. `out` rises `ignoreBelow` after `in`.
 * It takes one pulse between resets.
 *
 * A width between its two limits is forbidden, and fails the simulation: a sliver of the pulse then circles for ever. No
 * circuit of gates and constant delays is without such a window (Függer, "Analysis of On-Chip Fault-Tolerant
 * Distributed Algorithms"). The delay of its gate counts as part of its delay lines.
 */
export function ShortPulseFilter(options: ShortPulseFilterOptions = {}) {
  checkOptionNames('ShortPulseFilter', options, ['ignoreBelow', 'acceptFrom']);
  const { ignoreBelow = '100ps', acceptFrom = '140ps' } = options;
  const [short, long] = [delayRangeOf(ignoreBelow, 'ignoreBelow').max, delayRangeOf(acceptFrom, 'acceptFrom').max];
  if (!(short > 0 && long > short))
    refuseOption(`ignoreBelow must be above 0 and below acceptFrom, but they are ${short} ps and ${long} ps.`);
  const ports = { reset: Async(Input(Bool)), in: Async(Input(Bool)), out: Async(Output(Bool)) };

  return Module('ShortPulseFilter', ports, (io) => {
    declareFlushingReset(io.reset, long);
    const earlier = delayLine(io.in, ignoreBelow, { name: 'earlier' });
    const echo = delayLine(io.out, `${(long - short).toFixed(3)}ps`, { name: 'echo' });
    const inputs = { now: io.in, earlier, echo, reset: io.reset };
    const logic = (own: typeof inputs): Bool => own.now.and(own.earlier).or(own.echo).and(own.reset.not());
    io.out.set(gate(inputs, logic, { delay: '0ps', name: 'caught' }));
    withDomain(clockedBy(io.out, { edge: 'falling', resetWhen: io.reset }), () =>
      assert(Bool.of(false), `a pulse was between ${short} ps and ${long} ps wide, so the output oscillates`),
    );
  });
}
