import { type Block, option, STAGES } from '../block.js';
import { RAM_STYLE } from '../memories/catalogue.js';
import { AxiBurstMaster } from './burst-master.js';
import { AxiByteMaster } from './byte-master.js';
import { AxiClockCrossing } from './clock-crossing.js';
import { AxiRegisterSlave } from './register-slave.js';

const DATA_WIDTH = option('dataWidth', '32', 'bits in a word of the bus: a power of two from 8 to 1024');
const ID_WIDTH = option('idWidth', '0', 'bits in an ID, up to 32');

const MASTER = [
  option('addressWidth', '32', 'bits in an address, 12 to 64'),
  DATA_WIDTH,
  ID_WIDTH,
  option('sizeWidth', '16', "bits in a command's size, 1 to 48"),
  option('maxBeats', '16', 'the longest burst, 1 to 256'),
  option('maxOpen', '4', 'bursts that may await their response in each direction, 1 to 8'),
  option('depth', '2 * maxBeats', 'bus words buffered in each direction, from maxBeats; the default is at least 4'),
  option('write', 'true', 'false leaves out the half that writes'),
  option('read', 'true', 'false leaves out the half that reads'),
  RAM_STYLE,
  option('readDuringWrite', 'dont-care', 'read-first, write-first or dont-care: the kind of RAM in the buffers'),
];

export const BLOCKS: readonly Block[] = [
  {
    name: 'AxiBurstMaster',
    summary: 'An AXI4 master that moves any number of words in legal bursts',
    generator: AxiBurstMaster,
    options: MASTER,
  },
  {
    name: 'AxiByteMaster',
    summary: 'An AXI4 master for any number of bytes at any address',
    generator: AxiByteMaster,
    options: [
      ...MASTER,
      option('userWidth', 'dataWidth', "bits in a user's word: a power of two from 8 to dataWidth"),
      option('userDepth', '4', "user's words buffered in each direction, from 1"),
    ],
  },
  {
    name: 'AxiRegisterSlave',
    summary: 'Registers and a memory window behind a 32-bit AXI4 slave',
    generator: AxiRegisterSlave,
    options: [
      option('registers', '8', 'how many: a power of two up to 1024'),
      option('resetValues', '[]', 'of the first registers; the others are reset to 0'),
      option('memory', 'false', 'adds the window onto a memory, behind the registers'),
      option('addressWidth', '32', 'bits in an address, up to 64; all are decoded'),
      ID_WIDTH,
    ],
  },
  {
    name: 'AxiClockCrossing',
    summary: 'An AXI4 bus between two unrelated clocks',
    generator: AxiClockCrossing,
    options: [
      option('addressWidth', '32', 'bits in an address, 1 to 64'),
      DATA_WIDTH,
      ID_WIDTH,
      option('depth', '16', 'of the FIFOs for read and write data, from 2'),
      option('requestDepth', '4', 'of the FIFOs for addresses and write responses, from 2'),
      STAGES,
    ],
  },
];
