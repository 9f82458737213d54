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
export { analyzeTiming } from './timing/analyze.js';
export type { ClockTiming, EdgeSlack, EndpointSlack, TimingOptions, TimingReport } from './timing/analyze.js';
export type { PathStep } from './timing/arcs.js';
export type { TimingClock } from './timing/clock-network.js';
export type { TimedOperator } from './timing/graph.js';
export { pathDelay } from './timing/path-delay.js';
export type { PathDelay, PathOptions, TimedPath } from './timing/path-delay.js';
export { tightenSynchronizerSlack } from './timing/tighten.js';
export type { TightenedEdge, TightenedSlack, TightenedStage, Tightening, TightenOptions } from './timing/tighten.js';
export { characterizeFlop } from './analog/characterize.js';
export type { FlopCharacteristics, LatchConstants } from './analog/characterize.js';
export { bisectCircuitState } from './analog/circuit-state.js';
export type { SearchOptions, SearchResult } from './analog/circuit-state.js';
export type { CurveFit, CurvePoint, Cut } from './analog/curve.js';
export { bisectInputTime } from './analog/input-time.js';
export type { Balance, InputTimeOptions } from './analog/input-time.js';
export type { StageResult } from './analog/integrate.js';
export { AnalogLatchChain } from './analog/latch-chain.js';
export type { CircuitState, LatchChainOptions, Transient, TransientOptions } from './analog/latch-chain.js';
export { bisectWithPredictor } from './analog/predictor.js';
export type { PredictorOptions, SettlingSample } from './analog/predictor.js';
