import { begin } from '../elaborate/builder.js';
import { type CountedClock, SKEW_TICKS } from '../netlist/claims.js';
import { isActiveLow } from '../netlist/netlist.js';
import { checkInteger, checkOptionNames, refuseOption } from '../support/options.js';
import { parsePeriod } from '../support/units.js';
import { type Domain, resolveDomain } from './domain.js';

export interface SkewDeclaration {
  /** The most by which the counts of edges of two clocks differ. Each is counted from the end of its domain's reset. */
  readonly ticks: number;
  /** So many of the clocks may be faulty, and break the bound without failing a simulation. By default none. */
  readonly faults?: number;
  /** The highest that any of them reaches, for the timing constraints of clocks that the design makes itself. */
  readonly frequency?: string;
}

function claimSkew(owner: string, domains: readonly Domain[], options: SkewDeclaration, isRequired: boolean): void {
  const builder = begin();
  const given: unknown = domains;
  if (!Array.isArray(given) || given.length < 2)
    refuseOption(`${owner} takes a list of at least two domains.`, `Write ${owner}([a, b], { ticks: 4 }).`);
  checkOptionNames(owner, options, ['ticks', 'faults', 'frequency']);
  const ticks = checkInteger('ticks', options.ticks, SKEW_TICKS);
  const faults = checkInteger('faults', options.faults ?? 0, { max: domains.length - 2 });
  const shortest = options.frequency === undefined ? undefined : parsePeriod(options.frequency, 'The frequency');
  const period = shortest && Number(shortest.numerator) / Number(shortest.denominator);

  const states = domains.map((domain) => resolveDomain(builder, domain));
  const isAmbiguous = new Set(states.map(({ name }) => name)).size < states.length;
  const clocks = states.map(({ name, clock, edge, reset, resetStyle }, index): CountedClock => ({
    name: isAmbiguous ? `${name}[${index}]` : name,
    clock,
    edge,
    reset: reset === undefined ? undefined : { signal: reset, activeLow: isActiveLow(resetStyle) },
  }));
  builder.claims.push({ kind: 'skew', isRequired, clocks, ticks, faults, period, source: builder.source });
}

/**
 * States that no clock of these domains is ever more than `ticks` edges ahead of another. They stay unrelated, but the
 * crossing check accepts a word that is never read within that many edges of being written. Simulation checks the bound.
 */
export function declareSkew(domains: readonly Domain[], options: SkewDeclaration): void {
  claimSkew('declareSkew', domains, options, false);
}

/** For a module that works only within that skew: it is an error to bind it to other clocks. At the top, it declares it. */
export function requireSkew(domains: readonly Domain[], options: Pick<SkewDeclaration, 'ticks'>): void {
  claimSkew('requireSkew', domains, options, true);
}
