import {
  Bool,
  checkInteger,
  checkOptionNames,
  Input,
  log2Ceil,
  Module,
  mux,
  Output,
  range,
  refuseOption,
  Reg,
  resetOf,
  UInt,
  Vec,
} from '@plesio/hdl-core';
import { moduloCounter } from '../logic/counter.js';
import { TO_SEE_IT_FAIL } from '../unchecked.js';
import { checkNodes, checkUnchecked } from './options.js';

export interface SkewOptions {
  /** Cycles from one step of a counter to the next. */
  readonly divisor?: number;
  /** The cycles by which the last counter lags the first. */
  readonly skew?: number;
}

export interface SkewedCounterSourceOptions extends SkewOptions {
  readonly nodes?: number;
  readonly modulus?: number;
  readonly unchecked?: boolean;
}

export function skewOf(options: SkewOptions, unchecked: boolean): Required<SkewOptions> {
  const divisor = checkInteger('divisor', options.divisor ?? 8, { min: 1, max: 2 ** 16 });
  const skew = checkInteger('skew', options.skew ?? Math.floor((3 * divisor) / 8), { max: 2 ** 16 });
  if (skew >= divisor && !unchecked)
    refuseOption(
      `skew must be below divisor = ${divisor}, so that counts differ by at most 1, not ${skew}.`,
      TO_SEE_IT_FAIL,
    );
  return { divisor, skew };
}

/**
 * A test circuit that stands in for a synchronised clock: a counter for each node, straight from flip-flops, and a
 * pulse while it is 0. The lags of the nodes are spread evenly from 0 to `skew` cycles. At 100 MHz the defaults count at
 * 12.5 MHz, with phases of 0°, 45°, 90° and 135°. Reset loads `first` into all counters.
 */
export function SkewedCounterSource(options: SkewedCounterSourceOptions = {}) {
  checkOptionNames('SkewedCounterSource', options, ['nodes', 'modulus', 'divisor', 'skew', 'unchecked']);
  const nodes = checkNodes(options.nodes);
  const modulus = checkInteger('modulus', options.modulus ?? 132, { min: 2, max: 2 ** 32 });
  const { divisor, skew } = skewOf(options, checkUnchecked(options.unchecked));
  const Count = UInt(log2Ceil(modulus));
  const ports = { first: Input(Count), counts: Output(Vec(Count, nodes)), pulses: Output(Vec(Bool, nodes)) };
  // Neighbours share a counter where there are more nodes than lags.
  const lagOf = (node: number): number =>
    nodes > skew ? Math.floor((node * (skew + 1)) / nodes) : Math.round((node * skew) / Math.max(1, nodes - 1));

  return Module('SkewedCounterSource', ports, (io) => {
    const steps = moduloCounter(divisor, { name: 'divider' }).wraps;
    const counts = range(skew + 1).map((lag) => Reg(Count, { name: `count${lag}` }));
    const stepped = mux(counts[0].ge(modulus - 1), 0, counts[0].add(1));
    const pulses = counts.map((count, lag) => {
      const next = mux(resetOf(), io.first, lag === 0 ? mux(steps, stepped, count) : counts[lag - 1]);
      count.set(next);
      const pulse = Reg(Bool, { name: `pulse${lag}` });
      pulse.set(next.eq(0));
      return pulse;
    });
    for (const node of range(nodes)) {
      io.counts[node].set(counts[lagOf(node)]);
      io.pulses[node].set(pulses[lagOf(node)]);
    }
  });
}
