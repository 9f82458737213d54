// Tarawneh and Yakovlev, "Modified Bisection Search for Faster Metastability Characterization", §III and §IV.
import { checkChoice, checkInteger, checkOptionNames, refuseOption } from '@plesio/hdl-core';
import { describeValue } from '@plesio/hdl-core/internal';
import { type Round, search, SEARCH_OPTIONS, type SearchOptions, type SearchResult } from './circuit-state.js';
import { keptBy } from './curve.js';
import type { LatchModel } from './integrate.js';
import { type AnalogLatchChain, checkBetween, modelOf } from './latch-chain.js';
import { correlationOf, type Point } from './regression.js';

/** An earlier run. */
export interface SettlingSample {
  /** The present interval reaches from 0 to 1, so this is at most 0 or at least 1. */
  readonly position: number;
  /** In picoseconds. */
  readonly settlingTime: number;
}

export interface PredictorOptions extends SearchOptions {
  /** How many earlier runs a prediction uses. By default 7. */
  readonly samples?: number;
  /** Takes the runs of each outcome about their own means, for a latch that settles later to one side. */
  readonly ownMeans?: boolean;
  /** After three predictions in a row that each keep over half the interval, it halves three times. On by default. */
  readonly stallGuard?: boolean;
  /** The stage to predict from, from 1. By default the first on which the two ends differ. */
  readonly stage?: number;
  /** In place of the built-in one. It gives a position between 0 and 1, or nothing for the middle. */
  readonly predictor?: (samples: readonly SettlingSample[]) => number | undefined;
}

const [DIVISIONS, PASSES] = [25, 4];
/** A cut nearer than this to an end would repeat its run. */
const MARGIN = 1e-9;
const STALL = 3;

/** The position from which the logarithm of the distance best explains the settling times. */
export function predictBalance(samples: readonly SettlingSample[], ownMeans = false): number | undefined {
  const sides = ownMeans
    ? [samples.filter(({ position }) => position < 0.5), samples.filter(({ position }) => position > 0.5)]
    : [samples];
  const scoreOf = (guess: number): number =>
    correlationOf(
      sides.map((side) =>
        side.map(({ position, settlingTime }): Point => [Math.log(Math.abs(position - guess)), settlingTime]),
      ),
    );
  let [low, high, best, bestScore] = [0, 1, NaN, Infinity];
  for (let pass = 0; pass < PASSES; pass++) {
    const step = (high - low) / DIVISIONS;
    for (let index = 0; index <= DIVISIONS; index++) {
      const guess = low + index * step;
      const score = guess > MARGIN && guess < 1 - MARGIN ? scoreOf(guess) : NaN;
      if (score < bestScore) [best, bestScore] = [guess, score];
    }
    if (Number.isNaN(best)) return undefined;
    [low, high] = [Math.max(0, best - step), Math.min(1, best + step)];
  }
  return best;
}

/** The two ends of an earlier interval and the runs since, if each shows the stage settling after it has closed. */
function samplesOf(
  { pulse }: LatchModel,
  rounds: readonly Round[],
  given: number | undefined,
): SettlingSample[] | undefined {
  const { stages, replaced } = rounds[rounds.length - 1];
  const other = stages[replaced === 'early' ? 'late' : 'early'];
  const stage =
    given ?? stages.own.findIndex(({ outcome }, index) => outcome !== undefined && other[index].outcome === !outcome);

  let runs = [
    { position: 0, stages: rounds[0].stages.early },
    { position: 1, stages: rounds[0].stages.late },
  ];
  for (const round of rounds) {
    const origin = round.replaced === 'early' ? round.position : 0;
    runs = [...runs, { position: round.position, stages: round.stages.own }].map((run) => ({
      ...run,
      position: (run.position - origin) / keptBy(round),
    }));
  }
  const samples = runs.map((run) => ({ position: run.position, settlingTime: run.stages[stage].settlingTime ?? 0 }));
  return samples.every(({ settlingTime }) => settlingTime > (stage + 1) * pulse) ? samples : undefined;
}

/**
 * As `bisectCircuitState`, but each cut goes where the settling times so far put the balance, which saves most runs.
 * Only a simulated outcome moves an end, so a bad prediction costs time and nothing else.
 */
export function bisectWithPredictor(chain: AnalogLatchChain, options: PredictorOptions = {}): SearchResult {
  const own = ['samples', 'ownMeans', 'stallGuard', 'stage', 'predictor'];
  checkOptionNames('bisectWithPredictor', options, [...own, ...SEARCH_OPTIONS]);
  const model = modelOf(chain);
  const history = checkInteger('samples', options.samples ?? 7, { min: 4, max: 32 }) - 2;
  const ownMeans = checkChoice('ownMeans', options.ownMeans ?? false, [true, false]);
  const isGuarded = checkChoice('stallGuard', options.stallGuard ?? true, [true, false]);
  const stage =
    options.stage === undefined ? undefined : checkInteger('stage', options.stage, { min: 1, max: model.stages }) - 1;
  const { predictor = (samples: readonly SettlingSample[]) => predictBalance(samples, ownMeans) } = options;
  if (typeof predictor !== 'function') refuseOption(`predictor must be a function, not ${describeValue(predictor)}.`);

  let halvings = 0;
  return search(model, options, (rounds) => {
    const isPoor = (round: Round): boolean => round.isPredicted && keptBy(round) > 0.5;
    if (isGuarded && rounds.slice(-STALL).filter(isPoor).length === STALL) halvings = STALL;
    if (halvings-- > 0 || rounds.length < history) return undefined;
    const samples = samplesOf(model, rounds.slice(-history), stage);
    const position = samples && predictor(samples);
    return position === undefined ? undefined : checkBetween("A predictor's result", position, 0, 1);
  });
}
