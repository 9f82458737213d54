import { DesignError, type Diagnostic } from '@plesio/hdl-core';
import { formatTime } from '@plesio/hdl-core/internal';

/** The design failed while it ran: an assertion, contention or an oscillation. `time` is in femtoseconds. */
export class SimulationError extends DesignError {
  override readonly name = 'SimulationError';

  constructor(
    diagnostic: Diagnostic,
    readonly time: bigint,
  ) {
    super([diagnostic]);
  }
}

/** The testbench asked for something that cannot be, or waited for something that did not come. */
export class TestbenchError extends Error {
  override readonly name = 'TestbenchError';
}

const stamped = new WeakSet<Error>();

/** Adds the simulated time, unless it has one, and some lines to the error that ended a run. Its type and stack stay. */
export function annotate(error: unknown, time: bigint, lines: readonly string[]): unknown {
  if (!(error instanceof Error) || stamped.has(error) || Object.isFrozen(error)) return error;
  stamped.add(error);
  const { message, stack } = error;
  const longer = [
    message,
    ...(error instanceof SimulationError ? [] : [`(at ${formatTime(time)} of simulated time)`]),
    ...lines,
  ].join('\n');
  Object.defineProperty(error, 'message', { value: longer, configurable: true, writable: true });
  if (message !== '' && stack !== undefined) error.stack = stack.replace(message, () => longer);
  return error;
}
