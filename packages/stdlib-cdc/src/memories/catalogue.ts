import { type Block, type BlockOption, option, PAYLOAD } from '../block.js';
import { ByteEnableRam } from './byte-enable-ram.js';
import { RetimedDualPortRam } from './retimed-dual-port-ram.js';
import { SimpleDualPortRam } from './simple-dual-port-ram.js';
import { TrueDualPortByteEnableRam } from './true-dual-port-byte-enable-ram.js';
import { TrueDualPortRam } from './true-dual-port-ram.js';

export const RAM_STYLE = option('ramStyle', 'auto', 'auto, distributed or block: what synthesis is to build');
export const RETIMING = option(
  'retiming',
  'address+data',
  'the registers of the RAM: none, or any of write, address and data, in that order and joined by +',
);

export const readDuringWrite = (fallback: string): BlockOption =>
  option('readDuringWrite', fallback, 'read-first, write-first or dont-care');

const CONTENTS = [
  option('depth', '16', 'words it holds, from 1'),
  option('init', '[]', 'the first words at power-up, and the rest are 0; or none'),
  RAM_STYLE,
];
const BYTES = option('type', 'UInt(32)', 'the type of a word, a whole number of bytes wide');
const DUAL_CLOCK = option('dualClock', 'false', 'makes each port a domain of its own');

export const BLOCKS: readonly Block[] = [
  {
    name: 'SimpleDualPortRam',
    summary: 'A RAM with a write port and a read port, on one clock or two',
    generator: SimpleDualPortRam,
    options: [
      PAYLOAD,
      ...CONTENTS,
      option('readDuringWrite', 'read-first', 'read-first, write-first or dont-care; with dualClock always dont-care'),
      DUAL_CLOCK,
    ],
  },
  {
    name: 'ByteEnableRam',
    summary: 'A RAM with one port, whose bytes can be written one by one',
    generator: ByteEnableRam,
    options: [BYTES, ...CONTENTS, readDuringWrite('read-first')],
  },
  {
    name: 'TrueDualPortRam',
    summary: 'A RAM with two ports that both read and write, on one clock or two',
    generator: TrueDualPortRam,
    options: [PAYLOAD, ...CONTENTS, readDuringWrite('read-first'), DUAL_CLOCK],
  },
  {
    name: 'TrueDualPortByteEnableRam',
    summary: 'A true dual-port RAM whose bytes can be written one by one',
    generator: TrueDualPortByteEnableRam,
    options: [BYTES, ...CONTENTS, readDuringWrite('read-first'), DUAL_CLOCK],
  },
  {
    name: 'RetimedDualPortRam',
    summary: 'A RAM with optional registers on its write port, read address and read data',
    generator: RetimedDualPortRam,
    options: [
      PAYLOAD,
      ...CONTENTS,
      RETIMING,
      option('sharedEnable', 'false', 'the second read register loads only with read.enable'),
      option('readDuringWrite', 'read-first', 'read-first or write-first, which is the default with write+address'),
    ],
  },
];
