import { type Bool, type Domain, Reg, UInt } from '@plesio/hdl-core';

/** Counts events for assertions, which may compare the counts of two domains. Synthesis removes it. */
export function tally(name: string, event: Bool, domain: Domain): UInt {
  const count = Reg(UInt(16), { reset: 0, domain, name });
  count.set(count.add(event.resize(16)));
  return count;
}
