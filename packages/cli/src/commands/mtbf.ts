import type { MtbfReport } from '@plesio/analysis';
import { wordMtbf } from '@plesio/analysis/internal';
import type { MtbfSettings } from '@plesio/hdl-core';
import { UsageError } from '@plesio/hdl-core/internal';
import { pairsOf } from '../flags.js';
import { counted, type Output, placeAsJson, table } from '../output.js';

export interface MtbfFlags {
  readonly tau?: string;
  readonly window?: string;
  readonly setup?: string;
  readonly worstTau?: string;
  readonly changeRate?: readonly string[];
  readonly mtbfYears?: string;
}

const MOST_LISTED = 12;

export function mtbfSettingsOf({
  tau,
  window,
  setup,
  worstTau,
  changeRate,
  mtbfYears,
}: MtbfFlags): MtbfSettings | undefined {
  if ((tau ?? window ?? setup ?? worstTau ?? changeRate ?? mtbfYears) === undefined) return undefined;
  const years = mtbfYears === undefined ? undefined : Number(mtbfYears);
  if (years !== undefined && !(years > 0 && Number.isFinite(years)))
    throw new UsageError(`--mtbf-years takes a number above 0, not '${mtbfYears ?? ''}'.`);
  const worstCase = worstTau === undefined ? undefined : { tau: worstTau };
  const changeRates = Object.fromEntries(pairsOf('--change-rate', changeRate, 'button=10Hz'));
  return { tau, window, setup, worstCase, years, changeRates };
}

function describe(report: MtbfReport, brief: boolean): string {
  const { summary, chains, notes } = wordMtbf(report);
  if (report.chains.length === 0 || (brief && chains.length === 0)) return '';
  const rows = chains
    .slice(0, brief ? 0 : MOST_LISTED)
    .map(({ mtbf, worstCase, clocks, stages, slack, path, remarks }) => [
      worstCase === '' ? mtbf : `${mtbf} (worst case ${worstCase})`,
      clocks,
      counted(stages, 'stage'),
      slack && `${slack} to settle`,
      remarks === '' ? path : `${path}: ${remarks}`,
    ]);
  const isCut = notes.length > MOST_LISTED || (!brief && chains.length > MOST_LISTED);
  return [
    summary,
    ...(rows.length > 0 ? [table(rows)] : []),
    ...notes.slice(0, MOST_LISTED).map((note) => `  ${note}`),
    ...(isCut ? ['  … --json lists them all.'] : []),
  ].join('\n');
}

/** In brief it leaves out the chains, and the advice for a design without constants. */
export function printMtbf(report: MtbfReport, output: Output, { brief = false } = {}): void {
  const chains = report.chains.map((chain) => ({ ...chain, ...placeAsJson(chain.source) }));
  output.result(describe(report, brief), {
    mtbf: { summary: wordMtbf(report).summary, ...report, chains },
  });
}
