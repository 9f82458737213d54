import { checkChoice, checkInteger, checkOptionNames, refuseOption } from '@plesio/hdl-core';
import { describeValue, grouped } from '@plesio/hdl-core/internal';
import { Random } from '@plesio/sim/internal';
import type { CrossingFault } from '../faults/crossings.js';
import { type Pattern, vectorOf } from '../logic/burst.js';
import type { PathChange } from '../logic/fault-simulator.js';
import type { Vector } from '../logic/lanes.js';
import type { Unrolled } from '../logic/unrolled.js';
import { type ScannedDesign, testablePartsOf } from '../scan/scanned-design.js';
import { compacted, goalsMetBy, vectorsOf } from './compaction.js';
import { groupedByBurst, search, type Target, type Verdict, verdictOf } from './search.js';
import { LEVELS, Targets } from './targets.js';

export interface TestOptions {
  /** Which edges may be slow. By default `'both'`. */
  readonly edges?: 'both' | 'rise' | 'fall';
  /** By default `'held'` through a burst. With `'perFrame'`, a tester changes them at speed. */
  readonly inputs?: 'held' | 'perFrame';
  /** How many different patterns are sought for each fault, for the dictionary to choose from. By default 255. */
  readonly patternsPerFault?: number;
  /** After so many conflicts the solver gives a fault up as aborted. By default 100,000. */
  readonly conflicts?: number;
  readonly seed?: number;
  readonly onProgress?: (message: string) => void;
}

export interface Coverage extends Readonly<Record<Verdict, number>> {
  /** The detected faults, as a part of those that are not proved untestable. With none of those, 1. */
  readonly coverage: number;
}

export interface CrossingTests {
  readonly design: ScannedDesign;
  readonly faults: readonly (CrossingFault & { readonly verdict: Verdict })[];
  /** Few patterns that test every detected fault. */
  readonly patterns: readonly Pattern[];
  /** Two-cycle patterns for the transitions of flip-flops that those leave untested. */
  readonly topOff: readonly Pattern[];
  /** They test the set-up of each path from a receiver and the hold of each path to one, which a repair may break. */
  readonly guards: readonly Pattern[];
  readonly coverage: Readonly<Record<'crossings' | 'transitions' | 'guards', Coverage>>;
  /** Ordinary transition patterns alone, and the crossing faults for which their load happens to be a test. */
  readonly baseline: { readonly patterns: readonly Pattern[]; readonly detected: number; readonly coverage: number };
  /** Different patterns that test the fault at this place of `faults`: `patternsPerFault` of them, or all there are. */
  patternsOf(fault: number): Pattern[];
}

/** By fault. */
export interface Searches {
  readonly paths: readonly PathChange[];
  readonly targets: readonly Target[];
  readonly patternsPerFault: number;
  readonly seed: number;
}

const searches = new WeakMap<CrossingTests, Searches>();

export const searchesOf = (tests: CrossingTests): Searches =>
  searches.get(tests) ?? refuseOption(`Expected what generateCrossingTests gives, but got ${describeValue(tests)}.`);

const partOf = (count: number, testable: number): number => (testable === 0 ? 1 : count / testable);

function coverageOf(targets: readonly Target[]): Coverage {
  const [detected, untestable, aborted] = ['detected', 'untestable', 'aborted'].map(
    (verdict) => targets.filter((target) => verdictOf(target) === verdict).length,
  );
  return { detected, untestable, aborted, coverage: partOf(detected, detected + aborted) };
}

const compactPatterns = (targets: readonly Target[], random: Random): Pattern[] =>
  groupedByBurst(targets).flatMap(([burst, own]) =>
    compacted(burst, own, random).map((vector) => burst.patternOf(vector)),
  );

/** The places of the targets that some vector meets. */
const metBy = (burst: Unrolled, targets: readonly Target[], vectors: readonly Vector[]): Set<number> =>
  new Set(
    goalsMetBy(
      burst,
      targets.map(({ goal }) => goal),
      vectors,
    ).flat(),
  );

