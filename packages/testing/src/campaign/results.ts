import { readFileSync } from 'node:fs';
import { range } from '@plesio/hdl-core';
import { decodeText, errorAt, FileError, withFile, writeFile } from '@plesio/hdl-core/internal';

// A results file is JSON Lines: the plan, and then one line for each seed that is done.

const FORMAT = 'plesio-campaign';
const VERSION = 1;
const OUTCOMES = ['passed', 'failed', 'crashed'] as const;

export interface Plan {
  /** The name of its export. */
  readonly property: string;
  /** A hash of the files that it was loaded from. */
  readonly sources: string;
  readonly seeds: readonly [first: number, last: number];
  /** For each seed. */
  readonly runs: number;
  /** Counted from 1. */
  readonly shard?: readonly [index: number, count: number];
}

export interface SeedResult {
  readonly seed: number;
  readonly outcome: (typeof OUTCOMES)[number];
  readonly message?: string;
}

export interface Results {
  readonly plan: Plan;
  readonly results: readonly SeedResult[];
}

/** Shards take the seeds in turn. */
export function seedsOf({ seeds: [first, last], shard: [index, count] = [1, 1] }: Plan): number[] {
  const start = first + index - 1;
  return range(Math.max(0, Math.floor((last - start) / count) + 1)).map((step) => start + step * count);
}

export const headerOf = ({ property, sources, seeds, runs, shard }: Plan): string =>
  `${JSON.stringify({ format: FORMAT, version: VERSION, property, sources, seeds, runs, shard })}\n`;

export const lineOf = ({ seed, outcome, message }: SeedResult): string =>
  `${JSON.stringify({ seed, outcome, message })}\n`;

/** In the order of the seeds, so that equal results are equal files. */
export function writeResults(path: string, { plan, results }: Results): void {
  writeFile(
    path,
    headerOf(plan) +
      results
        .toSorted((a, b) => a.seed - b.seed)
        .map(lineOf)
        .join(''),
  );
}

function parse(text: string): Readonly<Record<string, unknown>> | undefined {
  try {
    return Object(JSON.parse(text)) as Record<string, unknown>;
  } catch {
    return undefined;
  }
}

const isPair = (value: unknown): boolean =>
  Array.isArray(value) && value.length === 2 && value.every(Number.isSafeInteger);

export function readResults(path: string): Results {
  const lines = decodeText(withFile('read', path, () => readFileSync(path))).split(/\r?\n/);
  const fault = (index: number, message: string): FileError =>
    new FileError(errorAt({ file: path, line: index + 1, column: 0 }, 'campaign', message));

  const { format, version, ...plan } = parse(lines[0]) ?? {};
  if (format !== FORMAT) throw fault(0, 'This is not the results file of a campaign.');
  if (version !== VERSION)
    throw fault(0, `This file has version ${String(version)}, and this Plesio reads version ${VERSION}.`);
  if (!isPair(plan.seeds) || !isPair(plan.shard ?? [1, 1]) || !Number.isSafeInteger(plan.runs))
    throw fault(0, 'The plan is damaged.');

  const results = lines.slice(1).flatMap((text, index) => {
    const result = parse(text);
    // A campaign that was killed may have written half of its last line.
    if (text.trim() === '' || (!result && index === lines.length - 2)) return [];
    if (!Number.isSafeInteger(result?.seed) || !OUTCOMES.some((outcome) => outcome === result?.outcome))
      throw fault(index + 1, 'This line is no result of a seed.');
    return [result as unknown as SeedResult];
  });
  return { plan: plan as unknown as Plan, results };
}
