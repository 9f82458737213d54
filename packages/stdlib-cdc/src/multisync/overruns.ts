import { assert, type Bool, cover, type Domain, withDomain } from '@plesio/hdl-core';
import { tally } from '../handshakes/tally.js';

export const OVERRUN_POLICIES = ['fail', 'count'] as const;
export type OverrunPolicy = (typeof OVERRUN_POLICIES)[number];

interface Access {
  readonly domain: Domain;
  /** True before the edges at which it happens. */
  readonly when: Bool;
}

interface Store {
  readonly depth: number;
  readonly prefill: number;
  readonly onOverrun: OverrunPolicy;
}

/** Each word must be written before it is read, and read before it is overwritten. At edges that coincide, neither is before. */
export function watchOverruns(write: Access, read: Access, { depth, prefill, onOverrun }: Store): void {
  const written = tally('written', write.when, write.domain);
  const waiting = written
    .add(prefill)
    .sub(tally('taken', read.when, read.domain))
    .asSInt();
  const report = ({ domain, when }: Access, isOverrun: Bool, what: string, why: string): void =>
    withDomain(domain, () => {
      if (onOverrun === 'count') cover(when.and(isOverrun), what);
      else assert(when.and(isOverrun).not(), `a word is ${what}: ${why}`);
    });
  report(read, waiting.le(0), 'read before it is written', "the reader's clock is too far ahead");
  report(write, waiting.ge(depth), 'overwritten before it is read', "the writer's clock is too far ahead");
}
