import {
  Async,
  Bool,
  checkOptionNames,
  clockedBy,
  delay,
  exempt,
  Input,
  instance,
  Module,
  Output,
  range,
  Vec,
} from '@plesio/hdl-core';
import { checkDegree, FastModeController } from './fast-mode-controller.js';
import { checkedParametersOf, CLOCK_OPTIONS, type GradientClockOptions, type ClockParameters } from './parameters.js';
import { meterOf } from './phase-offset-meter.js';
import { timeOf } from './quantities.js';
import { oscillatorOf, tapsOf } from './two-speed-oscillator.js';

/** Those that all nodes share, and the number of neighbours. */
export interface GradientClockNodeOptions extends GradientClockOptions {
  readonly degree?: number;
}

/** A ring takes up to a period to stop, and its last edge up to half of one to reach the meters. */
function risesOnlyAtRest(enable: Bool, { period, threshold }: ClockParameters): Bool {
  const late = (rise: number, fall: number, name: string): Bool =>
    delay(enable, { rise: timeOf(rise), fall: timeOf(fall) }, { style: 'inertial', name });
  const hasJustRisen = enable.and(late(threshold, 0, 'hasStarted').not());
  return hasJustRisen.and(late(2 * threshold, 1.5 * period, 'mayRun')).not();
}

/** Gives the node for each degree. All have one oscillator and one meter in common. */
export function nodeMakerOf(parameters: ClockParameters) {
  const { pairs, controllerDelay } = parameters;
  const [Oscillator, Meter, Taps] = [oscillatorOf(parameters), meterOf(parameters), tapsOf(parameters)];

  return (degree: number) => {
    const ports = {
      enable: Async(Input(Bool)),
      neighbours: Async(Input(Vec(Taps, degree))),
      clock: Async(Output(Bool)),
      taps: Async(Output(Taps)),
      mode: Async(Output(Bool)),
    };
    return Module('GradientClockNode', ports, (io) => {
      const oscillator = instance(Oscillator);
      const controller = instance(FastModeController({ degree, pairs, delay: timeOf(controllerDelay) }));
      oscillator.enable.set(io.enable);
      oscillator.mode.set(controller.mode);

      const domain = clockedBy(oscillator.clock, { resetWhen: io.enable.not() });
      const codes = range(degree).map((index) => {
        const meter = instance(Meter, { domain, name: `meter${index}` });
        meter.neighbour.set(io.neighbours[index]);
        controller.codes[index].set(meter.code);
        return meter.code;
      });
      exempt('reset-release', {
        to: codes,
        reason: 'enable stays low until the clock has come to rest, so it rises well before an edge',
        holdsAlways: risesOnlyAtRest(io.enable, parameters),
      });

      io.clock.set(oscillator.clock);
      io.taps.set(oscillator.taps);
      io.mode.set(controller.mode);
    });
  };
}

/**
 * One node of a `GradientClockNetwork`, for a design that wires its own: a `TwoSpeedOscillator`, a `PhaseOffsetMeter`
 * for each of `neighbours`, and a `FastModeController`. Connect the `taps` of two neighbours to each other, give all
 * nodes the same options, and check these for the whole graph with `gradientSkewBounds`.
 */
export function GradientClockNode(options: GradientClockNodeOptions = {}) {
  checkOptionNames('GradientClockNode', options, ['degree', ...CLOCK_OPTIONS]);
  return nodeMakerOf(checkedParametersOf(options))(checkDegree(options.degree));
}
