// What a node does in which round, as plain data. The circuit, the adversary and the least modulus all follow from it.
import { range } from '@plesio/hdl-core';

export type StepName =
  | 'load'
  | 'fillCompare'
  | 'compare'
  | 'trust'
  | 'fillAdopt'
  | 'adopt'
  | 'announce'
  | 'flag'
  | 'value'
  | 'tally'
  | 'king'
  | 'proposeFalse'
  | 'echoFalse'
  | 'proposeTrue'
  | 'echoTrue'
  | 'conclude';

export type Step = readonly [name: StepName, cycles: number];

/** `opening` runs once, then `loop` runs `phases` times, and `CONCLUSION` ends it. */
export interface Schedule {
  readonly opening: readonly Step[];
  readonly loop: readonly Step[];
  readonly phases: number;
}

export const CONCLUSION: Step = ['conclude', 1];

// A bit that is sent in one cycle can be read `stages` cycles later. The passes over a word keep that pipeline full.
export const reductionSteps = (width: number, stages: number): Step[] => [
  ['fillCompare', stages],
  ['compare', width],
  ['trust', 1],
  ['fillAdopt', stages],
  ['adopt', width],
];

const gradingSteps = (stages: number): Step[] => [
  ['announce', stages],
  ['flag', 1],
  ['value', stages],
];

export const phaseKingSteps = (stages: number): Step[] => [...gradingSteps(stages), ['tally', 1], ['king', stages]];

export const randomizedSteps = (stages: number): Step[] => [
  ...gradingSteps(stages),
  ['proposeFalse', stages],
  ['echoFalse', stages],
  ['proposeTrue', stages],
  ['echoTrue', stages],
];

const cyclesIn = (steps: readonly Step[]): number => steps.reduce((sum, [, cycles]) => sum + cycles, 0);

export const lengthOf = ({ opening, loop, phases }: Schedule): number =>
  cyclesIn([...opening, CONCLUSION]) + phases * cyclesIn(loop);

/** The rounds, from 0, in which a step begins. */
export function startsOf({ opening, loop, phases }: Schedule, wanted: StepName): number[] {
  const starts: number[] = [];
  let round = 0;
  for (const [name, cycles] of [...opening, ...range(phases).flatMap(() => loop), CONCLUSION]) {
    if (name === wanted) starts.push(round);
    round += cycles;
  }
  return starts;
}
