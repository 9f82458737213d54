import { Bool, checkChoice, type Domain, Optional, Output, refuseOption, Reg } from '@plesio/hdl-core';
import { flagOr } from '../payload.js';

export interface ErrorOptions<WithErrors extends boolean> {
  /** Adds `error` on each side, for users who take `valid` and `ready` as requests that must not be refused. */
  readonly errors?: WithErrors;
  /** `'sticky'` keeps `error` high until reset. `'pulse'` gives one cycle for each refusal. */
  readonly errorMode?: 'sticky' | 'pulse';
}

export const ERROR_OPTIONS = ['errors', 'errorMode'];

/** The error port of a side, and what it shows after a cycle in which a request is refused. */
export function errorPort<WithErrors extends boolean>(options: ErrorOptions<WithErrors>) {
  const errors = flagOr('errors', options.errors);
  const mode = checkChoice('errorMode', options.errorMode ?? 'sticky', ['sticky', 'pulse']);
  if (!errors && options.errorMode !== undefined)
    refuseOption('errorMode has no effect without the error ports.', 'Add errors: true.');

  function of(isRefused: Bool, domain: Domain): Bool {
    const error = Reg(Bool, { domain, reset: false });
    error.set(mode === 'sticky' ? error.or(isRefused) : isRefused);
    return error;
  }
  return { port: Optional(errors, Output(Bool)), of };
}
