export { StreamFifo } from './stream-fifo.js';
export type { FifoOptions } from './status.js';
