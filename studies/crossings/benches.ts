import type { Library } from './bench.js';
import { eventBenches } from './event-benches.js';
import { wordBenches } from './word-benches.js';

/** The library is a parameter, so that a copy with a fault in it gets the same traffic. */
export const benchesOf = (lib: Library) => ({ ...eventBenches(lib), ...wordBenches(lib) });

export type BenchName = keyof ReturnType<typeof benchesOf>;
