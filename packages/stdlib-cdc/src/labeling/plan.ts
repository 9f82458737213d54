import { checkChoice, checkInteger, checkOptionNames, log2Ceil, refuseOption } from '@plesio/hdl-core';
import { TO_SEE_IT_FAIL } from '../unchecked.js';
import type { Consensus } from './consensus.js';
import { checkLinkTiming } from './link-timing.js';
import { LOCK_STEP_OPTIONS, lockStepOf, type LockStepOptions, type LockStepSettings } from './options.js';
import { phaseKing } from './phase-king-consensus.js';
import { randomized } from './randomized-binary-consensus.js';
import { lengthOf, reductionSteps, type Schedule } from './schedule.js';

const ALGORITHMS = ['phase-king', 'randomized', 'none'] as const;
const WIDEST = 4096;

/** What all labelers of one system must be given alike. */
export interface LabelingOptions extends LockStepOptions {
  /** Of the label. */
  readonly width?: number;
  /** `count` runs from 0 to below this. By default the least that will do. */
  readonly modulus?: number;
  /** The bit of `count` that is the clock. Each bit higher halves the speed, and doubles the skew that is borne. */
  readonly clockBit?: number;
  /** `'none'` lets each node's own trust decide. That does not stabilise, and needs `unchecked`. */
  readonly consensus?: (typeof ALGORITHMS)[number];
  /** Of the consensus. */
  readonly phases?: number;
}

export const LABELING_OPTIONS = [...LOCK_STEP_OPTIONS, 'width', 'modulus', 'clockBit', 'consensus', 'phases'];

interface Pass {
  readonly settings: LockStepSettings;
  readonly width: number;
  readonly clockBit: number;
  readonly consensus: Consensus;
  readonly schedule: Schedule;
  readonly pulsesPerRound: number;
  readonly pulses: number;
}

export interface Plan extends Pass {
  readonly modulus: number;
  readonly countWidth: number;
}

function consensusOf({ consensus, phases }: LabelingOptions, settings: LockStepSettings, index?: number): Consensus {
  const algorithm = checkChoice('consensus', consensus ?? 'phase-king', ALGORITHMS);
  if (algorithm === 'phase-king') return phaseKing(settings, phases);
  if (algorithm === 'randomized') return randomized(settings, phases, index);
  if (!settings.unchecked)
    refuseOption("With consensus 'none', faulty nodes can keep the labels apart for ever.", TO_SEE_IT_FAIL);
  if (phases !== undefined) refuseOption("phases has no effect with consensus 'none'.");
  return { loop: [], phases: 0, decide: ({ bit }) => bit };
}

function passOf(options: LabelingOptions, index?: number): Pass {
  const settings = lockStepOf(options);
  if (options.timing) checkLinkTiming(options.timing, ['countSetup', 'countHold'], settings.unchecked);
  const width = checkInteger('width', options.width ?? 8, { min: 1, max: WIDEST });
  const clockBit = checkInteger('clockBit', options.clockBit ?? 0, { max: 16 });
  const consensus = consensusOf(options, settings, index);
  const { loop, phases } = consensus;
  const schedule: Schedule = { opening: [['load', 1], ...reductionSteps(width, settings.stages)], loop, phases };
  const pulsesPerRound = 2 ** (clockBit + 1);
  // One more round installs the label.
  const pulses = pulsesPerRound * (lengthOf(schedule) + 1);
  return { settings, width, clockBit, consensus, schedule, pulsesPerRound, pulses };
}

function checkModulus(modulus: unknown, { pulsesPerRound, clockBit }: Pass): number {
  const checked = checkInteger('modulus', modulus, { min: 2 * pulsesPerRound, max: 2 ** 32 });
  if (checked % pulsesPerRound !== 0)
    refuseOption(
      `modulus must be a multiple of ${pulsesPerRound}, so that bit ${clockBit} falls at the wrap, not ${checked}.`,
    );
  return checked;
}

function refuseModulus(modulus: number, { pulses, width }: Pass, hint: string): never {
  return refuseOption(
    `modulus must be at least ${pulses}, the pulses that a ${width}-bit label takes, not ${modulus}.`,
    hint,
  );
}

export function planOf(options: LabelingOptions, index?: number): Plan {
  const pass = passOf(options, index);
  const modulus = checkModulus(options.modulus ?? pass.pulses, pass);
  if (modulus < pass.pulses && !pass.settings.unchecked)
    refuseModulus(modulus, pass, `widestLabel() gives the width that fits. ${TO_SEE_IT_FAIL}`);
  return { ...pass, modulus, countWidth: log2Ceil(modulus) };
}

/**
 * The steps of `count` that a `RoundLabeler` needs for one label, and so its least `modulus`. With Phase King it is
 * 2^(clockBit + 1) × (2 width + 2 stages + (3 stages + 2)(faults + 1) + 4).
 */
export function labelingPulses(options: LabelingOptions = {}): number {
  checkOptionNames('labelingPulses', options, LABELING_OPTIONS);
  return passOf(options).pulses;
}

/** The most bits of label that a `RoundLabeler` fits into `modulus`. It refuses one that is too short for a single bit. */
export function widestLabel(options: Omit<LabelingOptions, 'width'> & { readonly modulus: number }): number {
  checkOptionNames(
    'widestLabel',
    options,
    LABELING_OPTIONS.filter((name) => name !== 'width'),
  );
  const pass = passOf({ ...options, width: 1 });
  const modulus = checkModulus(options.modulus, pass);
  if (modulus < pass.pulses) refuseModulus(modulus, pass, 'Fewer stages or faults take fewer.');
  return Math.min(WIDEST, 1 + Math.floor((modulus - pass.pulses) / (2 * pass.pulsesPerRound)));
}
