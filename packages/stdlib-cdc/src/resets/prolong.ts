import { Bool, currentDomain, deriveDomain, type Domain, RegNext, resetOf, styleOf } from '@plesio/hdl-core';
import { chain } from '../synchronizers/chain.js';

/** True at once when `cause` is, and false again at the `stages`-th edge of `domain` after it has ended. */
export function prolong(name: string, cause: Bool, domain: Domain, stages: number): Bool {
  return chain(name, Bool.of(false), stages, {
    reset: true,
    domain: deriveDomain(domain, { resetWhen: cause, reset: 'async' }),
  });
}

/** A domain's reset, fit to clear registers asynchronously. A synchronous one may glitch, so it passes a register. */
export function steadyReset(domain: Domain = currentDomain()): Bool {
  const { reset } = styleOf(domain);
  if (reset !== 'sync' && reset !== 'sync-low') return resetOf(domain);
  return RegNext(Bool.of(false), { domain, reset: true, init: true, name: 'resetting' });
}
