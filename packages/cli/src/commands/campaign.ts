import { createHash } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { basename, extname, join, resolve } from 'node:path';
import { decodeText, grouped, parseTime, PLESIO_FOLDER, UsageError } from '@plesio/hdl-core/internal';
import {
  Journal,
  mergeResults,
  type Plan,
  type Results,
  runSeeds,
  seedsOf,
  writeResults,
} from '@plesio/testing/internal';
import { blameCall, wholeNumberOf } from '../flags.js';
import { loadProperty } from '../load/property.js';
import { counted, Interrupted, type Output, Verdict } from '../output.js';
import { sourceFiles } from '../register-hooks.js';
import { checkDestination } from './destination.js';

export interface CampaignFlags {
  readonly property?: string;
  readonly seeds: string;
  readonly runs: string;
  readonly shard?: string;
  readonly jobs?: string;
  readonly timeout?: string;
  readonly output?: string;
}

const MOST_SHOWN = 3;
/** fast-check takes no more than 32 bits of a seed. */
const LAST_SEED = 2 ** 31 - 1;
const MOST_SEEDS = 10_000_000;

function positive(flag: string, text: string): number {
  const value = wholeNumberOf(flag, text);
  if (value === 0) throw new UsageError(`${flag} must be at least 1.`);
  return value;
}

function rangeOf(text: string): [number, number] {
  const parts = text.split(/\.\.|-/).map((part) => wholeNumberOf('--seeds', part));
  const [first, last] = parts.length === 1 ? [1, parts[0]] : parts;
  if (parts.length > 2 || last < first || last > LAST_SEED || last - first >= MOST_SEEDS)
    throw new UsageError(
      `--seeds takes a count or a range such as 500..999, of up to ${grouped(MOST_SEEDS)} seeds below 2^31, not '${text}'.`,
    );
  return [first, last];
}

function shardOf(text: string): [number, number] {
  const [index, count] = /^\s*(\d+)\s*\/\s*(\d+)\s*$/.exec(text)?.slice(1).map(Number) ?? [0, 0];
  if (index < 1 || index > count)
    throw new UsageError(`--shard takes i/n with i from 1 to n, as in 2/8, not '${text}'.`);
  return [index, count];
}

/** The same for the same text, wherever the files lie and however their lines end. */
function fingerprint(): string {
  const hashOf = (text: string): string => createHash('sha256').update(text).digest('hex');
  const files = sourceFiles().filter((path) => statSync(path, { throwIfNoEntry: false })?.isFile());
  return hashOf(
    files
      .map((path) => hashOf(decodeText(readFileSync(path)).replace(/\r\n/g, '\n')))
      .sort()
      .join(),
  ).slice(0, 16);
}

function conclude({ plan, results }: Results, path: string, output: Output): void {
  const failures = results.filter(({ outcome }) => outcome !== 'passed');
  const told = failures
    .slice(0, MOST_SHOWN)
    .map(({ seed, outcome, message }) => `Seed ${seed} has ${outcome}: ${message ?? ''}\n`);
  const seeds =
    failures
      .slice(0, 20)
      .map(({ seed }) => seed)
      .join(', ') + (failures.length > 20 ? ' …' : '');
  const summary = `${grouped(results.length - failures.length)} of ${counted(results.length, 'seed')} passed, with ${counted(plan.runs, 'run')} each.`;
  const replay = `These did not: ${seeds}. fc.assert(property, { seed, numRuns: ${plan.runs} }) repeats one.`;
  output.result(
    [...told, summary, ...(failures.length > 0 ? [replay] : []), `The results are in ${path}.`].join('\n'),
    {
      results: path,
      seeds: results.length,
      passed: results.length - failures.length,
      failures,
    },
  );
  if (failures.length > 0) throw new Verdict(`${counted(failures.length, 'seed')} did not pass.`);
}

function millisecondsOf(text: string): number {
  try {
    return Math.min(
      2 ** 31 - 1,
      Math.ceil(Number(parseTime(text.replace(/^\s*[\d.]+\s*$/, '$&s'), '--timeout')) / 1e12),
    );
  } catch (error) {
    throw blameCall(error);
  }
}

export async function campaign(file: string, flags: CampaignFlags, output: Output): Promise<void> {
  const [seeds, runs] = [rangeOf(flags.seeds), positive('--runs', flags.runs)];
  const shard = flags.shard === undefined ? undefined : shardOf(flags.shard);
  const jobs = flags.jobs === undefined ? availableParallelism() : positive('--jobs', flags.jobs);
  const timeout = flags.timeout === undefined ? undefined : millisecondsOf(flags.timeout);
  const { name: property } = await loadProperty(file, flags.property);
  const plan: Plan = { property, sources: fingerprint(), seeds, runs, shard };
  const stem = [
    basename(file).replace(/\.\w+$/, ''),
    ...(property === 'default' ? [] : [property]),
    ...(shard ? [shard.join('-of-')] : []),
  ];
  const { output: path = join('build', 'campaigns', `${stem.join('.')}.jsonl`) } = flags;
  checkDestination(path);

  const journal = new Journal(path, plan);
  const all = seedsOf(plan);
  const left = all.filter((seed) => !journal.has(seed));
  if (journal.setAside !== undefined) output.progress(`The earlier results in ${path} are now in ${journal.setAside}.`);
  output.progress(
    `Running ${counted(left.length, 'seed')} in ${jobs} process${jobs === 1 ? '' : 'es'}` +
      `${left.length < all.length ? `, after ${grouped(all.length - left.length)} that are done` : ''} …`,
  );

  const stop = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => stop.abort());
  const [started, before] = [performance.now(), journal.size];
  const status = (): string => {
    const seconds = ((performance.now() - started) / 1000 / (journal.size - before)) * (all.length - journal.size);
    const rest = Number.isFinite(seconds) ? `, about ${grouped(Math.ceil(seconds))} s left` : '';
    return `${grouped(journal.size)} of ${counted(all.length, 'seed')}, ${journal.failures} failed${rest} …`;
  };
  const worker = join(PLESIO_FOLDER, 'cli', 'src', `campaign-worker${extname(import.meta.url)}`);
  const tasks = left.map((seed) => ({ file: resolve(file), property, seed, runs }));
  await output.meanwhile(status, () =>
    runSeeds(tasks, { worker, jobs, timeout, signal: stop.signal }, (result) => journal.add(result)),
  );

  const results = journal.close();
  if (journal.size === all.length) return conclude(results, path, output);
  output.result('', { results: path });
  throw new Interrupted(
    `Interrupted. ${path} keeps ${counted(journal.size, 'seed')}, and the same command goes on from there.`,
  );
}

export function merge(paths: readonly string[], flags: { readonly output?: string }, output: Output): void {
  const { output: path = join('build', 'campaigns', 'merged.jsonl') } = flags;
  // A pattern such as `*.jsonl` may well match the outcome of an earlier merge.
  const others = paths.filter((each) => resolve(each) !== resolve(path));
  const merged = mergeResults(others.length > 0 ? others : paths);
  checkDestination(path);
  writeResults(path, merged);
  conclude(merged, path, output);
}
