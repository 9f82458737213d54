import {
  Async,
  Bool,
  checkInteger,
  checkOptionNames,
  delay,
  delayLine,
  Input,
  isPowerOfTwo,
  log2Ceil,
  Module,
  Output,
  range,
  TriState,
  UInt,
} from '@plesio/hdl-core';

export interface TunableClockDelayOptions {
  readonly taps?: number;
  /** Of one buffer. */
  readonly delay?: string;
  /** Of a tri-state driver. Every other clock needs the same, or its phase moves against this one. */
  readonly driverDelay?: string;
}

export const TAP_RANGE = { min: 1, max: 64 };

/**
 * Passes `clock` on directly or, while `selected`, through `tap` + 1 buffers. That gives a flip-flop which misses the
 * set-up time of a crossing more time, at the cost of its hold slack and of the set-up slack behind it (Karimi and
 * Chakrabarty, "Detection, Diagnosis, and Recovery From Clock-Domain Crossing Failures in Multiclock SoCs").
 *
 * Exactly one of its `taps` + 1 tri-state drivers is on for every code: a `tap` that does not exist selects the direct
 * path. Change `selected` and `tap` only while the clock has stood still for longer than the whole chain of buffers.
 *
 * Synthesis gets each buffer as a `DelayCell`, and the drivers as a multiplexer, which FPGAs have too.
 */
export function TunableClockDelay(options: TunableClockDelayOptions = {}) {
  checkOptionNames('TunableClockDelay', options, ['taps', 'delay', 'driverDelay']);
  const taps = checkInteger('taps', options.taps ?? 4, TAP_RANGE);
  const { delay: bufferDelay = '20ps', driverDelay } = options;
  const ports = {
    clock: Async(Input(Bool)),
    selected: Async(Input(Bool)),
    tap: Async(Input(UInt(log2Ceil(taps)))),
    delayed: Async(Output(Bool)),
  };

  return Module('TunableClockDelay', ports, (io) => {
    const isLate = isPowerOfTwo(taps) ? io.selected : io.selected.and(io.tap.lt(taps));
    const pin = TriState(Bool);
    pin.drive(io.clock, isLate.not());
    range(taps).reduce<Bool>((earlier, tap) => {
      const buffered = delayLine(earlier, bufferDelay, { name: `buffer${tap + 1}` });
      pin.drive(buffered, taps === 1 ? isLate : isLate.and(io.tap.eq(tap)));
      return buffered;
    }, io.clock);
    io.delayed.set(driverDelay === undefined ? pin.value : delay(pin.value, driverDelay, { name: 'driven' }));
  });
}
