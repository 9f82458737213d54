import { checkChoice, checkInteger, refuseOption } from '@plesio/hdl-core';
import { TO_SEE_IT_FAIL } from '../unchecked.js';
import { checkLinkTiming, type LockStepTiming } from './link-timing.js';

export interface QuorumOptions {
  readonly nodes?: number;
  /** How many of them may be faulty. By default as many as `nodes` allows. */
  readonly faults?: number;
  /** Builds what breaks a constraint, to see it fail. */
  readonly unchecked?: boolean;
}

export interface LockStepLinkOptions extends Omit<QuorumOptions, 'faults'> {
  /** Registers behind each line of `rx`. */
  readonly stages?: number;
  /** Refuses the block unless this leaves slack. */
  readonly timing?: LockStepTiming;
  /** By default `'any'`: no register has a power-up value. `'clean'` gives all 0, for a simulator that would keep `x`. */
  readonly powerUp?: 'any' | 'clean';
}

/** What all nodes of one system must be given alike. */
export interface LockStepOptions extends QuorumOptions, LockStepLinkOptions {}

export const LINK_OPTIONS = ['nodes', 'stages', 'timing', 'powerUp', 'unchecked'];
export const LOCK_STEP_OPTIONS = [...LINK_OPTIONS, 'faults'];

export const checkNodes = (nodes = 4): number => checkInteger('nodes', nodes, { min: 1, max: 128 });
export const checkUnchecked = (unchecked = false): boolean => checkChoice('unchecked', unchecked, [true, false]);

export function quorumOf(options: QuorumOptions): Required<QuorumOptions> {
  const nodes = checkNodes(options.nodes);
  const faults = checkInteger('faults', options.faults ?? Math.floor((nodes - 1) / 3), { max: nodes - 1 });
  const unchecked = checkUnchecked(options.unchecked);
  if (nodes <= 3 * faults && !unchecked)
    refuseOption(`nodes must be at least 3 × faults + 1 = ${3 * faults + 1}, not ${nodes}.`, TO_SEE_IT_FAIL);
  return { nodes, faults, unchecked };
}

export type LockStepSettings = Required<Omit<LockStepOptions, 'timing'>>;

export function lockStepOf(options: LockStepOptions): LockStepSettings {
  const quorum = quorumOf(options);
  if (options.timing !== undefined) checkLinkTiming(options.timing, ['setup', 'hold'], quorum.unchecked);
  return {
    ...quorum,
    stages: checkInteger('stages', options.stages ?? 2, { min: 1, max: 16 }),
    powerUp: checkChoice('powerUp', options.powerUp ?? 'any', ['any', 'clean']),
  };
}
