import {
  Bool,
  concat,
  deriveDomain,
  type Domain,
  instance,
  mux,
  Reg,
  RegNext,
  resetOf,
  withDomain,
} from '@plesio/hdl-core';
import { roundRobin } from '../arbiters/grants.js';
import { ResetBridge } from '../resets/reset-bridge.js';
import { STAGE_RANGE } from '../synchronizers/chain.js';
import { synchronize } from '../synchronizers/synchronizer.js';

/** The edges that a client's reset waits beyond a synchronizer, for a late sample and for the grant's register. */
const FLUSH_EDGES = 2;
export const TURN_STAGE_RANGE = { ...STAGE_RANGE, max: STAGE_RANGE.max - FLUSH_EDGES };

export interface Contender {
  readonly domain: Domain;
  readonly want: Bool;
}

/** At most one of these is high. */
export const isAlone = (flags: readonly Bool[]): Bool => concat(flags).and(concat(flags).sub(1)).eq(0);

/** A client's side of a four-phase handshake, in which the grant is the acknowledgement. */
function client(name: string, { domain, want }: Contender, arbiter: Domain, grant: Bool, stages: number) {
  // A reset may withdraw a request whose grant is still on its way, and a new request would mistake that for its own.
  // So the reset lasts until the request has fallen, and then for a round trip through the arbiter's clock.
  const withdrawing = Reg(Bool, { domain, reset: true, init: true, name: `${name}_withdrawing` });
  const flush = instance(
    ResetBridge({ stages: stages + FLUSH_EDGES }),
    { a: deriveDomain(domain, { resetWhen: withdrawing }), b: deriveDomain(arbiter, { reset: 'none' }) },
    { name: `${name}_flush` },
  );

  // The reset is synchronous, so that even then a turn ends in the usual order.
  return withDomain(deriveDomain(domain, { resetWhen: flush.a.reset, reset: 'sync' }), () => {
    const granted = synchronize(grant, { stages, resettable: false });
    const asking = Reg(Bool, { reset: false, init: false, name: `${name}_asking` });
    const own = Reg(Bool, { reset: false, init: false, name: `${name}_owning` });
    // It falls a cycle after `own`, in which the last access ends.
    const request = RegNext(asking.or(own), { init: false, name: `${name}_request` });
    asking.set(granted.not().and(asking.or(want)));
    own.set(mux(own, want, asking.and(granted)));
    withdrawing.set(withdrawing.and(flush.a.reset.not().or(asking).or(own).or(request)));
    return { request, own };
  });
}

/** Gives clients on unrelated clocks a turn each, round robin. Returns for each a register that is high in its turn. */
export function takeTurns(arbiter: Domain, contenders: readonly Contender[], stages: number): Bool[] {
  // A grant has no reset: it must outlast its owner's turn, and it falls by itself with the request.
  const grants = contenders.map((_, index) => Reg(Bool, { domain: arbiter, init: false, name: `grant${index}` }));
  const clients = contenders.map((each, index) => client(`client${index}`, each, arbiter, grants[index], stages));

  withDomain(arbiter, () => {
    const requests = clients.map(({ request }) => synchronize(request, { stages, resettable: false }));
    const all = concat([...requests].reverse());
    const isFree = concat(grants).eq(0).and(resetOf(arbiter).not());
    const chosen = roundRobin(all, isFree.and(all.orReduce()), 'lowest');
    grants.forEach((grant, index) => grant.set(mux(grant, requests[index], isFree.and(chosen.bit(index)))));
  });

  return clients.map(({ own }) => own);
}
