export { MultiChannelGalsBus, SharedGalsBus } from './buses.js';
export { TmrGalsBus } from './tmr-bus.js';
export type {
  GalsBusOptions,
  GalsBusReceiver,
  GalsBusSender,
  MultiChannelGalsBusOptions,
  TmrBusReceiver,
  TmrGalsBusOptions,
  TmrTimeouts,
} from './options.js';
export { TimeoutVoter, WatchdogVoter } from './voters.js';
export type { TimeoutVoterOptions, WatchdogVoterOptions } from './voters.js';
export { galsBusTiming, tmrBusTiming } from './calculators.js';
export type { GalsBusTiming, GalsBusTimingOptions, TmrBusTiming } from './calculators.js';
export { PausableFifo } from './pausable-fifo.js';
export type { PausableFifoOptions } from './pausable-fifo.js';
export { MullerTokenFifo } from './muller-token-fifo.js';
export type { MullerTokenFifoOptions } from './muller-token-fifo.js';
