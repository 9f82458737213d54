import { checkChoice, checkInteger, checkOptionNames, refuseOption } from '@plesio/hdl-core';
import { describeValue, readConstants, readRate, readYears } from '@plesio/hdl-core/internal';
import { exponentOf, type Exposure, logMtbf, logMtbfOfAll, logOf, type Settling, stagesToAdd } from './formulas.js';
import { formatSpan, listOf, logOfYears, type Mtbf, mtbfOfLog, secondsOf, signedSecondsOf } from './quantities.js';

/** The span around an edge in which a change upsets a flip-flop: all of it, or the part on one side. */
export type UpsetWindow =
  | { readonly window: string; readonly halfWindow?: undefined }
  | { readonly halfWindow: string; readonly window?: undefined };

export type Sampling = UpsetWindow & {
  /** The receiving clock, as a frequency or a period. */
  readonly clock: string;
  /** Changes of the input in a second. A signal that toggles at each edge of a 50 MHz clock has `'50MHz'`. */
  readonly changeRate: string;
};

export interface Resolution {
  /** One for all, or one for each slack. */
  readonly tau: string | readonly string[];
  /** The time to settle, or that of each latch or flip-flop. */
  readonly slack: string | readonly string[];
}

export type StageTiming = Sampling & {
  readonly tau: string;
  /** What each stage loses of a period. */
  readonly setup: string;
  /** The delay of the logic behind the last stage. Without it, that stage is given no time. */
  readonly logic?: string;
  /** With `'opposite'`, the first stage has half a period. */
  readonly firstEdge?: 'same' | 'opposite';
};

export interface SampledMtbf extends Mtbf {
  /** The chance of a failure at one edge of the clock. */
  readonly perEdge: number;
}

const WINDOW = ['window', 'halfWindow'];
const SAMPLING = [...WINDOW, 'clock', 'changeRate'];
const STAGE_TIMING = [...SAMPLING, 'tau', 'setup', 'logic', 'firstEdge'];

const tauOf = (tau: string): number =>
  readConstants({ tau }).tau ?? refuseOption('tau is missing.', "Give the flip-flop's time constant, as in '50ps'.");

const windowOf = ({ window, halfWindow }: UpsetWindow): number =>
  readConstants({ window, halfWindow }).window ?? refuseOption('Give window or halfWindow.');

const exposureOf = (options: Sampling): Exposure => ({
  window: windowOf(options),
  frequency: readRate(options.clock, 'clock'),
  changeRate: readRate(options.changeRate, 'changeRate'),
});

function timely(slack: number): number {
  // Less than a femtosecond is an error of rounding.
  if (slack < -1e-16) refuseOption(`A slack of ${formatSpan(slack)} is a timing failure, which has no MTBF.`);
  return Math.max(0, slack);
}

function settlingOf({ tau, slack }: Resolution): Settling[] {
  const slacks = listOf('slack', [slack].flat(), 1);
  const taus = [tau].flat().map(tauOf);
  if (Array.isArray(tau) && taus.length !== slacks.length)
    refuseOption(`tau lists ${taus.length} and slack ${slacks.length}, but each slack needs its tau.`);
  return slacks.map((each, index) => ({
    slack: timely(signedSecondsOf(each, 'slack')),
    tau: taus.at(index) ?? taus[0],
  }));
}

const sampled = (log: number, { frequency }: Exposure): SampledMtbf => ({
  ...mtbfOfLog(log),
  perEdge: Math.exp(-log - Math.log(frequency)),
});

/** Of one latch, or of latches or flip-flops in a row. The window is that of the first. */
export function chainMtbf(options: Sampling & Resolution): SampledMtbf {
  checkOptionNames('chainMtbf', options, [...SAMPLING, 'tau', 'slack']);
  const exposure = exposureOf(options);
  return sampled(logMtbf(exposure, settlingOf(options)), exposure);
}

/** Of two equal latches, where the second fails only if the first settles inside its window: `chainMtbf` × tau / window. */
export function twoLatchMtbf(
  options: Sampling & { readonly tau: string; readonly slack: readonly [first: string, second: string] },
): SampledMtbf {
  checkOptionNames('twoLatchMtbf', options, [...SAMPLING, 'tau', 'slack']);
  const [exposure, tau, latches] = [exposureOf(options), tauOf(options.tau), settlingOf(options)];
  if (latches.length !== 2) refuseOption(`slack must list two latches, not ${latches.length}.`);
  return sampled(logMtbf(exposure, latches) + Math.log(tau / exposure.window), exposure);
}

