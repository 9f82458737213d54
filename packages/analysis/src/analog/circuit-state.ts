// Bisection between the states of two runs, after Yang and Greenstreet as Tarawneh and Yakovlev describe it in
// "Modified Bisection Search for Faster Metastability Characterization", §II.
import { checkInteger, checkOptionNames, refuseOption } from '@plesio/hdl-core';
import { type CurveFit, curveOf, type CurvePoint, type Cut, fitOf, keptBy, LOG10_PICOSECOND } from './curve.js';
import { checkOpposite, defaultBracket } from './input-time.js';
import { integrate, type LatchModel, type Run, type StageResult, stateAt } from './integrate.js';
import { type AnalogLatchChain, checkBetween, modelOf, picosecondsIn } from './latch-chain.js';

export interface SearchOptions {
  /** It ends with the first run whose last stage settles this late. By default at 0.8 of the chain's duration. */
  readonly until?: string;
  /** In volts: up to what difference two states may be mixed linearly. By default 0.0001. */
  readonly linearWithin?: number;
  /** By default 1000. */
  readonly maxRuns?: number;
}

export const SEARCH_OPTIONS = ['until', 'linearWithin', 'maxRuns'];

export interface SearchResult {
  /** It has reached `until` within `maxRuns`. */
  readonly isFinished: boolean;
  /** Every transient, the first two ends included. */
  readonly runs: number;
  readonly cuts: readonly Cut[];
  /** Of the last interval, in seconds. */
  readonly log10Width: number;
  /** In order of settling time. */
  readonly curve: readonly CurvePoint[];
  /** There is none if fewer than three runs have settled well after the last clock edge. */
  readonly fit?: CurveFit;
}

/** A cut, with what each stage did in its run and in the two ends that it lay between. */
export interface Round extends Cut {
  readonly stages: Readonly<Record<'early' | 'late' | 'own', readonly StageResult[]>>;
}

/** Where to cut next. Nothing stands for the middle. */
export type Chooser = (rounds: readonly Round[]) => number | undefined;

/** In picoseconds. Down to this width, the interval is one of input times. */
const WIDEST_MIXED = 1;

export function search(model: LatchModel, options: SearchOptions, choose: Chooser): SearchResult {
  const duration = model.steps * model.step;
  const until = options.until === undefined ? 0.8 * duration : picosecondsIn(options.until, 'until');
  const closing = model.stages * model.pulse;
  if (until <= closing || until >= duration)
    refuseOption(
      `until must lie between the last closing edge and the end of the run, ${closing} and ${duration} ps, not at ${until} ps.`,
    );
  const linearWithin = checkBetween('linearWithin', options.linearWithin ?? 1e-4, 0, 1);
  const maxRuns = checkInteger('maxRuns', options.maxRuns ?? 1000, { min: 3 });

  const [span, last] = [defaultBracket(model), model.stages - 1];
  let [early, late] = span.map((dataEdge) => integrate(model, { dataEdge }));
  checkOpposite([early, late], span, last);
  const areClose = (index: number): boolean => {
    const other = stateAt(late, index);
    return stateAt(early, index).every((voltage, node) => Math.abs(voltage - other[node]) <= linearWithin);
  };

  const rounds: Round[] = [];
  let [log10Width, restart, isFinished] = [Math.log10(span[1] - span[0]) + LOG10_PICOSECOND, 0, false];
  while (!isFinished && rounds.length + 2 < maxRuns) {
    const isMixed = late.dataEdge - early.dataEdge <= WIDEST_MIXED;
    while (isMixed && restart < model.steps && areClose(restart + 1)) restart++;
    const predicted = isMixed ? choose(rounds) : undefined;
    const position = predicted ?? 0.5;
    const [mix, other] = [(a: number, b: number): number => a + position * (b - a), stateAt(late, restart)];
    const state = stateAt(early, restart).map((voltage, node) => mix(voltage, other[node]));
    const run: Run = integrate(model, {
      dataEdge: mix(early.dataEdge, late.dataEdge),
      from: { index: restart, state },
    });

    const { outcome, settlingTime, isUndecided } = run.stages[last];
    const replaced = outcome === early.stages[last].outcome ? 'early' : 'late';
    const stages = { early: early.stages, late: late.stages, own: run.stages };
    rounds.push({ position, replaced, isPredicted: predicted !== undefined, log10Width, settlingTime, stages });
    log10Width += Math.log10(keptBy({ position, replaced }));
    [early, late] = replaced === 'early' ? [run, late] : [early, run];
    isFinished = isUndecided || (settlingTime ?? 0) >= until;
  }

  const cuts = rounds.map(({ position, replaced, isPredicted, log10Width: width, settlingTime }) => ({
    position,
    replaced,
    isPredicted,
    log10Width: width,
    settlingTime,
  }));
  const curve = curveOf(cuts);
  return { isFinished, runs: cuts.length + 2, cuts, log10Width, curve, fit: fitOf(model, curve, log10Width) };
}

/**
 * Finds how the window of data edges narrows with the settling time, far below what a floating-point time can hold.
 * Each run starts halfway between the states of two earlier ones, whose difference the circuit itself has amplified.
 */
export function bisectCircuitState(chain: AnalogLatchChain, options: SearchOptions = {}): SearchResult {
  checkOptionNames('bisectCircuitState', options, SEARCH_OPTIONS);
  return search(modelOf(chain), options, () => undefined);
}
