import {
  Async,
  bitsFor,
  Bool,
  cElement,
  checkChoice,
  checkOptionNames,
  clockedBy,
  delay,
  delayLine,
  delayRangeOf,
  type DelaySpan,
  exempt,
  gate,
  Input,
  Module,
  mux,
  Output,
  range,
  refuseOption,
  Reg,
  UInt,
  Wire,
  withDomain,
} from '@plesio/hdl-core';
import { constraint, type DelayInterval, sumOf } from '../clockless/constraints.js';
import { declareFlushingReset } from '../clockless/contracts.js';
import { thresholdGate } from '../clockless/threshold-gate.js';
import { clearedGate, everyOf, someOf } from '../gals/cells.js';
import { type Cells, cellsOf, checkTiming, type GalsTiming, type TimedOptions } from '../gals/timing.js';
import { cellOf, twoLevelsOf } from './kit.js';

const VOTES = { in: Async(Input(UInt(3))), out: Async(Output(Bool)) };
const DEFAULT_TIMEOUT = '5ns';

/** It masks an unknown input when the other two agree. */
export const majorityOf = <S extends { and(other: S): S; or(other: S): S }>([a, b, c]: readonly S[]): S =>
  a.and(b).or(c.and(a.or(b)));

/** The options of a `TimeoutVoter`. */
export interface TimeoutVoterOptions {
  /** Its delay line. */
  readonly timeout?: DelaySpan;
  /** The edge that waits for the third input. */
  readonly guards?: 'rising' | 'falling';
  readonly timing?: GalsTiming;
}

/**
 * Votes on a control wire of three replicas, and tells a late one from a dead one. `out` rises with the third input,
 * or `timeout` after the second, and falls with the second. `guards: 'falling'` swaps the two edges.
 *
 * It is a threshold of three among the inputs and their delayed majority (Dür, "Fault-Tolerant GALS Architecture based
 * on Pausable Clocking"). A level that is shorter than `timeout` is still in the delay line when the next one comes,
 * and can make `out` glitch. A `WatchdogVoter` has no such limit.
 */
export function TimeoutVoter(options: TimeoutVoterOptions = {}) {
  checkOptionNames('TimeoutVoter', options, ['timeout', 'guards', 'timing']);
  const { timeout = DEFAULT_TIMEOUT } = options;
  delayRangeOf(timeout, 'timeout');
  const guards = checkChoice('guards', options.guards ?? 'rising', ['rising', 'falling']);
  const { delay: time } = twoLevelsOf(cellsOf(options.timing));

  return Module('TimeoutVoter', VOTES, (io) => {
    const waited = delayLine(thresholdGate(io.in, 2, { delay: time, name: 'majority' }), timeout, { name: 'waited' });
    io.out.set(thresholdGate([...io.in.bits(), waited], guards === 'rising' ? 3 : 2, { delay: time, name: 'vote' }));
  });
}

/** The options of a `WatchdogVoter`. */
export interface WatchdogVoterOptions extends TimedOptions {
  /** The least that it waits for the third input, for both edges or for each. */
  readonly timeout?: string | { readonly rise: string; readonly fall: string };
  /** The period of its ring. */
  readonly tick?: DelaySpan;
}

export const DEFAULT_TICK = '400ps';
const RING_STAGES = 5;
/** By width from 2, the feedback of a Galois register that visits every state but 0. */
const FEEDBACK = [
  0x3, 0x6, 0xc, 0x14, 0x30, 0x60, 0xb8, 0x110, 0x240, 0x500, 0x829, 0x100d, 0x2015, 0x6000, 0xd008, 0x12000, 0x20400,
  0x40023, 0x90000,
];
const MOST_TICKS = 2 ** (FEEDBACK.length + 1) - 1;

/** The first tick comes after half a period. */
const ticksFor = (timeout: number, tick: DelayInterval): number => Math.ceil(timeout / tick.min + 0.5);

/** From the second input to the output, when the third does not come. All in picoseconds. */
export function watchdogTimeOf(timeout: number, tick: DelayInterval, cells: Cells): DelayInterval {
  const periods = ticksFor(timeout, tick) - 0.5;
  const gates = twoLevelsOf(cells);
  const counting = { min: periods * tick.min, max: periods * tick.max };
  return sumOf(gates, counting, { min: 0, max: cells.clockToOutput.max }, gates, cells.cElement);
}

/** The shift register, and the state that it has at a tick. */
export function shiftRegisterFor(ticks: number): { width: number; feedback: number; at: (tick: number) => number } {
  const width = Math.max(2, bitsFor(ticks));
  const feedback = FEEDBACK[width - 2];
  const at = (tick: number): number => {
    let state = 1;
    for (let step = 1; step < tick; step++) state = (state >> 1) ^ (state & 1 ? feedback : 0);
    return state;
  };
  return { width, feedback, at };
}

