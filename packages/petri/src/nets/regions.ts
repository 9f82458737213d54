// Cortadella, Kishinevsky, Lavagno and Yakovlev, "Deriving Petri Nets from Finite Transition Systems".
import { fail } from '@plesio/hdl-core/internal';
import { bitOf, classesOf, distinct, freeName, groupBy } from '../search/collections.js';
import { unionOf } from '../search/state-space.js';
import { spaceOfSystem, type TransitionSystem } from '../search/transition-system.js';
import { limitOf, type SearchOptions, unknownAfter } from '../search/verdict.js';
import { NetDraft } from './draft.js';
import type { PetriNet } from './net.js';

/** A set of states, with a bit for each. */
type States = bigint;

interface Edge {
  readonly from: States;
  readonly to: States;
}

/** Some edges of one label, which become one transition. */
interface Part {
  readonly label: string;
  readonly edges: readonly Edge[];
  readonly sources: States;
  readonly targets: States;
}

const partOf = (label: string, edges: readonly Edge[]): Part => ({
  label,
  edges,
  sources: unionOf(edges.map(({ from }) => from)),
  targets: unionOf(edges.map(({ to }) => to)),
});

const isSubset = (small: States, large: States): boolean => (small & ~large) === 0n;

/** 1 if the edge enters the set, and -1 if it leaves it. */
const crossingOf = ({ from, to }: Edge, set: States): number => Number((to & set) !== 0n) - Number((from & set) !== 0n);

/** The least ways to enlarge a set so that a part's edges agree, or nothing if they do. */
function repairsOf({ edges, sources, targets }: Part, set: States): States[] | undefined {
  if (((sources | targets) & set) === 0n) return undefined;
  if (distinct(edges.map((edge) => crossingOf(edge, set))).length === 1) return undefined;
  const crossing = edges.filter((edge) => crossingOf(edge, set) !== 0);
  const repairs = [set | unionOf(crossing.map(({ from, to }) => from | to))];
  if ((sources & set) === 0n) repairs.push(set | targets);
  if ((targets & set) === 0n) repairs.push(set | sources);
  return repairs;
}

/** Each region is entered or left by some part, so growing their sources and targets finds all the minimal ones. */
function minimalRegions(parts: readonly Part[], all: States, limit: number): States[] {
  const found: States[] = [];
  const seen = new Set([all]);
  const open = parts.flatMap(({ sources, targets }) => [sources, targets]);
  for (let set = open.pop(); set !== undefined; set = open.pop()) {
    const candidate = set;
    if (seen.has(candidate) || found.some((region) => isSubset(region, candidate))) continue;
    if (seen.add(candidate).size > limit)
      fail('limit', `The regions are unknown. ${unknownAfter(limit).reason ?? ''}`, 'Give a higher limit.');
    let repairs: States[] | undefined;
    for (const part of parts) {
      const own = repairsOf(part, candidate);
      if (own && own.length < (repairs?.length ?? Infinity)) repairs = own;
      if (repairs?.length === 1) break;
    }
    if (repairs) open.push(...repairs);
    else found.push(candidate);
  }
  return found.filter((region) => !found.some((other) => other !== region && isSubset(other, region)));
}

/** Whether the regions around a part's sources enable it nowhere else. */
const isClosed = ({ sources }: Part, regions: readonly States[], all: States): boolean =>
  regions.filter((region) => isSubset(sources, region)).reduce((both, region) => both & region, all) === sources;

/** Splits a part that is enabled in separate areas. Otherwise it splits whatever keeps its sources from being a region. */
function splitFor(open: Part, parts: readonly Part[]): Part[] {
  const inner = parts.flatMap(({ edges }) => edges).filter(({ from, to }) => isSubset(from | to, open.sources));
  const areas = classesOf(
    distinct(open.edges.map(({ from }) => from)),
    inner.map(({ from, to }) => [from, to]),
  ).map(unionOf);
  return parts.flatMap((part) => {
    const keyOf = (edge: Edge): number => {
      if (areas.length === 1) return crossingOf(edge, open.sources);
      return part === open ? areas.findIndex((area) => isSubset(edge.from, area)) : 0;
    };
    return Array.from(groupBy(part.edges, keyOf).values(), (edges) => partOf(part.label, edges));
  });
}

function netOfRegions(name: string, parts: readonly Part[], regions: readonly States[], all: States): PetriNet {
  const draft = new NetDraft();
  const isTaken = (wanted: string): boolean => draft.has(wanted);
  const transitions = [...groupBy(parts, ({ label }) => label).values()].flatMap((own) =>
    own.map((part, index) => {
      const { label } = part;
      return {
        part,
        transition: draft.transition(freeName(index > 0 ? `${label}/${index}` : label, isTaken), { label }),
      };
    }),
  );
  const places = regions.map((region, index) => draft.place(freeName(`p${index}`, isTaken), Number(region & 1n)).name);
  for (const { part, transition } of transitions) {
    let enabled = all;
    regions.forEach((region, index) => {
      const crossing = crossingOf(part.edges[0], region);
      if (crossing !== 0) transition[crossing > 0 ? 'produces' : 'consumes'].push(places[index]);
      if (crossing < 0) enabled &= region;
    });
    regions.forEach((region, index) => {
      if (!isSubset(part.sources, region) || isSubset(enabled, region)) return;
      transition.reads.push(places[index]);
      enabled &= region;
    });
  }
  return draft.finish(name);
}

/**
 * A safe net whose behaviour is bisimilar to a transition system. Its places are the minimal regions: sets of states that
 * each label always enters, always leaves or never crosses. Where those are too few, a label gets several transitions.
 */
export function netFromRegions(
  system: TransitionSystem,
  options: SearchOptions & { readonly name?: string } = {},
): PetriNet {
  const limit = limitOf('netFromRegions', options, ['name']);
  const { moves, isComplete } = spaceOfSystem(system);
  if (!isComplete) fail('limit', 'The regions are unknown, since the search that made the system reached its limit.');
  const all = bitOf(moves.length) - 1n;
  const edges = moves.flatMap((own, state) =>
    own.map(({ label, target }) => ({ label, from: bitOf(state), to: bitOf(target) })),
  );
  let parts = Array.from(
    groupBy(edges, ({ label }) => label),
    ([label, own]) => partOf(label, own),
  );
  // A part may be enabled in a whole region that is not minimal. That becomes a place too, for it to read.
  const wide: States[] = [];
  for (;;) {
    const regions = distinct([...minimalRegions(parts, all, limit), ...wide]);
    const open = parts.find((part) => !isClosed(part, regions, all));
    if (!open) return netOfRegions(options.name ?? 'regions', parts, regions, all);
    const split = splitFor(open, parts);
    if (split.length === parts.length) wide.push(open.sources);
    parts = split;
  }
}
