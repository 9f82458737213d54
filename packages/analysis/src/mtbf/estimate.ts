import { checkOptionNames, type Module, type Netlist, refuseOption } from '@plesio/hdl-core';
import { netlistOf } from '@plesio/hdl-core/internal';
import type { Wiring } from '../circuit/wiring.js';
import { groupBy } from '../crossings/link.js';
import { type MtbfOptions, withIntentOptions } from '../intent/apply.js';
import { type Survey, surveyOf } from '../survey.js';
import { chainsOf } from './chains.js';
import { describeChain, excusedLinksOf, guardsOf, type SynchronizerChain } from './find.js';
import { logMtbfOfAll, logOf } from './formulas.js';
import type { RoutedPaths } from './paths.js';
import { logOfYears, type Mtbf, mtbfOfLog } from './quantities.js';
import { type Corner, type MtbfStatus, Rater, type Rating } from './rater.js';

/** A chain at one set of constants, which are those stated for its first stage. Times are in seconds. */
export interface ChainCorner {
  readonly tau?: number;
  readonly window?: number;
  /** The time that each stage has to settle. */
  readonly slacks: readonly number[];
  readonly mtbf?: Mtbf;
}

export interface RatedChain extends Omit<SynchronizerChain, 'isGuarded'>, Partial<ChainCorner> {
  /** Anything but `rated` says why it has no MTBF. */
  readonly status: MtbfStatus;
  /** Both in hertz. */
  readonly frequency?: number;
  readonly changeRate?: number;
  readonly worstCase?: ChainCorner;
  /** The bits of one register must reach it together. One that is waived is left out. */
  readonly target?: { readonly years: number; readonly isMet: boolean };
  /** What was not known and had to be assumed, in sentences. */
  readonly assumptions: readonly string[];
}

export interface MtbfReport {
  /** Where the delays are from. */
  readonly delays: 'stated' | 'routed';
  /** Missing unless each chain has an MTBF. */
  readonly design?: Mtbf;
  readonly worstCase?: Mtbf;
  /** Worst first, and before those the ones without a figure. */
  readonly chains: readonly RatedChain[];
  /** How many guarded chains are left out. */
  readonly guarded: number;
}

const cornerOf = ({ tau, window, slacks, log }: Corner): ChainCorner => ({
  tau,
  window,
  slacks,
  mtbf: log === undefined ? undefined : mtbfOfLog(log),
});

function combined(logs: readonly (number | undefined)[]): Mtbf | undefined {
  const known = logs.filter((log) => log !== undefined);
  return known.length === logs.length && known.length > 0 ? mtbfOfLog(logMtbfOfAll(known)) : undefined;
}

const worstLogOf = ({ worstCase, typical }: Rating): number | undefined => (worstCase ?? typical)?.log;

function refuseStrayRates(wiring: Wiring, rates: ReadonlyMap<string, number>): void {
  if (rates.size === 0) return;
  const names = new Set(
    [...wiring.cells.keys()].filter((net) => wiring.isSource(net)).map((net) => wiring.nameOf(net)),
  );
  const stray = [...rates.keys()].find((name) => !names.has(name));
  if (stray !== undefined)
    refuseOption(
      `A change rate is stated for '${stray}', which is no pin or register.`,
      'Name it as the list of crossings does.',
    );
}

export function mtbfReportOf(survey: Survey, routed?: RoutedPaths): MtbfReport {
  const { ledger, periods } = survey;
  const { wiring } = ledger.structure;
  const rater = new Rater(ledger.structure, periods, routed);
  refuseStrayRates(wiring, rater.settings.changeRates);
  const isGuarded = guardsOf(survey);
  const waived = excusedLinksOf(survey, 'mtbf-too-low');
  const found = chainsOf(ledger);
  const rated = found.flatMap((whole) => {
    const sources = whole.sources.filter(
      (each) => !isGuarded(each) || rater.settings.changeRateOf(each.bit) !== undefined,
    );
    const chain = { ...whole, sources };
    return sources.length > 0 ? [{ chain, rating: rater.rate(chain) }] : [];
  });

  const chains = groupBy(rated, ({ chain }) => wiring.wordOf(chain.sink.net)).flatMap((word) => {
    const together = combined(word.map(({ rating }) => worstLogOf(rating)));
    return word.map(({ chain, rating }) => {
      const { stages, domain, from, source, warnings } = describeChain(survey, chain, false);
      const { status, years, period, changeRate, typical, worstCase, assumptions } = rating;
      const isWaived = chain.sources.some(({ link }) => link && waived.has(link));
      const entry: RatedChain = {
        stages,
        domain,
        from,
        source,
        warnings,
        status,
        frequency: period && Number((1 / period).toPrecision(12)),
        changeRate: changeRate && Number(changeRate.toPrecision(12)),
        ...(typical && cornerOf(typical)),
        worstCase: worstCase && cornerOf(worstCase),
        target: years && together && !isWaived ? { years, isMet: logOf(together) >= logOfYears(years) } : undefined,
        assumptions,
      };
      return { entry, rank: worstLogOf(rating) ?? -Number.MAX_VALUE };
    });
  });
  const ratings = rated.map(({ rating }) => rating);
  return {
    delays: routed ? 'routed' : 'stated',
    design: combined(ratings.map(({ typical }) => typical?.log)),
    worstCase: ratings.some(({ worstCase }) => worstCase) ? combined(ratings.map(worstLogOf)) : undefined,
    chains: chains.sort((a, b) => a.rank - b.rank).map(({ entry }) => entry),
    guarded: found.length - rated.length,
  };
}

/** The MTBF of each synchronizer chain and of the design, from the constants that are stated. */
export function estimateMtbf(design: Module | Netlist, options: MtbfOptions = {}): MtbfReport {
  checkOptionNames('estimateMtbf', options, ['intent', 'clocks', 'mtbf']);
  return mtbfReportOf(surveyOf(withIntentOptions(netlistOf(design), options)));
}
