// Links between clocks of bounded skew: the depth at which errors stop, the latencies, and the rates beside the baselines.
import { comparisonTable } from './multisync/comparison.js';
import { driftTable, rigTable, smallestRingTable } from './multisync/depth.js';
import { latencyTable, rateTable } from './multisync/latency.js';
import type { Study } from './support/study.js';

const study: Study = async function* () {
  for (const table of [rigTable, smallestRingTable, driftTable, latencyTable, rateTable, comparisonTable])
    yield await table();
};

export default study;
