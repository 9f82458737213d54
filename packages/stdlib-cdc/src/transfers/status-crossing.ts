import {
  type AnySignal,
  Bool,
  checkOptionNames,
  currentDomain,
  type DataType,
  Domain,
  Input,
  instance,
  Module,
  nameOf,
  Output,
  RegNext,
  type Signal,
  type Source,
  type Type,
  typeOf,
  type TypeOf,
  type UIntType,
  Wire,
} from '@plesio/hdl-core';
import { stagesOf } from '../handshakes/options.js';
import { typeOr } from '../payload.js';
import { bridgeResets } from '../resets/reset-bridge.js';
import { carryPulse } from '../synchronizers/toggle.js';
import type { ValueCrossingOptions } from './value-crossing.js';
import { carryWord } from './words.js';

/**
 * Keeps a copy of a word up to date in another domain, at any ratio. One token goes round: it samples the source,
 * delivers the word and returns for the next. So the copy shows only values that the source has had, in their order,
 * and never a mixture. The source may come from logic and change at any rate.
 *
 * Samples are at most `stages + 1` source and `stages + 2` destination periods apart, and values that last less may be
 * skipped. A sample shows after destination edge `stages + 1`. A reset of either side sets the copy to `resetValue`
 * without waiting for an edge, and it catches up by itself afterwards.
 */
export function StatusCrossing<T extends DataType = UIntType<8>>(options: ValueCrossingOptions<T> = {}) {
  checkOptionNames('StatusCrossing', options, ['type', 'stages', 'resetValue']);
  const type = typeOr(options.type);
  const stages = stagesOf(options);
  const { resetValue } = options;
  const ports = { source: Domain({ data: Input(type) }), destination: Domain({ data: Output(type) }) };

  return Module('StatusCrossing', ports, ({ source, destination }) => {
    const [from, to] = bridgeResets(source, destination, { stages });
    const samples = Wire(Bool);
    const { valid, data } = carryWord(type, samples, source.data, { from, to, stages, resetValue });
    destination.data.set(data);

    // The token is made in the first cycle after reset.
    const running = RegNext(Bool.of(true), { domain: from, reset: false });
    samples.set(running.not().or(carryPulse('token', valid, to, from, { stages })));
  });
}

export interface CrossValueOptions<T extends Type> {
  /** The domain of the value. */
  readonly from: Domain;
  /** By default the current domain. */
  readonly to?: Domain;
  readonly stages?: number;
  /** What the copy shows until the first sample has arrived. By default all zeros. */
  readonly resetValue?: Source<T>;
}

/** A copy of `value`, of any type, that a `StatusCrossing` keeps up to date in another domain. */
export function crossValue<S extends AnySignal>(
  value: S,
  options: CrossValueOptions<TypeOf<NoInfer<S>>>,
): Signal<TypeOf<S>> {
  checkOptionNames('crossValue', options, ['from', 'to', 'stages', 'resetValue']);
  const { from, to = currentDomain(), ...rest } = options;
  const crossing = instance(
    StatusCrossing<DataType>({ ...rest, type: typeOf(value) }),
    { source: from, destination: to },
    { name: `${nameOf(value) ?? 'value'}_crossing` },
  );
  crossing.source.data.set(value);
  return crossing.destination.data;
}
