import {
  Bool,
  Bundle,
  checkChoice,
  checkInteger,
  type DataType,
  Flipped,
  Optional,
  Output,
  refuseOption,
  Stream,
  UInt,
} from '@plesio/hdl-core';
import { DEEPEST_FIFO } from '../fifos/status.js';
import { STORAGE_OPTIONS, storageOf, type StorageOptions } from '../memories/options.js';
import { DATA_WIDTHS, masterPort } from './bus.js';

export interface AxiMasterOptions<Writes extends boolean, Reads extends boolean> extends StorageOptions {
  /** 12 to 64. By default 32. */
  readonly addressWidth?: number;
  /** Of the bus: a power of two from 8 to 1024. By default 32. */
  readonly dataWidth?: number;
  /** Of the bus, to fit a slave that has IDs. The ID is always 0. */
  readonly idWidth?: number;
  /** Of a command's `size`. By default 16. */
  readonly sizeWidth?: number;
  /** The longest burst, up to 256. By default 16, which AXI3 slaves take too. */
  readonly maxBeats?: number;
  /** The bursts that may await their response, in each direction: 1 to 8. By default 4. */
  readonly maxOpen?: number;
  /** The bus words that each direction buffers, at least `maxBeats`. By default twice that, and at least 4. */
  readonly depth?: number;
  /** `false` leaves out the ports and logic for writing. */
  readonly write?: Writes;
  /** `false` leaves out the ports and logic for reading. */
  readonly read?: Reads;
}

export const MASTER_OPTIONS = [
  'addressWidth',
  'dataWidth',
  'idWidth',
  'sizeWidth',
  'maxBeats',
  'maxOpen',
  'depth',
  'write',
  'read',
  ...STORAGE_OPTIONS,
];

export interface MasterSettings {
  readonly addressWidth: number;
  readonly dataWidth: number;
  readonly idWidth: number;
  readonly sizeWidth: number;
  readonly maxBeats: number;
  readonly maxOpen: number;
  readonly depth: number;
  readonly storage: StorageOptions;
}

export function settingsOf(options: AxiMasterOptions<boolean, boolean>): MasterSettings {
  const maxBeats = checkInteger('maxBeats', options.maxBeats ?? 16, { min: 1, max: 256 });
  storageOf(options, 'dont-care');
  return {
    addressWidth: checkInteger('addressWidth', options.addressWidth ?? 32, { min: 12, max: 64 }),
    dataWidth: checkChoice('dataWidth', options.dataWidth ?? 32, DATA_WIDTHS),
    idWidth: options.idWidth ?? 0,
    sizeWidth: checkInteger('sizeWidth', options.sizeWidth ?? 16, { min: 1, max: 48 }),
    maxBeats,
    maxOpen: checkInteger('maxOpen', options.maxOpen ?? 4, { min: 1, max: 8 }),
    // A burst that waits for more words than fit would wait for ever.
    depth: checkInteger('depth', options.depth ?? Math.max(4, 2 * maxBeats), { min: maxBeats, max: DEEPEST_FIFO }),
    storage: { ramStyle: options.ramStyle, readDuringWrite: options.readDuringWrite },
  };
}

export const commandOf = ({ addressWidth, sizeWidth }: MasterSettings) =>
  Bundle({ address: UInt(addressWidth), size: UInt(sizeWidth), lowLatency: Bool });

export const strobedWord = (dataWidth: number) => Bundle({ data: UInt(dataWidth), strobes: UInt(dataWidth / 8) });

/** A half is there unless it is turned off, to the type checker too. */
function isWanted<Flag extends boolean>(name: string, flag: Flag | undefined): Flag;
function isWanted(name: string, flag: boolean | undefined): boolean {
  return checkChoice(name, flag ?? true, [true, false]);
}

export function masterPorts<Writes extends boolean, Reads extends boolean, W extends DataType, R extends DataType>(
  options: AxiMasterOptions<Writes, Reads>,
  written: W,
  read: R,
) {
  const settings = settingsOf(options);
  const { addressWidth, dataWidth, idWidth } = settings;
  const writes = isWanted('write', options.write);
  const reads = isWanted('read', options.read);
  if (!writes && !reads) refuseOption('write and read cannot both be false.');
  const command = Flipped(Stream(commandOf(settings)));
  const outcome = { done: Output(Bool), error: Output(Bool) };
  return {
    write: Optional(writes, Bundle({ command, words: Flipped(Stream(written)), ...outcome })),
    read: Optional(reads, Bundle({ command, words: Stream(read), ...outcome })),
    axi: masterPort({ addressWidth, dataWidth, idWidth }),
  };
}
