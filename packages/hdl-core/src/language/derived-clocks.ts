import { mux } from '../signals/functions.js';
import { log2Ceil } from '../support/math.js';
import { checkInteger } from '../support/options.js';
import { Bool, UInt } from '../types/constructors.js';
import { clockOf, deriveDomain, type Domain, resetOf, styleOf } from './domain.js';
import { Latch, Reg } from './storage.js';
import { withParts } from '../elaborate/builder.js';

/** The same clock's other edge. */
export function invertedDomain(parent: Domain): Domain {
  return deriveDomain(parent, { edge: styleOf(parent).edge === 'rising' ? 'falling' : 'rising' });
}

/**
 * Has an edge where `parent` has one and `enable` was true before it. A latch keeps the clock free of glitches. The
 * clock also runs during reset, so that a synchronous reset takes effect.
 */
export function gatedDomain(parent: Domain, enable: Bool): Domain {
  return withParts('gated', (name) => {
    const clock = styleOf(parent).edge === 'rising' ? clockOf(parent) : clockOf(parent).not().named(name('source'));
    const wanted = resetOf(parent).or(enable);
    const open = Latch(wanted, { enable: clock.not().named(name('idle')) }).named(name('open'));
    return deriveDomain(parent, { clock: clock.and(open).named(name('clk')), edge: 'rising' });
  });
}

/**
 * Has an edge just after every `divisor`-th edge of `parent`, counted from reset. Its clock stands still during reset,
 * so its reset is asynchronous.
 */
export function dividedDomain(parent: Domain, divisor: number): Domain {
  checkInteger('divisor', divisor, { min: 2 });
  return withParts('divided', (name) => {
    const phase = Reg(UInt(log2Ceil(divisor)), { reset: 0, init: 0, domain: parent, name: name('phase') });
    const clock = Reg(Bool, { reset: false, init: false, domain: parent, name: name('clk') });
    const last = phase.eq(divisor - 1).named(name('last'));
    phase.set(mux(last, 0, phase.add(1)));
    clock.set(last.or(clock.and(phase.lt(Math.floor(divisor / 2) - 1))));
    if (styleOf(parent).reset === 'none') return deriveDomain(parent, { clock, edge: 'rising' });

    // Through a register, because a synchronous reset may glitch.
    const held = Reg(Bool, { reset: true, init: false, domain: parent, name: name('rst') });
    held.set(false);
    return deriveDomain(parent, { clock, edge: 'rising', resetWhen: held, reset: 'async' });
  });
}
