// What each process of a campaign runs.
import { runSeed, type SeedResult, type SeedTask } from '@plesio/testing/internal';
import { loadProperty } from './load/property.js';

let loading: ReturnType<typeof loadProperty> | undefined;

// A process that is left behind by a killed campaign has nobody to work for.
process.on('disconnect', () => process.exit());

export default async function work({ file, property, seed, runs }: SeedTask): Promise<SeedResult> {
  return runSeed((await (loading ??= loadProperty(file, property))).property, seed, runs);
}
