import {
  type AnySignal,
  assume,
  Bool,
  clockOf,
  deriveDomain,
  type Domain,
  exempt,
  invertedDomain,
  Latch,
  mux,
  RegNext,
  type Signal,
  styleOf,
  type TypeOf,
} from '@plesio/hdl-core';

export const LOCK_UPS = ['none', 'flipFlop', 'latch'] as const;

/** What holds a signal for half a cycle of its own clock during a scan test, so that skew cannot race it through. */
export type LockUp = (typeof LOCK_UPS)[number];

/** `signal`, half a cycle of `from` late while `test` is true. Call it in the domain whose synchronizer reads it. */
export function lockedUp<S extends AnySignal>(
  signal: S,
  style: Exclude<LockUp, 'none'>,
  from: Domain,
  test: Bool,
): Signal<TypeOf<S>> {
  const isIdle = (): Bool => (styleOf(from).edge === 'rising' ? clockOf(from).not() : clockOf(from));
  const held =
    style === 'latch'
      ? Latch(signal, { enable: isIdle() })
      : RegNext(signal, { domain: deriveDomain(invertedDomain(from), { reset: 'none' }), name: 'held' });
  const chosen = mux<AnySignal>(test, held, signal);

  const hasRun = RegNext(Bool.of(true), { reset: false, init: false });
  const isSteady = hasRun.implies(test.eq(RegNext(test, { init: false })));
  assume(isSteady, 'test may change only during reset');
  exempt('logic-before-synchronizer', {
    from: chosen,
    reason: 'test changes only during reset, so the multiplexer of the lock-up cannot glitch',
    holds: isSteady,
  });
  return chosen;
}
