import {
  assume,
  Bool,
  Bundle,
  type DataType,
  type Domain,
  Output,
  Reg,
  RegNext,
  type Signal,
  type Source,
  when,
  withDomain,
  zeroOf,
} from '@plesio/hdl-core';
import { tally } from '../handshakes/tally.js';
import { synchronize } from '../synchronizers/synchronizer.js';
import { carryPulse } from '../synchronizers/toggle.js';

export interface TransferOptions<T extends DataType> {
  readonly type?: T;
  /** Of each synchronizer. */
  readonly stages?: number;
}

/** A word that stays until the next comes, and a flag for the one cycle in which it is new. */
export interface Arrival<T extends DataType> {
  readonly valid: Bool;
  readonly data: Signal<T>;
}

export const Reply = <T extends DataType>(type: T) => Output(Bundle({ valid: Bool, data: type }));

/** The register that a word crosses from. It has no reset, so nothing but `load` can change it under its reader. */
export function hold<T extends DataType>(
  type: T,
  data: Source<T>,
  load: Bool,
  domain: Domain,
  name = 'held',
): Signal<T> {
  const held = Reg(type, { domain, name });
  when(load, () => held.set(data));
  return held;
}

/** Takes a held word of another domain when `take` says that it is stable. */
export function capture<T extends DataType>(
  type: T,
  held: Source<T>,
  take: Bool,
  domain: Domain,
  resetValue: Source<T> = zeroOf(type),
): Arrival<T> {
  const data = Reg(type, { domain, reset: resetValue, name: 'captured' });
  when(take, () => data.set(held));
  return { valid: RegNext(take, { domain, reset: false, name: 'fresh' }), data };
}

/** True in `from` once `to` has left reset. A sender that gets no answer must wait for this, or it would overrun. */
export function isAwake(to: Domain, from: Domain, stages: number): Bool {
  const awake = RegNext(Bool.of(true), { domain: to, reset: false, name: 'awake' });
  return synchronize(awake, { domain: from, stages });
}

interface Route<T extends DataType> {
  readonly from: Domain;
  readonly to: Domain;
  readonly stages: number;
  readonly resetValue?: Source<T>;
  /** What the sender must keep to, as a sentence, unless an answer holds it back. */
  readonly contract?: string;
}

/** A word under a toggle, with no answer. It is taken at the edge after the `stages`-th, and must stay until then. */
export function carryWord<T extends DataType>(type: T, load: Bool, data: Source<T>, route: Route<T>): Arrival<T> {
  const { from, to, stages, resetValue, contract } = route;
  const take = carryPulse('word', load, from, to, { stages });
  if (contract !== undefined) {
    const inFlight = tally('sent', load, from).sub(tally('taken', take, to));
    withDomain(to, () => assume(inFlight.le(1), `a word was replaced before it had been taken: ${contract}`));
  }
  return capture(type, hold(type, data, load, from), take, to, resetValue);
}
