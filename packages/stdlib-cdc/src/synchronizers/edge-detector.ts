import { Bool, checkChoice, checkOptionNames, Input, Module, Output, RegNext } from '@plesio/hdl-core';

export const EDGES = ['rising', 'falling', 'both'] as const;

export interface EdgeOptions {
  readonly edge?: (typeof EDGES)[number];
  /**
   * The level that the input is taken to have had during reset. With `'any'`, what it has afterwards is no edge; with
   * `'low'`, an input that is already high counts as having risen.
   */
  readonly resetLevel?: 'any' | 'low' | 'high';
}

export function checkEdge({ edge = 'rising', resetLevel = 'any' }: EdgeOptions): Required<EdgeOptions> {
  return {
    edge: checkChoice('edge', edge, EDGES),
    resetLevel: checkChoice('resetLevel', resetLevel, ['any', 'low', 'high']),
  };
}

/** True in the first cycle after each edge of `level`, a signal of the current domain. */
export function detectEdge(level: Bool, options: EdgeOptions = {}): Bool {
  checkOptionNames('detectEdge', options, ['edge', 'resetLevel']);
  const { edge, resetLevel } = checkEdge(options);
  const before = (reset: boolean): Bool => RegNext(level, { reset });
  if (edge === 'rising') return level.and(before(resetLevel !== 'low').not());
  if (edge === 'falling') return level.not().and(before(resetLevel === 'high'));
  const changed = level.xor(before(resetLevel === 'high'));
  return resetLevel === 'any' ? changed.and(RegNext(Bool.of(true), { reset: false, name: 'hasLevel' })) : changed;
}

/**
 * Turns each edge of a level into a pulse of one cycle, in the same cycle. The level must belong to this domain; for
 * any other there is `EdgeSynchronizer`.
 *
 * The level that it has in the first cycle after reset is no edge. If `resetLevel` names a level, the other one is, and
 * it shows on `pulse` during reset too.
 */
export function EdgeDetector(options: EdgeOptions = {}) {
  checkOptionNames('EdgeDetector', options, ['edge', 'resetLevel']);
  const checked = checkEdge(options);
  return Module('EdgeDetector', { level: Input(Bool), pulse: Output(Bool) }, (io) => {
    io.pulse.set(detectEdge(io.level, checked));
  });
}
