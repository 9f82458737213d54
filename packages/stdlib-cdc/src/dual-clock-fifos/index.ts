export { DualClockFifo } from './dual-clock-fifo.js';
export type { DualClockFifoOptions } from './dual-clock-fifo.js';
