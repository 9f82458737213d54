export { I2cMaster } from './i2c-master.js';
export type { I2cMasterOptions } from './i2c-options.js';
export { I2cCommand, I2cPins, I2cResponse, SplitI2cPins } from './i2c-ports.js';
export { SpiMaster, SpiPins } from './spi-master.js';
export type { SpiMasterOptions } from './spi-master.js';
