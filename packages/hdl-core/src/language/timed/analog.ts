// What no gate can be. Each is a black box for synthesis, with a model for the timed engine and the timed export.
import { begin, unnamed } from '../../elaborate/builder.js';
import { checkSignal, netsOf } from '../../signals/coerce.js';
import { concat } from '../../signals/functions.js';
import { type Delay, type DelaySpan, readDelay, readSpan } from '../../support/delays.js';
import { checkOptionNames, refuseOption } from '../../support/options.js';
import { parseFineTime, parsePeriod } from '../../support/units.js';
import { Async, Bool, Input, Output, UInt } from '../../types/constructors.js';
import { instance } from '../instance.js';
import { BlackBox, type Module } from '../module.js';
import { declareLeaves, Wire } from '../storage.js';
import { type ControlledDelay, delay, type DelayOptions, isControlled, VARIATION } from './delay.js';
import { moduleCache } from './module-cache.js';

const [IN, OUT] = [Async(Input(Bool)), Async(Output(Bool))];
const LINE = { in: IN, out: OUT };
const sharedLine = moduleCache<Module<typeof LINE>>();
const picoseconds = (femtoseconds: number): number => Math.round(femtoseconds / 1000);

/** A delay that is meant to be there. Synthesis gets the black box `DelayCell`, with its least delay as `PICOSECONDS`. */
export function delayLine(signal: Bool, time: Delay | ControlledDelay, options: DelayOptions<typeof Bool> = {}): Bool {
  checkOptionNames('delayLine', options, ['style', 'init', 'name', ...VARIATION]);
  const { name, ...rest } = options;
  const own = { ...rest, name: 'out' };
  const all = (isControlled(time) ? [time.delays].flat() : [time]).map((each) => readDelay(each));
  const parameters = { PICOSECONDS: picoseconds(Math.min(...all.flatMap(({ rise, fall }) => [rise.min, fall.min]))) };
  if (!isControlled(time)) {
    const build = (): Module<typeof LINE> =>
      BlackBox('DelayCell', LINE, { parameters, model: unnamed((io) => io.out.set(delay(io.in, time, own))) });
    // A power-up value that is a signal has no text to be known by.
    const key = typeof own.init === 'object' ? undefined : JSON.stringify([all, Object.entries(own).map(String)]);
    const line = instance(sharedLine(key, build), { name });
    line.in.set(signal);
    return line.out;
  }

  const select = time.select.asUInt();
  const ports = { in: IN, select: Async(Input(UInt(select.width))), out: OUT };
  const Line = BlackBox(`TunableDelayCell${select.width}`, ports, {
    parameters,
    model: unnamed((io) => io.out.set(delay(io.in, { ...time, select: io.select }, own))),
  });
  const line = instance(Line, { name });
  line.in.set(signal);
  line.select.set(select);
  return line.out;
}

export interface MutexOptions {
  /** From a request to its grant, and from its end to the end of the grant. */
  readonly delay: DelaySpan;
  /** Requests a time d apart, within `window`, wait `tau` × ln(`window` / d) longer. By default a quarter of the least delay. */
  readonly tau?: string;
  /** By default the least delay, which is also the most that it can be. */
  readonly window?: string;
  readonly name?: string;
}

/**
 * Grants at most one of two requests at a time, the earlier first, with no glitch. A grant lasts as long as its request,
 * which may also be withdrawn before it is granted. Synthesis gets the black box `Mutex`.
 */
export function mutex(first: Bool, second: Bool, options: MutexOptions): [first: Bool, second: Bool] {
  checkOptionNames('mutex', options, ['delay', 'tau', 'window', 'name']);
  const span = readSpan(options.delay, "A mutex's delay");
  const tau = options.tau === undefined ? span.min / 4 : parseFineTime(options.tau, 'tau');
  const window = options.window === undefined ? span.min : parseFineTime(options.window, 'window');
  if (span.min < 1) refuseOption("A mutex's delay must be above 0.");
  if (window > span.min) refuseOption("A mutex's window cannot be longer than its delay.");

  const Mutex = BlackBox(
    'Mutex',
    { request0: IN, request1: IN, grant0: OUT, grant1: OUT },
    {
      model: unnamed((io) => {
        const requests = concat(io.request1, io.request0);
        const builder = begin();
        checkSignal('The requests', requests);
        const [input] = netsOf(builder, requests);
        const grants = declareLeaves(builder, UInt(2), (base) => ({
          owner: builder,
          net: builder.append({ kind: 'mutex', ...base, name: 'grants', input, delay: span, tau, window }),
        })) as unknown as UInt;
        io.grant0.set(grants.bit(0));
        io.grant1.set(grants.bit(1));
      }),
    },
  );
  const arbiter = instance(Mutex, { name: options.name });
  arbiter.request0.set(first);
  arbiter.request1.set(second);
  return [arbiter.grant0, arbiter.grant1];
}

export interface CrystalOptions {
  readonly frequency: string;
  /** Each instance is off by up to this part, by the seed: 50e-6 for 50 ppm. */
  readonly tolerance?: number;
  /** Its period wanders slowly by up to this part. */
  readonly drift?: number;
  /** It runs while this is true, and otherwise rests low. By default it always runs. */
  readonly enable?: Bool;
  readonly name?: string;
}

/** A clock of its own, which starts low. Synthesis gets the black box `Crystal`, with its frequency as `HERTZ`. */
export function crystalOscillator(options: CrystalOptions): Bool {
  checkOptionNames('crystalOscillator', options, ['frequency', 'tolerance', 'drift', 'enable', 'name']);
  const { tolerance = 0, drift, enable = true, name } = options;
  if (!(tolerance >= 0 && tolerance < 0.5))
    refuseOption(`tolerance must be a fraction from 0 to below 0.5, not ${tolerance}.`);
  const { numerator, denominator } = parsePeriod(options.frequency, 'frequency');
  const half = Number(numerator) / Number(denominator) / 2;
  const span = [`${half * (1 - tolerance)}fs`, `${half * (1 + tolerance)}fs`] as const;

  const Crystal = BlackBox(
    'Crystal',
    { enable: IN, out: OUT },
    {
      parameters: { HERTZ: Math.round(1e15 / (2 * half)) },
      model: unnamed((io) => {
        const level = Wire(Bool).named('level');
        level.set(delay(io.enable.and(level.not()), span, { style: 'inertial', init: false, drift, name: 'out' }));
        io.out.set(level);
      }),
    },
  );
  const crystal = instance(Crystal, { name });
  crystal.enable.set(enable);
  return crystal.out;
}