/** Every stage rests while `runs` is low, so a ring that is stopped for an instant starts from the beginning. */
function gatedRing(runs: Bool, stage: DelaySpan): Bool {
  const tick = Wire(Bool).named('tick');
  const next = (input: Bool, index: number): Bool => {
    const restsHigh = index % 2 === 1;
    const logic = ([enable, level]: readonly Bool[]): Bool =>
      restsHigh ? enable.and(level).not() : enable.and(level.not());
    return gate([runs, input], logic, { delay: stage, init: restsHigh, name: `stage${index}` });
  };
  tick.set(range(RING_STAGES).reduce(next, tick));
  return tick;
}

/**
 * Votes on a control wire of three replicas, and tells a late one from a dead one. `out` follows when all three agree,
 * or when two have differed from it for `timeout`, which is rounded up to a tick. Edges may come at any distance.
 *
 * It is a C-element whose inputs a watchdog switches to their majority (Lechner, as in Dür, "Fault-Tolerant GALS
 * Architecture based on Pausable Clocking"). The watchdog is a ring that clocks a linear feedback shift register, and
 * runs only while one input is awaited.
 */
export function WatchdogVoter(options: WatchdogVoterOptions = {}) {
  checkOptionNames('WatchdogVoter', options, ['timeout', 'tick', 'timing', 'unchecked']);
  const { timeout = DEFAULT_TIMEOUT } = options;
  const cells = cellsOf(options.timing);
  const tick = delayRangeOf(options.tick ?? DEFAULT_TICK, 'tick');
  if (tick.min <= 0) refuseOption('tick must be above 0.');
  if (typeof timeout === 'object') checkOptionNames('timeout', timeout, ['rise', 'fall']);
  const { rise, fall } = typeof timeout === 'object' ? timeout : { rise: timeout, fall: timeout };
  const [riseTicks, fallTicks] = [rise, fall].map((time) => ticksFor(delayRangeOf(time, 'timeout').max, tick));
  const ticks = Math.max(riseTicks, fallTicks);
  if (ticks > MOST_TICKS)
    refuseOption(`A timeout may be ${MOST_TICKS} ticks long, not ${ticks}.`, 'Give a longer tick.');
  checkTiming('WatchdogVoter', options, [
    constraint('tick', 'a step of the shift register fits into a tick', [
      cells.clockToOutput.max + cells.xor.max + cells.setup.max,
      '≤',
      tick.min,
    ]),
  ]);
  const { width, feedback, at } = shiftRegisterFor(ticks);
  const gates = twoLevelsOf(cells);
  const stage = cellOf({ min: tick.min / (2 * RING_STAGES), max: tick.max / (2 * RING_STAGES) });

  return Module('WatchdogVoter', { reset: Async(Input(Bool)), ...VOTES }, ({ reset, in: votes, out }) => {
    declareFlushingReset(reset, 2 * gates.max, cells.cElement.max, 2 * stage.max, cells.clockToOutput.max);
    const inputs = votes.bits();
    const awaits = clearedGate('awaits', gates, reset, [out, ...inputs], ([level, ...own]) =>
      majorityOf(own).xor(level).and(someOf(own)).and(everyOf(own).not()),
    );
    const expired = Wire(Bool).named('expired');
    const ticking = clockedBy(gatedRing(awaits.and(expired.not()), stage.delay), { resetWhen: awaits.not() });
    withDomain(ticking, () => {
      const state = Reg(UInt<number>(width), { reset: 1, name: 'state' });
      const done = Reg(Bool, { reset: false, name: 'done' });
      state.set(state.shr(1).xor(state.bit(0).repeat(width).and(feedback)));
      done.set(done.or(mux(out, state.eq(at(fallTicks)), state.eq(at(riseTicks)))));
      expired.set(done);
      exempt(['reset-release', 'glitchy-async-control', 'unsynchronized'], {
        to: [state, done],
        reason: 'a watchdog ticks only while its output waits for an input, and whatever clears it also stops its ring',
        holds: delay(awaits, `${stage.min / 2}ps`, { style: 'inertial', init: false, name: 'hasAwaited' }),
      });
    });

    const chosen = inputs.map((_, index) =>
      clearedGate(`chosen${index}`, gates, reset, [expired, ...inputs], ([isLate, ...own]) =>
        mux(isLate, majorityOf(own), own[index]),
      ),
    );
    out.set(cElement(chosen, { delay: cells.cElement.delay, reset, init: false, name: 'vote' }));
  });
}
