import {
  assert,
  Async,
  Bool,
  checkInteger,
  checkOptionNames,
  clockOf,
  concat,
  currentDomain,
  deriveDomain,
  Domain,
  exempt,
  Input,
  instance,
  invertedDomain,
  log2Ceil,
  Module,
  mux,
  Output,
  range,
  Reg,
  RegNext,
  UInt,
  withDomain,
} from '@plesio/hdl-core';
import { anyOf } from '../logic/tree.js';
import { prolong, steadyReset } from '../resets/prolong.js';
import { synchronizeReset } from '../resets/reset-synchronizer.js';
import { STAGE_RANGE } from '../synchronizers/chain.js';
import { synchronize } from '../synchronizers/synchronizer.js';

export interface ClockSwitchOptions {
  /** The clocks to choose from. Their domains are `source0`, `source1` and so on. */
  readonly sources?: number;
  readonly stages?: number;
}

const bySource = <V>(values: readonly V[]): Record<`source${number}`, V> =>
  Object.fromEntries(values.map((value, index) => [`source${index}`, value]));

/**
 * Puts out one of several unrelated clocks, with no runt pulse: each high phase is a whole one of some source, and each
 * low phase at least a whole one of the source that follows.
 *
 * `control.select` may change at any time, since the control domain stops one clock, and hears that it has stopped,
 * before it starts the next. That takes up to `stages` + 1 periods of the old clock, `stages` + 2 of the new one, and
 * `stages` + 3 of the control clock. `control.settled` says that the output is the clock that is selected. A `select`
 * past the last source stops the output.
 *
 * Those three clocks must run during a switch; the others need not. The control clock may be one of the sources, but
 * not the output. A switch from or to a dead clock waits until the control domain is reset. That reset stops the output
 * at once, which may cut a pulse short, and raises `reset` until the output has had `stages` edges again. The sources'
 * own resets have no effect.
 */
export function ClockSwitch(options: ClockSwitchOptions = {}) {
  checkOptionNames('ClockSwitch', options, ['sources', 'stages']);
  const count = checkInteger('sources', options.sources ?? 2, { min: 2, max: 16 });
  const stages = checkInteger('stages', options.stages ?? 2, STAGE_RANGE);
  const ports = Object.assign(
    {
      control: Domain({ select: Input(UInt(log2Ceil(count))), settled: Output(Bool) }),
      clock: Async(Output(Bool)),
      reset: Async(Output(Bool)),
    },
    bySource(range(count).map(() => Domain({}, { reset: 'none', edge: 'rising' }))),
  );

  return Module('ClockSwitch', ports, (io) => {
    const { control } = io;
    const resetting = steadyReset(control);

    const lanes = range(count).map((index) => {
      const source = synchronizeReset(resetting, { domain: io[`source${index}`], stages, keepOwn: false });
      const request = Reg(Bool, { domain: control, reset: false, init: false, name: `request${index}` });
      // It changes while its clock is low.
      const open = RegNext(synchronize(request, { domain: source, stages }), {
        domain: invertedDomain(source),
        reset: false,
        name: `open${index}`,
      });
      const openAtRise = RegNext(open, { domain: source, reset: false, name: `open${index}AtRise` });
      withDomain(invertedDomain(source), () => assert(open.eq(openAtRise), 'a pulse of a source was cut'));
      const isOpen = synchronize(open, { domain: control, stages });
      return { request, open, isOpen, isSelected: control.select.eq(index), pulses: clockOf(source).and(open) };
    });

    // A request stays until it is answered, and none is made until every answer has gone.
    const isIdle = anyOf(lanes.map(({ request, isOpen }) => request.or(isOpen))).not();
    for (const { request, isOpen, isSelected } of lanes)
      request.set(mux(request, isSelected.or(isOpen.not()), isSelected.and(isIdle)));
    const isPending = lanes.map(({ request, isOpen, isSelected }) => request.ne(isSelected).or(isOpen.ne(isSelected)));
    control.settled.set(anyOf(isPending).not());

    const clock = anyOf(lanes.map(({ pulses }) => pulses));
    io.clock.set(clock);
    io.reset.set(prolong('hold', resetting, deriveDomain(control, { clock, edge: 'rising' }), stages));

    const opens = concat(lanes.map(({ open }) => open));
    withDomain(control, () => {
      exempt('clock-glitch', {
        from: clock,
        to: clock,
        reason: 'one clock is let through only after the control domain has heard that the other has stopped',
        holds: opens.and(opens.sub(1)).eq(0),
      });
    });
  });
}

export interface SwitchedDomainOptions {
  /** The domain of `select`. By default the current one. */
  readonly control?: Domain;
  readonly stages?: number;
}

/** A domain on the clock of `sources[select]`, behind a `ClockSwitch`. Its reset is asynchronous. */
export function switchedDomain(
  sources: readonly Domain[],
  select: UInt | Bool,
  options: SwitchedDomainOptions = {},
): Domain {
  checkOptionNames('switchedDomain', options, ['control', 'stages']);
  const { control = currentDomain(), stages } = options;
  const domains = Object.assign({ control }, bySource(sources));
  const clockSwitch = instance(ClockSwitch({ sources: sources.length, stages }), domains);
  clockSwitch.control.select.set(select.asUInt());
  const { clock, reset } = clockSwitch;
  return deriveDomain(control, { clock, edge: 'rising', resetWhen: reset, reset: 'async' });
}
