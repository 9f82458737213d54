import {
  bitsFor,
  Bool,
  checkInteger,
  checkOptionNames,
  clockedBy,
  delay,
  exempt,
  Input,
  Module,
  mux,
  Output,
  refuseOption,
  Reg,
  UInt,
  when,
  Wire,
  withDomain,
} from '@plesio/hdl-core';
import { type Span, spanOption } from '../timing/spans.js';
import { type Form, formOf, isRare, local, type MachineFormOptions, NO_RESET, pausableOscillator } from './form.js';

type TimerForm = Pick<MachineFormOptions, 'form' | 'clock' | 'driftRatio' | 'powerUp'>;
export const TIMER_FORM = ['form', 'clock', 'driftRatio', 'powerUp'] as const;

/** Says from the count whether the time is up. Its own registers run on the timer's clock. */
type Deadline = (elapsed: UInt) => Bool;

function clockedTimer(form: Form, restart: Bool, most: number, isDue: Deadline): Bool {
  const elapsed = Reg(UInt(bitsFor(most)), { init: form.initOf(0) });
  const due = isDue(elapsed);
  when(restart, () => elapsed.set(0)).elseWhen(due.not(), () => elapsed.set(elapsed.add(1)));
  return due;
}

/** Its oscillator starts from rest when a restart ends, so no edge can come close to that. */
function hybridTimer(form: Form, restart: Bool, most: number, isDue: Deadline): Bool {
  const runs = Wire(Bool);
  const ticking = clockedBy(pausableOscillator(form, runs), { resetWhen: restart });
  const elapsed = Reg(UInt(bitsFor(most)), { reset: 0, domain: ticking });
  const done = Reg(Bool, { reset: false, domain: ticking });
  const due = withDomain(ticking, () => isDue(elapsed));
  when(due.not(), () => elapsed.set(elapsed.add(1)));
  done.set(due);
  runs.set(restart.or(done).not());

  withDomain(clockedBy(restart, { edge: 'falling' }), () => {
    const hasRested = delay(restart, `${form.tick / 2}fs`, { style: 'inertial', init: false });
    exempt('reset-release', {
      to: [elapsed, done],
      reason: "a restart lasts half a tick, in which the timer's oscillator comes to rest",
      holds: isRare(hasRested.not()),
    });
  });
  return done;
}

function timerModule(name: string, form: Form, most: number, isDue: Deadline) {
  const ports = { restart: local(form, Input(Bool)), expired: local(form, Output(Bool)) };
  const build = form.isHybrid ? hybridTimer : clockedTimer;
  return Module(name, ports, (io) => io.expired.set(build(form, io.restart, most, isDue)), NO_RESET);
}

/** The options of a `WatchdogTimer`. */
export interface WatchdogTimerOptions extends TimerForm {
  /** In cycles, or as a time. */
  readonly timeout?: Span;
}

/**
 * `restart` lowers `expired`, which rises `timeout` cycles later and stays high. It has no reset, and from any state
 * it expires within `timeout`.
 *
 * In the hybrid form it has an oscillator of its own, which runs only while it counts. `restart` then acts at once and
 * must last half a period of `clock`. The time runs from its end, and is half a cycle longer.
 */
export function WatchdogTimer(options: WatchdogTimerOptions = {}) {
  checkOptionNames('WatchdogTimer', options, ['timeout', ...TIMER_FORM]);
  const timeout = spanOption('timeout', options.timeout ?? 16, options, 1);
  return timerModule('WatchdogTimer', formOf(options), timeout, (elapsed) => elapsed.ge(timeout));
}

/** The options of a `RandomWatchdogTimer`. */
export interface RandomWatchdogTimerOptions extends TimerForm {
  /** In cycles, or as a time, as is `max`. */
  readonly min?: Span;
  readonly max?: Span;
  /** Timers with different seeds draw differently, even from one state. */
  readonly seed?: number;
}

/** Shift registers of full period that renew every bit at each step, from Marsaglia, "Xorshift RNGs". */
const GENERATORS = { 32: [13, 17, 5], 64: [13, 7, 17] } as const;
const GOLDEN_RATIO = 0x9e3779b97f4a7c15n;

/**
 * A `WatchdogTimer` that draws a new timeout at each restart, uniformly from `min` to `max`. From any state it expires
 * within `max`. A draw takes two cycles on average, so a `min` below about 16 skews the shortest timeouts.
 *
 * The source is a linear feedback shift register that leaves its all-zero state. It is not secret: whoever times a few
 * expiries can predict the next.
 */
export function RandomWatchdogTimer(options: RandomWatchdogTimerOptions = {}) {
  checkOptionNames('RandomWatchdogTimer', options, ['min', 'max', 'seed', ...TIMER_FORM]);
  const form = formOf(options);
  const min = spanOption('min', options.min ?? 16, options, 1);
  const max = spanOption('max', options.max ?? 2 * min, options, 1);
  if (max <= min) refuseOption(`max, ${max} cycles, must be above min, ${min} cycles.`);
  const seed = checkInteger('seed', options.seed ?? 1, { min: 1, max: 2 ** 32 - 1 });
  const drawBits = bitsFor(max - min);
  const width = drawBits <= 24 ? 32 : 64;
  const key = BigInt.asUintN(width, BigInt(seed) * GOLDEN_RATIO);

  return timerModule('RandomWatchdogTimer', form, max, (elapsed) => {
    const source = Reg(UInt<number>(width), { init: form.initOf(0) });
    const draw = source.xor(key).resize(drawBits);
    const isInRange = draw.le(max - min);
    const [first, second, third] = GENERATORS[width];
    const once = source.xor(source.shl(first));
    const twice = once.xor(once.shr(second));
    // Drawing again, and not folding into the range, keeps the timeouts uniform.
    when(elapsed.eq(0).or(isInRange.not()), () => source.set(mux(source.eq(0), key, twice.xor(twice.shl(third)))));
    return elapsed.ge(max).or(isInRange.and(elapsed.ge(draw.resize(elapsed.width).add(min))));
  });
}
