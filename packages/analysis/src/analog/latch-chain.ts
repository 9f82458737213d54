import { checkChoice, checkInteger, checkOptionNames, range, refuseOption } from '@plesio/hdl-core';
import { describeValue, grouped, parseFineTime } from '@plesio/hdl-core/internal';
import { integrate, type LatchModel, NODES_PER_STAGE, type StageResult, stateAt } from './integrate.js';

export interface LatchChainOptions {
  /** Latches in a row. By default 2, which is a flip-flop; 4 is a synchronizer of two. */
  readonly stages?: number;
  /** Of an inverter at half the supply. Above 1, and by default 3. */
  readonly gain?: number;
  /** The RC of the two nodes of a latch's loop, or one for each stage. By default 60 ps. */
  readonly nodeTime?: string | readonly string[];
  /** The RC of its output. By default 20 ps. */
  readonly outputTime?: string;
  /** For how long a stage is open. The next opens as it closes. By default 1 ns. */
  readonly pulse?: string;
  /** The length of an edge of the clock or the data. By default 50 ps. */
  readonly edge?: string;
  /** The clock runs freely, so that every stage but the last opens again and again. */
  readonly periodic?: boolean;
  /** A stage is undecided while its nodes differ by between −`low` and `high` volts. By default both are 0.8. */
  readonly band?: { readonly low?: number; readonly high?: number };
  /** Of the solver. By default 2 ps. */
  readonly step?: string;
  /** By default 7.5 ns. */
  readonly duration?: string;
}

/** The voltages of a chain at one point of its time grid: for each stage, the two nodes of its loop and its output. */
export interface CircuitState {
  /** In picoseconds. */
  readonly time: number;
  readonly voltages: readonly number[];
}

export interface TransientOptions {
  /** The middle of the rise of the data. */
  readonly dataEdge: string;
  /** When each stage closes, for those that do not at the end of their pulse. */
  readonly closings?: readonly (string | undefined)[];
  /** Where to go on from. By default time 0, with every latch at 0. */
  readonly from?: CircuitState;
}

export interface Transient {
  readonly stages: readonly StageResult[];
  /** At the nearest point of the time grid. */
  stateAt(time: string): CircuitState;
}

/** Each run keeps all its voltages. */
const MOST_VOLTAGES = 2e7;

export const picosecondsIn = (text: unknown, what: string): number => parseFineTime(text, what) / 1000;

/** Refuses what is no number strictly between the two. */
export function checkBetween(name: string, value: unknown, above: number, below: number): number {
  if (typeof value === 'number' && value > above && value < below) return value;
  const span = below === Infinity ? `above ${above}` : `between ${above} and ${below}`;
  return refuseOption(`${name} must be a number ${span}, not ${describeValue(value)}.`);
}

function readModel(options: LatchChainOptions): LatchModel {
  const known = ['stages', 'gain', 'nodeTime', 'outputTime', 'pulse', 'edge', 'periodic', 'band', 'step', 'duration'];
  checkOptionNames('AnalogLatchChain', options, known);
  const { nodeTime = '60ps', band = {} } = options;
  checkOptionNames('band', band, ['low', 'high']);
  const time = (name: string, text: unknown): number =>
    picosecondsIn(text, name) || refuseOption(`${name} must be above 0.`);
  const stages = checkInteger('stages', options.stages ?? 2, { min: 1, max: 64 });
  const gain = checkBetween('gain', options.gain ?? 3, 1, Infinity);
  const listed: readonly unknown[] = Array.isArray(nodeTime) ? nodeTime : range(stages).map(() => nodeTime);
  if (listed.length !== stages) refuseOption(`nodeTime must be one time, or one for each of the ${stages} stages.`);
  const nodeTimes = listed.map((each) => time('nodeTime', each));
  const [outputTime, pulse, edge, step, duration] = Object.entries({
    outputTime: options.outputTime ?? '20ps',
    pulse: options.pulse ?? '1ns',
    edge: options.edge ?? '50ps',
    step: options.step ?? '2ps',
    duration: options.duration ?? '7.5ns',
  }).map(([name, text]) => time(name, text));

  if (pulse <= edge) refuseOption('pulse must be longer than edge.');
  if (duration <= stages * pulse + edge)
    refuseOption(`duration must go beyond the last closing edge, at ${stages * pulse} ps.`);
  const fastest = Math.min(outputTime, edge, Math.min(...nodeTimes) / (gain + 1));
  if (step > fastest)
    refuseOption(`step must be at most ${Number(fastest.toPrecision(3))} ps, the fastest time in this circuit.`);
  const steps = Math.round(duration / step);
  if (steps * stages * NODES_PER_STAGE > MOST_VOLTAGES)
    refuseOption(`${grouped(steps)} steps are too many.`, 'Shorten duration, or lengthen step.');

  // A closed latch rests where its difference is tanh(gain × itself), which must lie outside the band.
  const [low, high] = (['low', 'high'] as const).map((side) => {
    const limit = checkBetween(`band.${side}`, band[side] ?? 0.8, 0, 1);
    if (Math.tanh(gain * limit) > limit) return limit;
    return refuseOption(`With a gain of ${gain}, a latch never gets beyond ${limit} V.`, 'Raise gain, or narrow band.');
  });
  const periodic = checkChoice('periodic', options.periodic ?? false, [true, false]);
  return { stages, gain, nodeTimes, outputTime, pulse, edge, step, steps, periodic, low, high };
}

const models = new WeakMap<object, LatchModel>();

export const modelOf = (chain: AnalogLatchChain): LatchModel =>
  models.get(chain) ?? refuseOption(`Expected an AnalogLatchChain, but got ${describeValue(chain)}.`);

/** Latches of two cross-coupled inverters each, as differential equations, with one rise of the data to catch. */
export class AnalogLatchChain {
  /** In picoseconds, for each stage: its exact time constant of regeneration, `nodeTime` / (`gain` − 1). */
  readonly taus: readonly number[];

  constructor(options: LatchChainOptions = {}) {
    const model = readModel(options);
    models.set(this, model);
    this.taus = model.nodeTimes.map((time) => time / (model.gain - 1));
  }

  simulate(options: TransientOptions): Transient {
    checkOptionNames('simulate', options, ['dataEdge', 'closings', 'from']);
    const model = modelOf(this);
    const { closings = [], from } = options;
    const indexOf = (time: number, first: number): number => {
      const index = Math.round(time / model.step);
      if (index >= first && index <= model.steps) return index;
      return refuseOption(
        `${time} ps lies outside the run, from ${first * model.step} to ${model.steps * model.step} ps.`,
      );
    };
    if (!Array.isArray(closings) || closings.length > model.stages)
      refuseOption(`closings must be a list of at most ${model.stages} times.`);
    const size = NODES_PER_STAGE * model.stages;
    if (
      from &&
      !(Array.isArray(from.voltages) && from.voltages.length === size && from.voltages.every(Number.isFinite))
    )
      refuseOption(`from must be a state of this chain, with ${size} voltages.`);
    const run = integrate(model, {
      dataEdge: picosecondsIn(options.dataEdge, 'dataEdge'),
      closings: closings.map((each) => (each === undefined ? undefined : picosecondsIn(each, 'A closing time'))),
      from: from && { index: indexOf(from.time, 0), state: from.voltages },
    });
    return {
      stages: run.stages,
      stateAt(time) {
        const index = indexOf(picosecondsIn(time, 'The time'), run.first);
        return { time: index * model.step, voltages: [...stateAt(run, index)] };
      },
    };
  }
}
