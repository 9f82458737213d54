import { grouped } from '@plesio/hdl-core/internal';
import type { ChainCorner, MtbfReport, RatedChain } from './estimate.js';
import { formatMtbf, formatSpan } from './quantities.js';

/** A chain in words. What is not known or stated is empty. */
export interface ChainWording {
  readonly mtbf: string;
  readonly worstCase: string;
  readonly clocks: string;
  readonly stages: number;
  readonly slack: string;
  readonly path: string;
  readonly remarks: string;
  readonly isFaulty: boolean;
}

/** One wording for the command line and the page. */
export interface MtbfWording {
  readonly summary: string;
  /** None if the summary says all. */
  readonly chains: readonly ChainWording[];
  readonly notes: readonly string[];
}

const UNRATED = {
  rated: '',
  'no-constants': 'no constants',
  'no-frequency': 'no frequency',
  'timing-failure': 'timing failure',
};
const WARNINGS = { 'single-stage': 'single stage', 'logic-before-first-stage': 'logic before it' };
const MOST_SOURCES = 3;

function wordChain(chain: RatedChain): ChainWording {
  const { status, mtbf, worstCase, from, domain, stages, slacks, target, warnings, assumptions } = chain;
  const names = from.slice(0, MOST_SOURCES).map(({ name }) => name);
  const late = slacks?.find((slack) => slack < 0);
  const remarks = [
    ...(target?.isMet === false ? [`MISSES ${target.years} year${target.years === 1 ? '' : 's'}`] : []),
    ...warnings.map((warning) => WARNINGS[warning]),
    ...(assumptions.length > 0 ? ['on an assumption'] : []),
  ];
  return {
    mtbf: mtbf ? formatMtbf(mtbf) : UNRATED[status],
    worstCase: worstCase ? (worstCase.mtbf ? formatMtbf(worstCase.mtbf) : UNRATED[status]) : '',
    clocks: `${[...new Set(from.map((each) => each.domain))].join(', ')} -> ${domain}`,
    stages: stages.length,
    slack: slacks ? formatSpan(late ?? slacks.reduce((sum, slack) => sum + slack, 0)) : '',
    path: `${names.join(', ')}${from.length > names.length ? ', …' : ''} -> ${stages[0]}`,
    remarks: remarks.join(', '),
    isFaulty: status === 'timing-failure' || target?.isMet === false,
  };
}

function constantsOf(corners: readonly (Partial<ChainCorner> | undefined)[]): string {
  const all = corners.flatMap(({ tau, window } = {}) =>
    tau && window ? [`tau ${formatSpan(tau)} and window ${formatSpan(window)}`] : [],
  );
  return [...new Set(all)].join('; ');
}

export function wordMtbf({ delays, design, worstCase, chains, guarded }: MtbfReport): MtbfWording {
  const counted = (wanted: RatedChain['status']): number => chains.filter(({ status }) => status === wanted).length;
  const advice =
    "the device's constants with --tau, --window and --setup, in the intent file, or with declareMetastability().";
  if (chains.length === 0) return { summary: 'The design has no synchronizer chain to rate.', chains: [], notes: [] };
  if (counted('no-constants') === chains.length)
    return { summary: `For an MTBF, state ${advice}`, chains: [], notes: [] };

  const figure = design
    ? `${formatMtbf(design)}${worstCase ? `, and ${formatMtbf(worstCase)} in the worst case` : ''}`
    : `unknown, since ${grouped(chains.filter((chain) => !chain.mtbf).length)} of ${grouped(chains.length)} chains have none`;
  const [typical, worst] = [constantsOf(chains), constantsOf(chains.map((chain) => chain.worstCase))];
  const unclocked = new Set(chains.flatMap(({ status, domain }) => (status === 'no-frequency' ? [domain] : [])));
  const notes = [
    typical && `The constants are as stated: ${typical}${worst && `, and in the worst case ${worst}`}.`,
    counted('no-constants') > 0 && `For the chains without any, state ${advice}`,
    unclocked.size > 0 &&
      `The frequency of a clock in ${[...unclocked].join(', ')} is unknown. Give it in the Domain, in the intent file or with --clock.`,
    counted('timing-failure') > 0 &&
      'A timing failure is a path behind a stage that takes longer than its clock allows.',
    guarded > 0 && `Left out, as their input holds still while it is taken: ${grouped(guarded)} of the flip-flops.`,
    ...new Set(chains.flatMap(({ assumptions }) => assumptions)),
  ];
  return {
    summary: `MTBF of the design, ${delays === 'routed' ? 'from routed delays' : 'before routing'}: ${figure}.`,
    chains: chains.map(wordChain),
    notes: notes.filter((note): note is string => Boolean(note)),
  };
}
