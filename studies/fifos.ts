// The latencies, flag timings, rates and sizing tables of the FIFOs.
import { dualClock } from './fifos/dual-clock.js';
import { singleClock } from './fifos/single-clock.js';
import type { Study } from './support/study.js';

const study: Study = async function* () {
  yield* singleClock();
  yield* dualClock();
};

export default study;
