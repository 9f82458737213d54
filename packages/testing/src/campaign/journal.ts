import { appendFileSync, existsSync, renameSync } from 'node:fs';
import { withFile } from '@plesio/hdl-core/internal';
import {
  headerOf,
  lineOf,
  type Plan,
  readResults,
  type Results,
  type SeedResult,
  seedsOf,
  writeResults,
} from './results.js';

/** The results file of a running campaign. Each seed is in it as soon as it is done. */
export class Journal {
  failures = 0;
  /** Where the file that was there has gone, if it was not for going on with. */
  readonly setAside: string | undefined;
  private readonly results = new Map<number, SeedResult>();

  /** Goes on from an unfinished file with the same plan. A file that is no results file is refused. */
  constructor(
    private readonly path: string,
    private readonly plan: Plan,
  ) {
    const earlier = existsSync(path) ? readResults(path) : undefined;
    if (earlier && headerOf(earlier.plan) === headerOf(plan) && earlier.results.length < seedsOf(plan).length) {
      for (const result of earlier.results) this.keep(result);
    } else if (earlier) {
      const older = (this.setAside = `${path}.previous`);
      withFile('write', older, () => renameSync(path, older));
    }
    this.close();
  }

  get size(): number {
    return this.results.size;
  }

  has(seed: number): boolean {
    return this.results.has(seed);
  }

  add(result: SeedResult): void {
    withFile('write', this.path, () => appendFileSync(this.path, lineOf(result)));
    this.keep(result);
  }

  /** Puts the file in order. */
  close(): Results {
    const all = { plan: this.plan, results: [...this.results.values()].sort((a, b) => a.seed - b.seed) };
    writeResults(this.path, all);
    return all;
  }

  private keep(result: SeedResult): void {
    this.results.set(result.seed, result);
    if (result.outcome !== 'passed') this.failures++;
  }
}
