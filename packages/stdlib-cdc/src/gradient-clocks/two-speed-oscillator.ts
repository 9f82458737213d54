import {
  Async,
  Bool,
  checkOptionNames,
  concat,
  declareReset,
  delayLine,
  gate,
  Input,
  Module,
  Output,
  range,
  refuseOption,
  UInt,
  Wire,
} from '@plesio/hdl-core';
import {
  checkedParametersOf,
  CLOCK_OPTIONS,
  gatesBeforeTap,
  type GradientClockOptions,
  type ClockParameters,
} from './parameters.js';
import { shown, spanAround, timeOf } from './quantities.js';

/** What a meter reads of its neighbour. */
export const tapsOf = ({ meter, pairs }: ClockParameters) => UInt(meter === 'in-ring' ? 2 * pairs : 1);

/** The current-starved stage takes what the gates leave of half a period, and with that all of the drift. */
function starvedTiming({ period, drift, speedUp, wander }: ClockParameters, gates: number) {
  const spans = [1, 1 + speedUp].map((rate) => [1 + drift, 1].map((natural) => period / 2 / rate / natural - gates));
  const [shortest] = spans[1];
  if (shortest <= 0)
    refuseOption(
      `The ring's gates take ${shown(gates)}, which leaves its starved stage nothing of half a period, ${shown(shortest + gates)}.`,
      'Give it a longer period, a lower threshold or fewer pairs.',
    );
  // Each span shrinks by as much as the wander adds, so the rate never leaves its range.
  const swing = wander * Math.min(...spans.map(([least, most]) => (most - least) / (most + least)));
  const delays = spans.map(([least, most]) => {
    const upper = most / (1 + swing);
    return [timeOf(Math.min(least / (1 - swing), upper)), timeOf(upper)] as const;
  });
  return { delays, swing };
}

const invert = (input: Bool, time: number, init: boolean, name: string): Bool =>
  gate({ in: input }, (own) => own.in.not(), { delay: timeOf(time), init, name });

export function oscillatorOf(parameters: ClockParameters) {
  const { period, threshold, margin, window, wire, variation, meter } = parameters;
  const pairs = meter === 'in-ring' ? parameters.pairs : 1;
  const inverters = 4 * pairs - 2;
  const { delays, swing } = starvedTiming(parameters, (inverters + 1) * threshold);
  const ports = {
    enable: Async(Input(Bool)),
    mode: Async(Input(Bool)),
    clock: Async(Output(Bool)),
    taps: Async(Output(tapsOf(parameters))),
  };

  return Module('TwoSpeedOscillator', ports, (io) => {
    declareReset(io.enable, { activeLow: true, hold: timeOf(2 * period) });
    const back = Wire(Bool);
    // It finishes a pulse that it has begun, so the last is no runt.
    const head = gate({ enable: io.enable, in: back }, (own, self) => own.in.not().and(own.enable.or(self)), {
      delay: timeOf(threshold),
      init: false,
      name: 'head',
    });
    const stages = [delayLine(head, { select: io.mode, delays }, { drift: swing, init: false, name: 'starved' })];
    for (const index of range(inverters))
      stages.push(invert(stages[index], threshold, index % 2 === 0, `stage${index + 1}`));
    back.set(stages[inverters]);

    const clock = invert(stages[2 * pairs - 1], margin + window, false, 'driver');
    io.clock.set(clock);
    if (meter === 'delay-line') return io.taps.set(clock.asUInt());
    // A ring that keeps its rate within the drift has been trimmed, so its gates' variation shows only at the taps.
    const taps = range(2 * pairs).map((tap) =>
      delayLine(stages[2 * tap], spanAround(wire, variation * gatesBeforeTap(parameters, tap)), { name: `tap${tap}` }),
    );
    io.taps.set(concat(...taps.reverse()));
  });
}

/**
 * A ring of inverters with one current-starved stage. While `mode` is low its rate lies between 1 and 1 + `drift`, and
 * while it is high at 1 + `speedUp` times that. A change takes hold within half a period. With a `mode` that is unknown
 * the rate lies anywhere in between, and `clock` stays clean.
 *
 * `clock` rests low until `enable` rises, and ends with a whole pulse. `taps` is for the `PhaseOffsetMeter` of each
 * neighbour: 2 × `pairs` stages of the ring, or for a delay-line meter the clock itself.
 */
export function TwoSpeedOscillator(options: GradientClockOptions = {}) {
  checkOptionNames('TwoSpeedOscillator', options, CLOCK_OPTIONS);
  return oscillatorOf(checkedParametersOf(options));
}
