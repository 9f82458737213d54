import {
  checkChoice,
  checkInteger,
  type DataType,
  LIMITS,
  type MemoryOptions,
  refuseOption,
  type Source,
} from '@plesio/hdl-core';

const RAM_STYLES = ['auto', 'distributed', 'block'] as const;
const READS_DURING_WRITE = ['read-first', 'write-first', 'dont-care'] as const;

export type RamStyle = (typeof RAM_STYLES)[number];
export type ReadDuringWrite = (typeof READS_DURING_WRITE)[number];

/** How the words of a block are stored. */
export interface StorageOptions {
  /** What synthesis is to build. It changes no behaviour, and Yosys fails if the target has no such RAM. */
  readonly ramStyle?: RamStyle;
  /** What a read gives of a word that is written at the same edge: the old word, the new one, or anything. */
  readonly readDuringWrite?: ReadDuringWrite;
}

export interface RamOptions<T extends DataType> extends StorageOptions {
  readonly type?: T;
  /** The words it holds. Any number from 1. */
  readonly depth?: number;
  /** The first words at power-up; the rest are 0. With `'none'` all are undefined, as in an ASIC. */
  readonly init?: ArrayLike<Source<NoInfer<T>>> | 'none';
}

export interface DualPortRamOptions<T extends DataType> extends RamOptions<T> {
  /** Makes each port a domain of its own. */
  readonly dualClock?: boolean;
}

export type OnOneClock<T extends DataType> = DualPortRamOptions<T> & { readonly dualClock?: false };
export type OnTwoClocks<T extends DataType> = DualPortRamOptions<T> & { readonly dualClock: true };

export const STORAGE_OPTIONS = ['ramStyle', 'readDuringWrite'];
export const RAM_OPTIONS = ['type', 'depth', 'init', ...STORAGE_OPTIONS];
export const DUAL_PORT_RAM_OPTIONS = [...RAM_OPTIONS, 'dualClock'];

export const isDualClock = ({ dualClock = false }: DualPortRamOptions<DataType>): boolean =>
  checkChoice('dualClock', dualClock, [true, false]);

export function storageOf(
  options: StorageOptions,
  fallback: ReadDuringWrite,
): Pick<MemoryOptions<DataType>, 'attributes' | 'readDuringWrite'> {
  const style = checkChoice('ramStyle', options.ramStyle ?? 'auto', RAM_STYLES);
  return {
    readDuringWrite: checkChoice('readDuringWrite', options.readDuringWrite ?? fallback, READS_DURING_WRITE),
    attributes: style === 'auto' ? undefined : { ram_style: style },
  };
}

/** The checked options of a RAM. */
export interface RamSettings<T extends DataType> {
  readonly depth: number;
  readonly storage: MemoryOptions<T>;
}

export function ramSettings<T extends DataType>(
  options: RamOptions<T>,
  fallback: ReadDuringWrite = 'read-first',
): RamSettings<T> {
  const depth = checkInteger('depth', options.depth ?? 16, { min: 1, max: LIMITS.memoryWords });
  const { init = [] } = options;
  const storage = storageOf(options, fallback);
  if (init === 'none') return { depth, storage };
  if (typeof init !== 'object') refuseOption("init must be a list of words, or 'none'.");
  if (init.length > depth) refuseOption(`init has ${init.length} words, but the depth is ${depth}.`);
  return { depth, storage: { ...storage, init } };
}
