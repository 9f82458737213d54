// What the clockless blocks ask of their surroundings.
import { assert, type Bool, clockedBy, declareReset, type UInt, withDomain } from '@plesio/hdl-core';

/** Declares a reset that must last while a change passes these delays, which are in picoseconds. */
export function declareFlushingReset(reset: Bool | UInt, ...delays: readonly number[]): void {
  declareReset(reset, { hold: `${Math.floor(delays.reduce((sum, each) => sum + each, 0)) + 1}ps` });
}

/** Asserts that `signal` changes only when `answer` has followed its last change. */
export function assertAnswered(signal: Bool, answer: Bool, reset: Bool, message: string): void {
  withDomain(clockedBy(signal, { resetWhen: reset }), () => assert(answer.not(), message));
  withDomain(clockedBy(signal, { resetWhen: reset, edge: 'falling' }), () => assert(answer, message));
}