/** In seconds: the whole width of the span in which a change outlasts the slack. */
export function failureWindow(options: UpsetWindow & Resolution): number {
  checkOptionNames('failureWindow', options, [...WINDOW, 'tau', 'slack']);
  return windowOf(options) * Math.exp(-exponentOf(settlingOf(options)));
}

/** Where each change inside the window is a failure. */
export function windowMtbf(options: Sampling): SampledMtbf {
  checkOptionNames('windowMtbf', options, SAMPLING);
  const exposure = exposureOf(options);
  return sampled(logMtbf(exposure, []), exposure);
}

/** Of parts that fail independently. */
export function designMtbf(parts: readonly Mtbf[]): Mtbf {
  const logs = listOf<Partial<Mtbf> | undefined>('The parts of a design', parts, 0).map((part) => {
    const log10Seconds = part?.log10Seconds;
    if (typeof log10Seconds === 'number' && !Number.isNaN(log10Seconds)) return logOf({ log10Seconds });
    return refuseOption(`designMtbf takes results such as those of chainMtbf, not ${describeValue(part)}.`);
  });
  return mtbfOfLog(logMtbfOfAll(logs));
}

/** The factor by which more slack, or with a minus less, changes an MTBF. */
export function mtbfGain(options: { readonly tau: string; readonly addedSlack: string }): number {
  checkOptionNames('mtbfGain', options, ['tau', 'addedSlack']);
  return Math.exp(exponentOf([{ slack: signedSecondsOf(options.addedSlack, 'addedSlack'), tau: tauOf(options.tau) }]));
}

/** In seconds: the least sum of slacks that reaches a target. */
export function slackForMtbf(options: Sampling & { readonly years: number; readonly tau: string }): number {
  checkOptionNames('slackForMtbf', options, ['years', ...SAMPLING, 'tau']);
  return Math.max(0, tauOf(options.tau) * (logOfYears(readYears(options.years)) - logMtbf(exposureOf(options), [])));
}

function stagesOf(options: StageTiming): {
  exposure: Exposure;
  further: Settling;
  logWith: (stages: number) => number;
} {
  const [exposure, tau] = [exposureOf(options), tauOf(options.tau)];
  const period = 1 / exposure.frequency;
  const slack = period - secondsOf(options.setup, 'setup');
  const isOpposite = checkChoice('firstEdge', options.firstEdge ?? 'same', ['same', 'opposite']) === 'opposite';
  const last = options.logic === undefined ? 0 : slack - secondsOf(options.logic, 'logic');
  const logWith = (stages: number): number => {
    const slacks = stages > 0 ? [timely(last)] : [];
    if (stages > 1) slacks.push(timely(isOpposite ? slack - period / 2 : slack), (stages - 2) * timely(slack));
    return logMtbf(
      exposure,
      slacks.map((each) => ({ slack: each, tau })),
    );
  };
  return { exposure, further: { slack, tau }, logWith };
}

/** Of flip-flops in a row on one clock. No stage at all gives the rate at which a flip-flop is upset. */
export function synchronizerMtbf(options: StageTiming & { readonly stages: number }): SampledMtbf {
  checkOptionNames('synchronizerMtbf', options, ['stages', ...STAGE_TIMING]);
  const { exposure, logWith } = stagesOf(options);
  return sampled(logWith(checkInteger('stages', options.stages)), exposure);
}

/** The fewest stages, from 1 up, with which `synchronizerMtbf` reaches a target. */
export function stagesForMtbf(options: StageTiming & { readonly years: number }): number {
  checkOptionNames('stagesForMtbf', options, ['years', ...STAGE_TIMING]);
  const target = logOfYears(readYears(options.years));
  const { further, logWith } = stagesOf(options);
  if (logWith(1) >= target) return 1;
  const stages = 2 + stagesToAdd(logWith(2), target, further);
  return Number.isSafeInteger(stages) ? stages : refuseOption('setup takes the whole period, so no stage helps.');
}
