import {
  Async,
  type Bool,
  checkOptionNames,
  clockOf,
  concat,
  currentDomain,
  delay,
  delayLine,
  deriveDomain,
  exempt,
  type FlipFlopTiming,
  Input,
  Module,
  Output,
  range,
  RegNext,
  UInt,
  withDomain,
} from '@plesio/hdl-core';
import {
  checkedParametersOf,
  CLOCK_OPTIONS,
  gateErrorOf,
  type GradientClockOptions,
  leadOf,
  type ClockParameters,
} from './parameters.js';
import { spanAround, timeOf } from './quantities.js';
import { tapsOf } from './two-speed-oscillator.js';

/** What the flip-flops take, and when. */
interface Snapshot {
  readonly taps: UInt;
  readonly clock: Bool;
}

function overLink(signal: Bool, parameters: ClockParameters): Bool {
  const spare = Math.max(0, parameters.uncertainty - gateErrorOf(parameters));
  return delay(signal, spanAround(parameters.wire, spare), { name: 'link' });
}

/** The flip-flops stand at the neighbour's ring, so it is the clock that travels. The taps' buffers make up for that. */
const inRing = (taps: UInt, parameters: ClockParameters): Snapshot => ({
  taps,
  clock: overLink(clockOf(), parameters),
});

function alongDelayLines(neighbour: Bool, parameters: ClockParameters): Snapshot {
  const { pairs, threshold, variation, wire } = parameters;
  const taps = [overLink(neighbour, parameters)];
  const step = spanAround(2 * threshold, variation * 2 * threshold);
  for (const tap of range(2 * pairs - 1)) taps.push(delayLine(taps[tap], step, { name: `tap${tap + 1}` }));
  const lead = leadOf(parameters);
  const clock = delayLine(clockOf(), spanAround(wire + lead, variation * lead), { name: 'strobe' });
  return { taps: concat(...taps.reverse()), clock };
}

export function meterOf(parameters: ClockParameters) {
  const { meter, pairs, threshold, window, tau, wire } = parameters;
  const width = 2 * pairs;
  // The window ends at the edge. The delay has the way back to the controller in it.
  const timing: FlipFlopTiming = {
    clockToOutput: timeOf(threshold + wire),
    halfWindow: timeOf(window / 2),
    balance: `-${timeOf(window / 2)}`,
    tau: timeOf(tau),
    outcome: 'coin',
  };
  const ports = { neighbour: Async(Input(tapsOf(parameters))), code: Output(UInt(width)) };

  return Module(
    'PhaseOffsetMeter',
    ports,
    (io) => {
      const { taps, clock } =
        meter === 'in-ring' ? inRing(io.neighbour, parameters) : alongDelayLines(io.neighbour.asBool(), parameters);
      withDomain(deriveDomain(currentDomain(), { clock }), () => {
        const sample = RegNext(taps, { reset: 2 ** pairs - 1, timing, attributes: { keep: true } });
        io.code.set(sample);
        // One undecided bit between the ones and the zeros is masked here. Two would make the condition unknown.
        const isThermometer = sample
          .slice(width - 2, 0)
          .or(sample.slice(width - 1, 1).not())
          .andReduce();
        exempt('unsynchronized', {
          to: sample,
          reason:
            "the neighbour's lead is short of aliasing, so its code is a thermometer with at most one undecided bit",
          holds: isThermometer,
        });
      });
    },
    { reset: 'async' },
  );
}

/**
 * Tells at each rising edge how far a neighbour's clock leads this one. `neighbour` takes the `taps` of its
 * `TwoSpeedOscillator`. Bit j of `code` is 1 from a lead of (2j − 2ℓ + 1)κ − δ on, 0 up to ε below that, and may be
 * metastable in between. So the ones are the low bits, and half of the bits are ones for clocks that are level, and in
 * reset. There is no synchronizer: `code` is for logic that masks an undecided bit, as `FastModeController` does.
 *
 * The `'in-ring'` meter samples stages of the neighbour's ring. The `'delay-line'` meter needs only its clock, and bears
 * less variation, since the errors of two long lines add up. Either asserts that its code is a thermometer.
 */
export function PhaseOffsetMeter(options: GradientClockOptions = {}) {
  checkOptionNames('PhaseOffsetMeter', options, CLOCK_OPTIONS);
  return meterOf(checkedParametersOf(options));
}
