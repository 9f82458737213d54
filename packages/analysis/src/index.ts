export { checkCrossings } from './check.js';
export type { Crossing, CrossingEnd, CrossingReport, Finding } from './check.js';
export type { CrossingForm } from './crossings/link.js';
export type { IntentOptions } from './intent/apply.js';
export { toSarif } from './sarif.js';
export { keepSynchronizers } from './keep-synchronizers.js';
export { fitMetastability } from './mtbf/fit.js';
export type { FitOptions, MetastabilityFit, MeterReading } from './mtbf/fit.js';
