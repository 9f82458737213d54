import {
  Bool,
  checkInteger,
  checkOptionNames,
  Domain,
  exempt,
  Input,
  invertedDomain,
  log2Ceil,
  Module,
  Output,
  range,
  Reg,
  RegNext,
  UInt,
  Vec,
  when,
  withDomain,
} from '@plesio/hdl-core';

export interface MetastabilityMeterOptions {
  readonly countWidth?: number;
  /** Cycles of `sampling` in one measurement. */
  readonly windowCycles?: number;
  /** Flip-flops under test, each with a counter of its own. */
  readonly copies?: number;
}

const KEPT = { reset: false, attributes: { keep: true } } as const;

/** High for a cycle when the flip-flop under test has changed between the falling edge and the next rising one. */
function lateChanges(data: Bool, sampling: Domain, index: number): Bool {
  const tested = RegNext(data, { ...KEPT, name: `tested${index}` });
  const early = RegNext(tested, { ...KEPT, domain: invertedDomain(sampling), name: `early${index}` });
  const late = RegNext(tested, { ...KEPT, name: `late${index}` });
  const aligned = RegNext(early, { ...KEPT, name: `aligned${index}` });
  return RegNext(late.xor(aligned), { reset: false, name: `error${index}` });
}

/**
 * Counts how often a flip-flop resolves late, after Chen et al., "A Comprehensive Approach to Modeling, Characterizing
 * and Optimizing for Metastability in FPGAs". A register of `source` toggles, and the flip-flops `tested0`, `tested1`
 * and so on take it on `sampling`. Each is sampled half a period later and a whole period later, and counts when the two
 * differ. Sweep the frequency of `sampling`, and give the counts to `fitMetastability`.
 *
 * `start` clears the counts and raises `busy` for `windowCycles` cycles, during which it is ignored. Then `done` rises,
 * and `counts` hold. A count saturates, and `overflow` says that one has missed an event. Half of the events go
 * unseen, since they resolve to what the early sample took. Nothing is counted in a simulation without flip-flop timing.
 */
export function MetastabilityMeter(options: MetastabilityMeterOptions = {}) {
  checkOptionNames('MetastabilityMeter', options, ['countWidth', 'windowCycles', 'copies']);
  const { countWidth = 32, windowCycles = 1_000_000, copies = 1 } = options;
  checkInteger('countWidth', countWidth, { min: 1, max: 48 });
  checkInteger('windowCycles', windowCycles, { min: 1, max: 2 ** 48 });
  checkInteger('copies', copies, { min: 1, max: 4096 });

  const results = {
    start: Input(Bool),
    busy: Output(Bool),
    done: Output(Bool),
    counts: Output(Vec(UInt(countWidth), copies)),
    overflow: Output(Bool),
  };
  return Module('MetastabilityMeter', { source: Domain({}), sampling: Domain(results) }, ({ source, sampling }) => {
    const toggle = Reg(Bool, { domain: source, reset: false });
    toggle.set(toggle.not());

    withDomain(sampling, () => {
      const [busy, done, overflow] = ['running', 'finished', 'saturated'].map((name) =>
        Reg(Bool, { reset: false, name }),
      );
      const left = Reg(UInt(log2Ceil(windowCycles)), { reset: 0 });
      const begins = sampling.start.and(busy.not());
      when(begins, () => {
        busy.set(true);
        done.set(false);
        overflow.set(false);
        left.set(windowCycles - 1);
      }).elseWhen(busy, () => {
        if (windowCycles > 1) left.set(left.sub(1));
        busy.set(left.ne(0));
        done.set(left.eq(0));
      });

      const steady = range(copies).map((index) => {
        const count = Reg(UInt(countWidth), { reset: 0, name: `count${index}` });
        const error = lateChanges(toggle, sampling, index);
        when(begins, () => count.set(0)).elseWhen(busy.and(error), () =>
          when(count.eq(2 ** countWidth - 1), () => overflow.set(true)).otherwise(() => count.set(count.add(1))),
        );
        sampling.counts[index].set(count);
        return count.eq(RegNext(count, { reset: 0, name: `shown${index}` }));
      });
      const isShown = done.and(RegNext(done, { reset: false, name: 'wasFinished' }));
      exempt(['unsynchronized', 'first-stage-fanout', 'divergence', 'reconvergence', 'pulse-too-narrow'], {
        from: toggle,
        reason: 'the failures are what is measured, and they reach only counts that hold still once they are shown',
        holds: isShown.not().or(steady.reduce((all, one) => all.and(one))),
      });
      sampling.busy.set(busy);
      sampling.done.set(done);
      sampling.overflow.set(overflow);
    });
  });
}
