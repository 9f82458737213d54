export { i2cSlave } from './i2c-slave.js';
export type { I2cSlave, I2cSlaveOptions, I2cTransfer } from './i2c-slave.js';
export { spiSlave } from './spi-slave.js';
export type { SpiBus, SpiSlave, SpiSlaveOptions } from './spi-slave.js';
export type { I2cBus } from './i2c-lines.js';
