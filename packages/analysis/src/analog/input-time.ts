import { checkInteger, checkOptionNames, refuseOption } from '@plesio/hdl-core';
import { integrate, type LatchModel, type Run } from './integrate.js';
import { type AnalogLatchChain, modelOf, picosecondsIn } from './latch-chain.js';

export interface InputTimeOptions {
  /** The stage whose outcome is followed, from 1. By default the last. */
  readonly stage?: number;
  /** Two times of the data edge with different outcomes. By default about half a pulse to each side of the first closing edge. */
  readonly between?: readonly [early: string, late: string];
}

/** Times are in picoseconds. */
export interface Balance {
  /** The last time that was found to have the early outcome. */
  readonly critical: number;
  /** From there to the first with the other. Floating-point numbers have no time in between. */
  readonly bracket: number;
  readonly runs: number;
  /** The latest at which the stage has settled in any of them. */
  readonly latestSettling: number;
}

export const defaultBracket = ({ pulse }: LatchModel): [number, number] => [
  (pulse * 488) / 1000,
  (pulse * 1512) / 1000,
];

export function checkOpposite(ends: readonly Run[], [early, late]: readonly number[], stage: number): void {
  if (ends[0].stages[stage].outcome !== ends[1].stages[stage].outcome) return;
  refuseOption(
    `Stage ${stage + 1} ends the same way for an edge at ${early} ps and at ${late} ps, so no balance lies between them.`,
  );
}

/** Halves a span of times, of the data or of a clock, until none is left between its ends. */
export function bisectTime(runAt: (time: number) => Run, stage: number, span: readonly [number, number]): Balance {
  const ends = span.map((time) => runAt(time));
  checkOpposite(ends, span, stage);
  const results = ends.map(({ stages }) => stages[stage]);
  let [early, late] = span;
  for (let middle = (early + late) / 2; middle > early && middle < late; middle = (early + late) / 2) {
    const result = runAt(middle).stages[stage];
    results.push(result);
    if (result.outcome === results[0].outcome) early = middle;
    else late = middle;
  }
  const latestSettling = Math.max(...results.map(({ settlingTime = 0 }) => settlingTime));
  return { critical: early, bracket: late - early, runs: results.length, latestSettling };
}

/** Finds the time of the data edge that balances a stage, as closely as a floating-point number can hold it. */
export function bisectInputTime(chain: AnalogLatchChain, options: InputTimeOptions = {}): Balance {
  checkOptionNames('bisectInputTime', options, ['stage', 'between']);
  const model = modelOf(chain);
  const stage = checkInteger('stage', options.stage ?? model.stages, { min: 1, max: model.stages });
  const given: unknown = options.between;
  const times = Array.isArray(given) ? given.map((time) => picosecondsIn(time, 'between')) : [];
  if (given !== undefined && !(times.length === 2 && times[0] < times[1]))
    refuseOption('between must list two times, the earlier first.');
  const span = given === undefined ? defaultBracket(model) : ([times[0], times[1]] as const);
  return bisectTime((dataEdge) => integrate(model, { dataEdge }), stage - 1, span);
}
