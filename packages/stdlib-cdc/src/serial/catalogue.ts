import { type Block, option, PAYLOAD } from '../block.js';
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
];
