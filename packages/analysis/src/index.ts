export { checkCrossings } from './check.js';
export type { Crossing, CrossingEnd, CrossingReport, Finding } from './check.js';
export type { CrossingForm } from './crossings/link.js';
export type { IntentOptions } from './intent/apply.js';
export { toSarif } from './sarif.js';
export { protectSynchronizers } from './mtbf/protect.js';
export { fitMetastability } from './mtbf/fit.js';
export type { FitOptions, MetastabilityFit, MeterReading } from './mtbf/fit.js';
export {
  chainMtbf,
  designMtbf,
  failureWindow,
  mtbfGain,
  slackForMtbf,
  stagesForMtbf,
  synchronizerMtbf,
  twoLatchMtbf,
  windowMtbf,
} from './mtbf/calculators.js';
export type { Resolution, SampledMtbf, Sampling, StageTiming, UpsetWindow } from './mtbf/calculators.js';
export { formatMtbf } from './mtbf/quantities.js';
export type { Mtbf } from './mtbf/quantities.js';
export { findSynchronizerChains } from './mtbf/find.js';
export type { SynchronizerChain } from './mtbf/find.js';
export { estimateMtbf } from './mtbf/estimate.js';
export type { ChainCorner, MtbfReport, RatedChain } from './mtbf/estimate.js';
export type { MtbfOptions } from './intent/apply.js';
export { networkSkew, skewTiming } from './skew.js';
export type { SkewedPath, SkewTiming } from './skew.js';
