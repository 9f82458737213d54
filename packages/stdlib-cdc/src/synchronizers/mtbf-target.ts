import { type Sampling, stagesForMtbf } from '@plesio/analysis';
import { checkOptionNames, type MtbfGoal, parsePeriod, refuseOption } from '@plesio/hdl-core';
import { STAGE_RANGE } from './chain.js';

/** An MTBF to reach, with the receiving clock, how often each bit changes, and the constants of the device. */
export type MtbfTarget = Sampling & { readonly years: number; readonly tau: string; readonly setup: string };

const FIELDS = ['years', 'clock', 'changeRate', 'tau', 'window', 'halfWindow', 'setup'];

/** The fewest stages with which all the bits together reach the target. */
export function stagesFor(target: MtbfTarget, bits: number, firstEdge: 'same' | 'opposite' | undefined): number {
  checkOptionNames('mtbf', target, FIELDS);
  const { numerator, denominator } = parsePeriod(target.changeRate, 'changeRate');
  const changeRate = `${(1e15 * Math.max(1, bits) * Number(denominator)) / Number(numerator)}Hz`;
  const stages = stagesForMtbf({ ...target, changeRate, firstEdge });
  if (stages > STAGE_RANGE.max)
    refuseOption(
      `An MTBF of ${target.years} years takes ${stages} stages, and ${STAGE_RANGE.max} are the most.`,
      'Lower the frequency of the clock.',
    );
  return Math.max(STAGE_RANGE.min, stages);
}

/** The clock is left out, so that the crossing check holds the stages to the one that they really get. */
export const goalOf = ({ years, changeRate, tau, window, halfWindow, setup }: MtbfTarget): MtbfGoal => ({
  years,
  changeRate,
  tau,
  window,
  halfWindow,
  setup,
});