/** The load of a pattern for another burst. Where that has more frames, the last inputs stay. */
function borrowed(burst: Unrolled, pattern: Pattern): Vector {
  const { inputs } = burst.patternOf(new Uint8Array(burst.resting.length));
  return vectorOf({
    ...pattern,
    inputs: inputs.map((_, frame) => pattern.inputs[Math.min(frame, pattern.inputs.length - 1)]),
  });
}

/**
 * Finds scan patterns for the set-up faults of every crossing (Karimi and Chakrabarty, "Detection, Diagnosis, and Recovery
 * From Clock-Domain Crossing Failures in Multiclock SoCs"). Each fault ends as detected, as proved untestable by such a
 * burst, or as aborted. Two clocks with a crossing between them must have a whole ratio.
 */
export async function generateCrossingTests(design: ScannedDesign, options: TestOptions = {}): Promise<CrossingTests> {
  checkOptionNames('generateCrossingTests', options, [
    'edges',
    'inputs',
    'patternsPerFault',
    'conflicts',
    'seed',
    'onProgress',
  ]);
  const { inventory } = testablePartsOf(design);
  const edges = checkChoice('edges', options.edges ?? 'both', ['both', 'rise', 'fall']);
  const holdsInputs = checkChoice('inputs', options.inputs ?? 'held', ['held', 'perFrame']) === 'held';
  const patternsPerFault = checkInteger('patternsPerFault', options.patternsPerFault ?? 255, { min: 1, max: 65_535 });
  const conflicts = checkInteger('conflicts', options.conflicts ?? 100_000, { min: 1, max: 2 ** 31 - 1 });
  const seed = checkInteger('seed', options.seed ?? 0);
  const { onProgress } = options;
  const random = new Random(seed, 0);

  const builder = new Targets(inventory, holdsInputs);
  const paths = builder.crossingFaults(LEVELS.filter((level) => edges !== (level === 1 ? 'fall' : 'rise')));
  const crossings = paths.map((path) => builder.crossing(path, patternsPerFault));
  onProgress?.(`Seeking tests for ${grouped(paths.length)} crossing faults …`);
  const [transitions, guards] = [builder.transitions(), builder.guards()];
  const all = [...crossings, ...transitions, ...guards];
  await search(all, conflicts, random, (open) =>
    onProgress?.(`The solver has ${grouped(open)} of ${grouped(all.length)} searches left …`),
  );

  onProgress?.('Compacting …');
  const baseline = compactPatterns(transitions, random);
  const [patterns, testedAlong] = [[] as Pattern[], new Set<number>()];
  let credited = 0;
  for (const [burst, own] of groupedByBurst(crossings)) {
    const vectors = compacted(burst, own, random);
    for (const vector of vectors) patterns.push(burst.patternOf(vector));
    for (const place of metBy(burst, builder.transitions(burst), vectors)) testedAlong.add(place);
    const found = own.filter(({ cubes }) => cubes.length > 0);
    credited += metBy(
      burst,
      found,
      baseline.map((pattern) => borrowed(burst, pattern)),
    ).size;
  }

  const coverage = {
    crossings: coverageOf(crossings),
    transitions: coverageOf(transitions),
    guards: coverageOf(guards),
  };
  const tests: CrossingTests = {
    design,
    faults: paths.map(({ from, to, level }, index) => ({
      from: inventory.flipFlops[from].name,
      to: inventory.flipFlops[to].name,
      edge: level === 1 ? 'rise' : 'fall',
      verdict: verdictOf(crossings[index]),
    })),
    patterns,
    topOff: compactPatterns(
      transitions.filter((_, place) => !testedAlong.has(place)),
      random,
    ),
    guards: compactPatterns(guards, random),
    coverage,
    baseline: {
      patterns: baseline,
      detected: credited,
      coverage: partOf(credited, paths.length - coverage.crossings.untestable),
    },
    patternsOf(fault) {
      const target = crossings[checkInteger('The place of a fault', fault, { max: paths.length - 1 })];
      return vectorsOf(target, patternsPerFault, new Random(seed, 1 + fault)).map((vector) =>
        target.burst.patternOf(vector),
      );
    },
  };
  searches.set(tests, { paths, targets: crossings, patternsPerFault, seed });
  return tests;
}
