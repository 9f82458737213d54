export { PrefetchFifo } from './prefetch/prefetch-fifo.js';
export type { PrefetchFifoOptions } from './prefetch/prefetch-fifo.js';
export { PrefetchFifoController } from './prefetch/prefetch-fifo-controller.js';
export { prefetchSizes } from './prefetch/settings.js';
export type { PrefetchOptions, PrefetchSizes } from './prefetch/settings.js';
export { StreamFifo } from './stream-fifo.js';
export type { StreamFifoOptions } from './stream-fifo.js';
export type { FifoOptions } from './status.js';
