export { SpiMaster, SpiPins } from './spi-master.js';
export type { SpiMasterOptions } from './spi-master.js';
