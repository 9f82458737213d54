import { type Block, option, PAYLOAD } from '../block.js';
import { I2cMaster } from './i2c-master.js';
import { SpiMaster } from './spi-master.js';

export const BLOCKS: readonly Block[] = [
  {
    name: 'SpiMaster',
    summary: 'Exchanges words with SPI slaves, in any of the four modes',
    generator: SpiMaster,
    options: [
      PAYLOAD,
      option('mode', '0', '0 to 3: twice CPOL plus CPHA'),
      option('bitOrder', 'msbFirst', 'msbFirst or lsbFirst'),
      option('divider', '4', 'cycles in one period of sck; even, from 4'),
      option('slaves', '1', 'select lines, 1 to 1,024'),
      option('gapCycles', '2', 'the fewest cycles with no slave selected between two transfers, from 1'),
    ],
  },
  {
    name: 'I2cMaster',
    summary: 'Sends and receives bytes on an I2C bus, with clock stretching and arbitration',
    generator: I2cMaster,
    brisk: { clock: '16MHz', busFrequency: '1MHz', busyTimeout: '2us', commandTimeout: '1us' },
    options: [
      option('clock', '125MHz', 'the frequency of its own clock'),
      option('busFrequency', '100kHz', 'the highest frequency of scl, up to a sixteenth of clock'),
      option('conditionQuarters', '2', 'quarter periods in each start, stop and free time, 1 to 16'),
      option('busyTimeout', '1ms', 'the time after which a bus that stands still with scl high counts as abandoned'),
      option('commandTimeout', '100us', 'the time for which it holds the bus without a command'),
      option('busClear', 'true', 'clocks a slave free that holds sda low on an abandoned bus'),
      option('pins', 'openDrain', 'openDrain, or split for an input and an output on each line'),
      option('messages', 'false', 'prints each illegal command and command timeout in simulation'),
    ],
  },
];
