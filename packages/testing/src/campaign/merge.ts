import { grouped, UsageError } from '@plesio/hdl-core/internal';
import { readResults, type Results, type SeedResult, seedsOf } from './results.js';

const DIFFERENCES = {
  property: 'another property',
  sources: 'other source files',
  seeds: 'other seeds',
  runs: 'another number of runs',
};

/** The results of one unsharded campaign, from those of all its shards. */
export function mergeResults(paths: readonly string[]): Results {
  const shards = paths.map(readResults);
  const plan = { ...shards[0].plan, shard: undefined };
  const bySeed = new Map<number, SeedResult>();
  shards.forEach((shard, index) => {
    for (const key of Object.keys(DIFFERENCES) as (keyof typeof DIFFERENCES)[])
      if (String(shard.plan[key]) !== String(plan[key]))
        throw new UsageError(`${paths[index]} was run with ${DIFFERENCES[key]} than ${paths[0]}.`);
    // Of a seed that was run twice, a failure is not forgotten.
    for (const result of shard.results)
      if ((bySeed.get(result.seed)?.outcome ?? 'passed') === 'passed') bySeed.set(result.seed, result);
  });

  const seeds = seedsOf(plan);
  const missing = seeds.filter((seed) => !bySeed.has(seed));
  if (missing.length > 0) {
    const count = shards[0].plan.shard?.[1] ?? 1;
    const owed = [...new Set(missing.map((seed) => `${((seed - plan.seeds[0]) % count) + 1}/${count}`))];
    throw new UsageError(
      `${grouped(missing.length)} of ${grouped(seeds.length)} seeds have no result. Run or finish --shard ${owed.slice(0, 10).join(', ')}.`,
    );
  }
  return { plan, results: seeds.flatMap((seed) => bySeed.get(seed) ?? []) };
}
