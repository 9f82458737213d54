import { checkOptionNames, type CrossingRule, type Module, type Netlist, type SourceLocation } from '@plesio/hdl-core';
import { netlistOf } from '@plesio/hdl-core/internal';
import type { Wiring } from '../circuit/wiring.js';
import type { CrossingForm, Link } from '../crossings/link.js';
import { type IntentOptions, withIntentOptions } from '../intent/apply.js';
import type { Bit } from '../logic/bit-level.js';
import { type Survey, surveyOf } from '../survey.js';
import { chainsOf, type FoundChain, type Source } from './chains.js';
import { isCopy } from '../crossings/stages.js';

/** Flip-flops in a row, of which the first samples an unrelated clock or an asynchronous pin. */
export interface SynchronizerChain {
  /** By their paths, with the index if they are bits of a word. */
  readonly stages: readonly string[];
  readonly domain: string;
  /** The pins, registers and memories that the first samples. */
  readonly from: readonly { readonly name: string; readonly domain: string }[];
  readonly source: SourceLocation;
  /** Its input holds still while it is taken: it is qualified data, or a waiver or an exemption says so. */
  readonly isGuarded: boolean;
  /** A guarded chain has none. */
  readonly warnings: readonly ('single-stage' | 'logic-before-first-stage')[];
}

/** Those whose finding under a rule a waiver or an exemption has accepted. */
export const excusedLinksOf = ({ excuses }: Survey, wanted: CrossingRule): ReadonlySet<Link> =>
  new Set([...excuses.granted.keys()].flatMap(({ rule, links }) => (rule === wanted ? links : [])));

const STEADY_FORMS: readonly CrossingForm[] = ['qualified-data', 'fifo-memory', 'bounded-skew'];

/** Tells the sources that hold still while they are taken. */
export function guardsOf(survey: Survey): (source: Source) => boolean {
  const excused = excusedLinksOf(survey, 'unsynchronized');
  return ({ link }) => link !== undefined && (STEADY_FORMS.includes(link.form) || excused.has(link));
}

function nameOfBit(wiring: Wiring, bit: Bit): string {
  const [net, index] = [wiring.bits.netOf(bit), wiring.bits.indexOf(bit)];
  const { width, declared } = wiring.cells[net];
  return wiring.nameOf(net) + (width > 1 || declared?.isPart ? `[${declared?.indices?.[index] ?? index}]` : '');
}

export function describeChain(
  { ledger: { structure } }: Survey,
  { sink, sources, stages }: FoundChain,
  isGuarded: boolean,
): SynchronizerChain {
  const { wiring, circuit } = structure;
  const words = new Map(
    sources.map(({ bit }) => [wiring.wordOf(wiring.bits.netOf(bit)), wiring.bits.netOf(bit)] as const),
  );
  const warnings: SynchronizerChain['warnings'][number][] = [];
  if (!isGuarded && stages.length === 1) warnings.push('single-stage');
  if (!isGuarded && (sources.length > 1 || !isCopy(structure, stages[0], sources[0].bit)))
    warnings.push('logic-before-first-stage');
  return {
    stages: stages.map((bit) => nameOfBit(wiring, bit)),
    domain: sink.family?.name ?? '',
    from: Array.from(words.values(), (net) => ({
      name: wiring.nameOf(net),
      domain: circuit.foreignFamilyOf(net, sink.family)?.name ?? '',
    })),
    source: wiring.placeOf(sink.net),
    isGuarded,
    warnings,
  };
}

/** Each flip-flop that samples an unrelated clock, with those behind it for as long as each reaches only the next. */
export function findSynchronizerChains(design: Module | Netlist, options: IntentOptions = {}): SynchronizerChain[] {
  checkOptionNames('findSynchronizerChains', options, ['intent', 'clocks']);
  const survey = surveyOf(withIntentOptions(netlistOf(design), options));
  const isGuarded = guardsOf(survey);
  return chainsOf(survey.ledger).map((chain) => describeChain(survey, chain, chain.sources.every(isGuarded)));
}
