import { type Bool, cElement, type Delay, gate, instance } from '@plesio/hdl-core';
import { fromBits } from '../logic/bits.js';
import { anyOf } from '../logic/tree.js';
import type { ThresholdGate } from './threshold-gate.js';

export type Flags = Readonly<Record<`${'geq' | 'gr'}${'Even' | 'Odd'}`, Bool>>;

/** It is met when its threshold gate sees enough of the counters' flags. */
export interface Rule {
  readonly threshold: ReturnType<typeof ThresholdGate>;
  readonly counters: readonly Flags[];
}

export interface TickRules {
  /** On the peers that are level or ahead. With a `pace`, it also waits until that counter's remote side is ahead. */
  readonly advance?: Rule & { readonly pace?: Flags };
  /** On the peers that are ahead. */
  readonly catchUp?: Rule;
  readonly reset: Bool;
  readonly orDelay: Delay;
  readonly cElementDelay: Delay;
}

/**
 * The wire that toggles when either rule is met. Each parity has gates of its own, which is the interlock: a tick waits
 * until the thresholds that made the one before it have dropped.
 */
export function tickByRules({ advance, catchUp, reset, orDelay, cElementDelay }: TickRules): Bool {
  const isMet = ({ threshold, counters }: Rule, flag: keyof Flags, name: string): Bool => {
    const placed = instance(threshold, { name });
    placed.in.set(fromBits(counters.map((counter) => counter[flag])));
    return placed.out;
  };
  const [rise, stay] = (['Even', 'Odd'] as const).map((parity) => {
    const met = [
      ...(advance ? [isMet(advance, `geq${parity}`, `advance${parity}`)] : []),
      ...(catchUp ? [isMet(catchUp, `gr${parity}`, `catchUp${parity}`)] : []),
    ];
    const pace = advance?.pace?.[`gr${parity}`];
    const logic = (inputs: readonly Bool[]): Bool => {
      const isDue = anyOf(pace ? [inputs[0].and(inputs[1]), ...inputs.slice(2)] : inputs);
      return parity === 'Even' ? isDue : isDue.not();
    };
    return gate(pace ? [pace, ...met] : met, logic, { delay: orDelay, name: `merge${parity}` });
  });
  return cElement([rise, stay], { delay: cElementDelay, reset, name: 'driver' });
}
