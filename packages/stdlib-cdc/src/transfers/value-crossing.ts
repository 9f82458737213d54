import {
  Bool,
  checkOptionNames,
  type DataType,
  Domain,
  fire,
  Input,
  Module,
  Output,
  type Source,
  type UIntType,
} from '@plesio/hdl-core';
import { stagesOf } from '../handshakes/options.js';
import { typeOr } from '../payload.js';
import { bridgeResets } from '../resets/reset-bridge.js';
import { carryWord, isAwake, type TransferOptions } from './words.js';

export interface ValueCrossingOptions<T extends DataType> extends TransferOptions<T> {
  /** What the destination shows until the first word has arrived. By default all zeros. */
  readonly resetValue?: Source<NoInfer<T>>;
}

/**
 * Carries single words that come seldom to another clock, with no back-pressure. The destination's `valid` is high for
 * one cycle after its edge `stages + 1`, and `data` stays until the next word.
 *
 * Words must be more than `stages + 1` destination periods apart, with a margin for the setup time: with two stages a
 * quarter of the destination's frequency is always safe. A word that is replaced too early is reported. `ready` does
 * not guard that spacing. It is low only from a reset of either side until both have left it, and words are ignored
 * meanwhile. Such a reset drops the word in flight, and sets `data` to `resetValue` without waiting for an edge.
 */
export function ValueCrossing<T extends DataType = UIntType<8>>(options: ValueCrossingOptions<T> = {}) {
  checkOptionNames('ValueCrossing', options, ['type', 'stages', 'resetValue']);
  const type = typeOr(options.type);
  const stages = stagesOf(options);
  const { resetValue } = options;
  const contract = `words must be more than ${stages + 1} periods of the destination apart`;
  const ports = {
    source: Domain({ valid: Input(Bool), ready: Output(Bool), data: Input(type) }),
    destination: Domain({ valid: Output(Bool), data: Output(type) }),
  };

  return Module('ValueCrossing', ports, ({ source, destination }) => {
    const [from, to] = bridgeResets(source, destination, { stages });
    source.ready.set(isAwake(to, from, stages));
    const { valid, data } = carryWord(type, fire(source), source.data, { from, to, stages, resetValue, contract });
    destination.valid.set(valid);
    destination.data.set(data);
  });
}
