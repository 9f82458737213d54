import { Bool, type Domain, Reg, RegNext, withDomain } from '@plesio/hdl-core';
import { type Crossing, synchronize } from './synchronizer.js';

/**
 * A one-cycle pulse in `to` for each in `from`, as a toggle, a synchronizer and an edge detector. The caller sees to the
 * spacing, and to resetting both domains together.
 */
export function carryPulse(name: string, pulse: Bool, from: Domain, to: Domain, crossing: Crossing = {}): Bool {
  const toggle = Reg(Bool, { domain: from, reset: false, name: `${name}Toggle` });
  toggle.set(toggle.xor(pulse));
  return withDomain(to, () => {
    const seen = synchronize(toggle, crossing);
    return seen.xor(RegNext(seen, { reset: false, name: `${name}Before` }));
  });
}
