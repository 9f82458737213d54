// What the command line needs for campaigns. Users cannot import this.
export { Journal } from './campaign/journal.js';
export { mergeResults } from './campaign/merge.js';
export { runSeeds, type SeedTask } from './campaign/pool.js';
export { type Plan, type Results, type SeedResult, seedsOf, writeResults } from './campaign/results.js';
export { isProperty, type Property, runSeed } from './campaign/seed.js';
