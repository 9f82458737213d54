import { range } from '@plesio/hdl-core';
import { grouped } from '@plesio/hdl-core/internal';
import { Random } from '@plesio/sim/internal';
import { goalsMetBy, merged, vectorsOf } from '../generate/compaction.js';
import { type CrossingTests, searchesOf } from '../generate/generate.js';
import { groupedByBurst, type Target } from '../generate/search.js';
import { type Pattern, vectorOf } from '../logic/burst.js';
import { FaultSimulator } from '../logic/fault-simulator.js';
import { inGroups, LANES, type Vector } from '../logic/lanes.js';
import type { Unrolled } from '../logic/unrolled.js';
import { partsOf } from '../scan/scanned-design.js';

/** A pattern, and the places of the faults that it is a test for. */
export interface Listed {
  readonly pattern: Pattern;
  readonly faults: readonly number[];
}

/** Each packing of the cubes in another order tells many faults apart at once, before patterns for single faults are tried. */
const REPACKINGS = 4;
const FAULTS_PER_REPORT = 500;

/** Keeps a pattern if it is the first for a fault, or if it clears a fault of suspicion where another is the true one. */
class Selection {
  readonly chosen: Listed[] = [];
  /** By fault: the other faults that fail every chosen test of it, and so leave it a suspect. */
  readonly shadows = new Map<number, readonly number[]>();
  private readonly detected: readonly number[];
  private readonly places = new Map<Unrolled, number[]>();

  constructor(private readonly tests: CrossingTests) {
    const { targets } = searchesOf(tests);
    this.detected = [...targets.keys()].filter((fault) => targets[fault].cubes.length > 0);
    for (const [burst] of groupedByBurst(targets))
      this.places.set(
        burst,
        this.detected.filter((fault) => targets[fault].burst === burst),
      );
  }

  isSettled(fault: number): boolean {
    return this.shadows.get(fault)?.length === 0;
  }

  offer(burst: Unrolled, vectors: readonly Vector[]): void {
    const { paths, targets } = searchesOf(this.tests);
    const { logic, clocks } = partsOf(this.tests.design).inventory;
    const places = this.places.get(burst) ?? [];
    const goals = places.map((fault) => targets[fault].goal);
    for (const group of inGroups(vectors)) {
      const patterns = group.map((vector) => burst.patternOf(vector));
      const simulator = new FaultSimulator(
        logic,
        clocks.map(({ period }) => period),
        patterns,
      );
      const known = new Array<number | undefined>(paths.length);
      goalsMetBy(burst, goals, group).forEach((met, lane) => {
        const fails = (fault: number): boolean =>
          (((known[fault] ??= simulator.failing(paths[fault])) >>> lane) & 1) === 1;
        const faults = met.map((place) => places[place]);
        const narrowed = faults.filter((fault) => this.shadows.get(fault)?.every(fails) !== true);
        for (const fault of narrowed)
          this.shadows.set(
            fault,
            (this.shadows.get(fault) ?? this.detected).filter((other) => other !== fault && fails(other)),
          );
        if (narrowed.length > 0) this.chosen.push({ pattern: patterns[lane], faults });
      });
    }
  }
}

function shuffled<T>(items: readonly T[], random: Random): T[] {
  return items
    .map((item) => ({ item, key: random.uint32() }))
    .sort((a, b) => a.key - b.key)
    .map(({ item }) => item);
}

/** Patterns that test every detected fault, and tell two faults apart wherever one of their patterns can. */
export function selectPatterns(tests: CrossingTests, onProgress?: (message: string) => void): Listed[] {
  const { targets, patternsPerFault, seed } = searchesOf(tests);
  const selection = new Selection(tests);
  const random = new Random(seed, -1);
  const unsettled = (burst: Unrolled): Target[] =>
    targets.filter((target, fault) => target.burst === burst && target.cubes.length > 0 && !selection.isSettled(fault));
  for (const [burst] of groupedByBurst(targets)) {
    selection.offer(burst, tests.patterns.filter(({ pulses }) => pulses === burst.pulses).map(vectorOf));
    range(REPACKINGS).forEach(() => selection.offer(burst, merged(burst, shuffled(unsettled(burst), random), random)));
  }
  targets.forEach((target, fault) => {
    if (fault % FAULTS_PER_REPORT === 0)
      onProgress?.(`The dictionary has ${grouped(targets.length - fault)} faults left to tell apart …`);
    for (const count of new Set([Math.min(LANES, patternsPerFault), patternsPerFault]))
      if (target.cubes.length > 0 && !selection.isSettled(fault))
        selection.offer(target.burst, vectorsOf(target, count, random));
  });
  return selection.chosen;
}
