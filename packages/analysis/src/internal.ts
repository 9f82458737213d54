// What the other packages need beyond the public analyses. Users cannot import this.
export { inferPortDomains, type PortDomains } from './port-domains.js';
export { claimsOf, withIntentOptions } from './intent/apply.js';
export { type Intent, type Named, readIntent, refuseIntent } from './intent/read.js';
export type { Family } from './circuit/families.js';
export { type SampledCrossing, type SampledSource, type Sampler, type Samplers, samplersOf } from './samplers.js';
export { mayHaveCrossings, type Survey, surveyOf } from './survey.js';
export { withBusWatches } from './watches.js';
export {
  type PlannedClock,
  plannedClocksOf,
  type PlannedPath,
  type PlannedStep,
  type TimingObject,
  type TimingPlan,
  timingPlanOf,
} from './timing-plan.js';
export { mtbfReportOf } from './mtbf/estimate.js';
export type { OutputPath } from './mtbf/paths.js';
export { wordMtbf } from './mtbf/wording.js';
export { unprotectedStagesOf } from './mtbf/protect.js';
export { Families } from './circuit/families.js';
export { Wiring } from './circuit/wiring.js';
export { BitLevel, LARGEST_TABLE } from './logic/bit-level.js';
export { FALSE, Gates, type Literal, literalOf, nodeOf, not, TRUE } from './logic/gates.js';
