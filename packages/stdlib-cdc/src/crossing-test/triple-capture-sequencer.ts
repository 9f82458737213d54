import {
  assume,
  Async,
  bitsFor,
  Bool,
  checkInteger,
  checkOptionNames,
  clockOf,
  deriveDomain,
  Domain,
  Enum,
  gatedDomain,
  Input,
  Module,
  mux,
  Output,
  Reg,
  RegNext,
  requireRelated,
  stateMachine,
  UInt,
  when,
  withDomain,
} from '@plesio/hdl-core';
import { anyOf } from '../logic/index.js';
import { BURSTS, capturePulses } from './bursts.js';

export interface TripleCaptureSequencerOptions {
  /** Fast cycles in one slow cycle. */
  readonly ratio?: number;
  readonly chainLength?: number;
  /** Slow cycles between a move of `scanEnable` and the rising edge of any pulse. */
  readonly dummyCycles?: number;
}

export const Burst = Enum(...BURSTS);

/** The longest burst has three common edges. */
const BURST_CYCLES = 3;

export function checkPace({ ratio = 1, dummyCycles = 1 }: TripleCaptureSequencerOptions) {
  return {
    ratio: checkInteger('ratio', ratio, { min: 1, max: 1024 }),
    dummyCycles: checkInteger('dummyCycles', dummyCycles, { min: 1, max: 65_536 }),
  };
}

/** In the fast domain: how many of its cycles have passed since the last common edge, and whether that was on time. */
function phaseOf(slow: Domain, ratio: number): { phase: UInt; isInStep: Bool } {
  const toggle = Reg(Bool, { domain: slow, reset: false });
  toggle.set(toggle.not());
  const isFirst = toggle.xor(RegNext(toggle, { reset: false }));
  // It stays at `ratio` while the slow clock is missing.
  const age = Reg(UInt(bitsFor(ratio)), { reset: ratio });
  const phase = mux(isFirst, 0, age);
  age.set(mux(phase.eq(ratio), phase, phase.add(1)));
  return { phase, isInStep: isFirst.eq(age.eq(ratio)) };
}

/**
 * Applies scan patterns to a design with two clocks (Karimi and Chakrabarty, "Detection, Diagnosis, and Recovery From
 * Clock-Domain Crossing Failures in Multiclock SoCs"). Every `ratio`-th rising edge of `fast` must be one of `slow`.
 *
 * After `start` it gives `chainLength` pulses on both clocks with `scanEnable` high, then the pulses of `burst` at speed
 * with `scanEnable` low, and then shifts again. If `more` is high as that shift's wait ends, the shift has loaded the next
 * pattern, and another burst follows. Otherwise `done` is high for one cycle. `burst` must be steady during a burst.
 *
 * `shift` is high in the cycle before each shifting pulse, and `sample` for one cycle when the design's outputs are due.
 * The clocks come from latch-based gates, and rest low. While it is idle, `run` lets both through.
 */
export function TripleCaptureSequencer(options: TripleCaptureSequencerOptions = {}) {
  checkOptionNames('TripleCaptureSequencer', options, ['ratio', 'chainLength', 'dummyCycles']);
  const { ratio, dummyCycles } = checkPace(options);
  const chainLength = checkInteger('chainLength', options.chainLength ?? 8, { min: 1, max: 2 ** 32 });
  const ports = {
    fast: Domain({
      start: Input(Bool),
      more: Input(Bool),
      run: Input(Bool),
      burst: Input(Burst),
      scanEnable: Output(Bool),
      shift: Output(Bool),
      sample: Output(Bool),
      busy: Output(Bool),
      done: Output(Bool),
    }),
    slow: Domain({}),
    fastClock: Async(Output(Bool)),
    slowClock: Async(Output(Bool)),
  };

  return Module('TripleCaptureSequencer', ports, ({ fast, slow, fastClock, slowClock }) => {
    requireRelated(fast, slow);
    withDomain(fast, () => {
      const { phase, isInStep } = phaseOf(slow, ratio);
      const isCommon = phase.eq(ratio - 1);
      const cycles = Reg(UInt(bitsFor(Math.max(chainLength, dummyCycles, BURST_CYCLES) - 1)), { reset: 0 });
      const scanEnable = Reg(Bool, { reset: false });
      const isLoaded = Reg(Bool, { reset: false });
      const done = Reg(Bool, { reset: false });
      done.set(false);
      fast.sample.set(false);

      /** Ends a state at the common edge that completes so many slow cycles. */
      const after = (count: number, leave: () => void): void => {
        when(isCommon, () => {
          cycles.set(cycles.add(1));
          when(cycles.eq(count - 1), () => {
            cycles.set(0);
            leave();
          });
        });
      };
      const state = stateMachine({
        idle: (goto) => {
          isLoaded.set(false);
          when(fast.start, () => goto('align'));
        },
        align: (goto) => after(1, () => goto('pause')),
        pause: (goto) =>
          after(dummyCycles, () => {
            fast.sample.set(isLoaded);
            scanEnable.set(true);
            goto('resume');
          }),
        resume: (goto) => after(dummyCycles, () => goto('shift')),
        shift: (goto) => after(chainLength, () => goto('rest')),
        rest: (goto) =>
          after(dummyCycles, () => {
            scanEnable.set(false);
            goto(mux(isLoaded.implies(fast.more), 'settle', 'finish'));
          }),
        settle: (goto) => after(dummyCycles, () => goto('burst')),
        burst: (goto) => {
          isLoaded.set(true);
          after(BURST_CYCLES, () => goto('pause'));
        },
        finish: (goto) =>
          after(dummyCycles, () => {
            done.set(true);
            goto('idle');
          }),
      });

      const isBurst = state.eq('burst');
      const hasBegun = cycles.ne(0).or(isCommon);
      const fastPulses = Reg(UInt(bitsFor(BURST_CYCLES * ratio)), { reset: 0 });
      fastPulses.set(mux(isBurst.and(hasBegun), fastPulses.add(1), 0));
      const isDue = (clock: 'fast' | 'slow', given: UInt): Bool =>
        anyOf(BURSTS.map((burst) => fast.burst.eq(burst).and(given.le(capturePulses(burst, ratio)[clock] - 1))));

      const shift = state.eq('shift').and(isCommon);
      const passes = state.eq('idle').and(fast.run).or(shift);
      const gated = (domain: Domain, inBurst: Bool): Bool =>
        clockOf(gatedDomain(deriveDomain(domain, { reset: 'none' }), passes.or(isBurst.and(inBurst))));
      fastClock.set(gated(fast, hasBegun.and(isDue('fast', fastPulses))));
      slowClock.set(gated(slow, isCommon.and(isDue('slow', cycles))));

      fast.scanEnable.set(scanEnable);
      fast.shift.set(shift);
      fast.busy.set(state.ne('idle'));
      fast.done.set(done);
      when(state.is('idle', 'align').not(), () =>
        assume(isInStep, `a slow cycle must last exactly ${ratio} fast ones`),
      );
      const earlierBurst = RegNext(fast.burst);
      when(isBurst, () => assume(fast.burst.eq(earlierBurst), 'burst must be steady during a burst'));
    });
  });
}
