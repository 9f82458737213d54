import {
  Bool,
  checkChoice,
  checkInteger,
  checkOptionNames,
  deriveDomain,
  Domain,
  instance,
  Module,
  Output,
  RegNext,
  resetOf,
} from '@plesio/hdl-core';
import { STAGE_RANGE } from '../synchronizers/chain.js';
import { prolong } from './prolong.js';

export interface ResetBridgeOptions {
  /**
   * What the outputs are for. `'sync'` outputs come from a register and rise at the next edge; `'async'` outputs rise
   * at once, also while a clock stands still.
   */
  readonly style?: 'sync' | 'async';
  readonly stages?: number;
  /** For `'sync'`: a side stays in reset until the other has been reset too, however slow its clock. */
  readonly interlocked?: boolean;
}

/**
 * Turns a reset of either domain into a reset of both. Each output falls in step with its own clock.
 *
 * A `'sync'` output rises at its next edge. It falls when the other side has had `stages` edges, and it has then had
 * `stages` + 1 itself. With `interlocked: false` it falls 1 edge after its own reset, or `stages` + 1 after the other's,
 * so a fast side can restart before a slow one has been reset. An `'async'` output rises at once, and falls `stages`
 * edges after the reset.
 *
 * The two resets must be free of glitches, as they are when they come from registers.
 */
export function ResetBridge(options: ResetBridgeOptions = {}) {
  checkOptionNames('ResetBridge', options, ['style', 'stages', 'interlocked']);
  const { style = 'sync', stages = style === 'sync' ? 4 : 2, interlocked = true } = options;
  checkChoice('style', style, ['sync', 'async']);
  checkInteger('stages', stages, STAGE_RANGE);
  checkChoice('interlocked', interlocked, [true, false]);

  return Module(
    'ResetBridge',
    { a: Domain({ reset: Output(Bool) }), b: Domain({ reset: Output(Bool) }) },
    ({ a, b }) => {
      const own = [resetOf(a), resetOf(b)];
      const either = own[0].or(own[1]);
      const sides = [
        ['a', a],
        ['b', b],
      ] as const;
      const isPlain = style === 'sync' && !interlocked;
      const held = sides.map(([name, side], index) =>
        prolong(`${name}_hold`, isPlain ? own[1 - index] : either, side, stages),
      );

      sides.forEach(([name, side], index) => {
        if (style === 'async') return side.reset.set(held[index]);
        // The other side's hold ends only when its clock has had edges, so by then that side has been reset.
        const cause = interlocked ? prolong(`${name}_wait`, held[1 - index], side, stages) : held[index].or(own[index]);
        side.reset.set(RegNext(cause, { domain: side, init: true, name: `${name}_reset` }));
      });
    },
  );
}

/**
 * The two domains with a reset that either one's own sets off. It clears the registers of both at the same instant,
 * even with a clock stopped, so neither side ever sees the other's old state.
 */
export function bridgeResets(a: Domain, b: Domain, { stages = 2 } = {}): [Domain, Domain] {
  const resets = instance(ResetBridge({ style: 'async', stages }), { a, b });
  return [
    deriveDomain(a, { resetWhen: resets.a.reset, reset: 'async' }),
    deriveDomain(b, { resetWhen: resets.b.reset, reset: 'async' }),
  ];
}
