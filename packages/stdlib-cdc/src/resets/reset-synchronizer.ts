import {
  Async,
  Bool,
  checkChoice,
  checkInteger,
  checkOptionNames,
  currentDomain,
  deriveDomain,
  type Domain,
  Input,
  instance,
  Module,
  nameOf,
  Output,
  resetOf,
} from '@plesio/hdl-core';
import { chain, STAGE_RANGE } from '../synchronizers/chain.js';
import { prolong, steadyReset } from './prolong.js';

export interface ResetSynchronizerOptions {
  /** What the output is for. An `'async'` one rises at once; a `'sync'` one rises in step with the clock too. */
  readonly style?: 'async' | 'sync';
  readonly stages?: number;
}

/**
 * Makes a reset for this clock from a request that belongs to another, or to none. The request may be of any length,
 * and may come while the clock stands still, but every glitch on it is a reset.
 *
 * An `'async'` output rises at once, and falls at the `stages`-th edge after the request has ended. A `'sync'` output
 * rises at the `stages`-th edge, lasts at least `stages` cycles, and falls at edge 2 × `stages` after the request. Both
 * are high at power-up, where registers have power-up values. The domain's own reset has no effect.
 */
export function ResetSynchronizer(options: ResetSynchronizerOptions = {}) {
  checkOptionNames('ResetSynchronizer', options, ['style', 'stages']);
  const style = checkChoice('style', options.style ?? 'async', ['async', 'sync']);
  const stages = checkInteger('stages', options.stages ?? 2, STAGE_RANGE);

  return Module(
    'ResetSynchronizer',
    { request: Async(Input(Bool)), reset: Output(Bool) },
    (io) => {
      const held = prolong('hold', io.request, currentDomain(), stages);
      // The hold begins at any time in a cycle, so a synchronous reset needs a synchronizer behind it.
      io.reset.set(style === 'async' ? held : chain('stage', held, stages, { init: true }));
    },
    { reset: 'none' },
  );
}

export interface SynchronizeResetOptions extends ResetSynchronizerOptions {
  /** Whose clock it is. By default the current domain. */
  readonly domain?: Domain;
  /** Whether that domain's own reset acts too, as it does by default. */
  readonly keepOwn?: boolean;
}

/** The current domain, or `options.domain`, with a reset that `request` sets off through a `ResetSynchronizer`. */
export function synchronizeReset(request: Bool, options: SynchronizeResetOptions = {}): Domain {
  checkOptionNames('synchronizeReset', options, ['style', 'stages', 'domain', 'keepOwn']);
  const { domain = currentDomain(), keepOwn = true, style = 'async', stages } = options;
  checkChoice('keepOwn', keepOwn, [true, false]);
  const name = `${nameOf(request) ?? 'reset'}_sync`;
  const sync = instance(ResetSynchronizer({ style, stages }), { domain, name });
  sync.request.set(request);
  if (!keepOwn) return deriveDomain(domain, { resetWhen: sync.reset, reset: style });
  const own = style === 'async' ? steadyReset(domain) : resetOf(domain);
  return deriveDomain(domain, { resetWhen: sync.reset.or(own), reset: style });
}
