import {
  Bool,
  checkOptionNames,
  type Delay,
  delay,
  Input,
  instance,
  Module,
  Output,
  range,
  UInt,
  Vec,
} from '@plesio/hdl-core';
import { fromBits } from '../logic/bits.js';
import { checkFaulty, LabelAdversary, type LabelAdversaryOptions } from './label-adversary.js';
import { LabelMonitor } from './label-monitor.js';
import { LABELING_OPTIONS, planOf } from './plan.js';
import { RoundLabeler } from './round-labeler.js';
import { SkewedCounterSource, skewOf, type SkewOptions } from './skewed-counter-source.js';

export interface LabelingBenchOptions extends LabelAdversaryOptions, SkewOptions {
  /** Of each wire from a correct node to a correct node. With it, the bench runs on the timed engine. */
  readonly wireDelay?: Delay;
  /** Stands in for each `RoundLabeler`, such as its netlist after synthesis. */
  readonly labeler?: ReturnType<typeof RoundLabeler>;
}

/**
 * A whole system on one chip and one clock: a `SkewedCounterSource`, a `LabelAdversary` for the first `faulty` nodes,
 * `RoundLabeler`s for the others, and a `LabelMonitor`. The labelers are the instances `node<index>`, and `labels` has
 * theirs.
 *
 * Reset starts the counters at `first` and clears the monitor, but leaves the labelers as they are. Bit k of `noise[j]`
 * inverts what the faulty node j tells the k-th correct one, so a testbench can play any other fault.
 */
export function LabelingBench(options: LabelingBenchOptions = {}) {
  checkOptionNames('LabelingBench', options, [
    ...LABELING_OPTIONS,
    'faulty',
    'divisor',
    'skew',
    'wireDelay',
    'labeler',
  ]);
  const { faulty: played, divisor: cyclesPerStep, skew: lag, wireDelay, labeler, ...shared } = options;
  const { settings, width, modulus, countWidth } = planOf(shared);
  const { nodes, unchecked } = settings;
  const faulty = checkFaulty(settings, played);
  const correct = nodes - faulty;
  const { divisor, skew } = skewOf({ divisor: cyclesPerStep, skew: lag }, unchecked);
  const alike = labeler ?? (shared.consensus === 'randomized' ? undefined : RoundLabeler(shared));
  const ports = {
    first: Input(UInt(countWidth)),
    noise: Input(Vec(UInt(correct), faulty)),
    labels: Output(Vec(UInt(width), correct)),
    correct: Output(Bool),
    wrapToggle: Output(Bool),
  };

  return Module('LabelingBench', ports, (io) => {
    const source = instance(SkewedCounterSource({ nodes, modulus, divisor, skew, unchecked }));
    source.first.set(io.first);
    const labelers = range(correct).map((at) => {
      const index = faulty + at;
      const node = instance(alike ?? RoundLabeler({ ...shared, index }), { name: `node${index}` });
      node.count.set(source.counts[index]);
      io.labels[at].set(node.label);
      return node;
    });

    labelers.forEach(({ rx }, receiver) =>
      labelers.forEach(({ tx }, sender) => {
        const name = `wire${faulty + sender}to${faulty + receiver}`;
        rx[faulty + sender].set(wireDelay === undefined ? tx : delay(tx, wireDelay, { name }));
      }),
    );
    if (faulty > 0) {
      const adversary = instance(LabelAdversary({ ...shared, faulty }));
      adversary.count.set(source.counts[0]);
      adversary.heard.set(fromBits(labelers.map(({ tx }) => tx)));
      for (const liar of range(faulty)) {
        const lies = adversary.told.xor(io.noise[liar]);
        labelers.forEach(({ rx }, receiver) => rx[liar].set(lies.bit(receiver)));
      }
    }

    const monitor = instance(
      LabelMonitor({ nodes: correct, width, timeout: (modulus + 1) * divisor, settling: divisor }),
    );
    labelers.forEach(({ label }, at) => {
      monitor.labels[at].set(label);
      monitor.pulses[at].set(source.pulses[faulty + at]);
    });
    io.correct.set(monitor.correct);
    io.wrapToggle.set(monitor.wrapToggle);
  });
}
