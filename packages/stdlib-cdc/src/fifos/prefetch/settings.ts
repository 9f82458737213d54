import { bitsFor, checkChoice, checkInteger, checkOptionNames, type DataType, refuseOption } from '@plesio/hdl-core';
import { registersOf, retimedAddressBits, type Retiming } from '../../memories/retiming.js';

const CACHE_STYLES = ['none', 'shifting', 'register-file'] as const;

export interface PrefetchOptions<T extends DataType> {
  readonly type?: T;
  /** The words it holds in all: in the RAM, the cache and the input register. */
  readonly depth?: number;
  /** Where the RAM has registers. */
  readonly retiming?: Retiming;
  /** A shifting cache suits long bursts of pops. A register file, whose words never move, suits short ones. */
  readonly cache?: (typeof CACHE_STYLES)[number];
  /** Puts a register between `push` and the RAM. It holds a word, and adds no latency. */
  readonly inputRegister?: boolean;
  /** Whether `thresholds.almostFull` counts free places or stored words. */
  readonly almostFullCounts?: 'free' | 'stored';
  /** `'extended'` keeps the RAM's read enable high until the word has arrived, for read registers that share it. */
  readonly readEnable?: 'pulse' | 'extended';
  /** Whether `status.error` stays until a reset or `clear`, or lasts one cycle for each refused request. */
  readonly errorMode?: 'sticky' | 'pulse';
  /** Delays writes by one edge, for a RAM whose address register makes it read the new word in a collision. */
  readonly collisionGuard?: boolean;
}

export const PREFETCH_OPTIONS = [
  'type',
  'depth',
  'retiming',
  'cache',
  'inputRegister',
  'almostFullCounts',
  'readEnable',
  'errorMode',
  'collisionGuard',
];

export interface PrefetchSizes {
  readonly cacheWords: number;
  /** The depth of the RAM that the controller needs. */
  readonly ramWords: number;
  /** The cycles from a read's address to its word. */
  readonly readLatency: number;
  readonly addressBits: number;
  /** The width of the level and the thresholds. */
  readonly levelBits: number;
}

export interface PrefetchSettings
  extends PrefetchSizes, Required<Omit<PrefetchOptions<DataType>, 'type' | 'retiming'>> {
  /** A word that was sent to the RAM cannot be read in the next cycle yet. */
  readonly writesLag: boolean;
}

const DEEPEST = 2 ** 28;

export function prefetchSettings(options: PrefetchOptions<DataType>): PrefetchSettings {
  const depth = checkInteger('depth', options.depth ?? 8, { min: 4, max: DEEPEST });
  const { write, address, data, readLatency } = registersOf(options.retiming);
  const cache = checkChoice('cache', options.cache ?? 'shifting', CACHE_STYLES);
  const inputRegister = checkChoice('inputRegister', options.inputRegister ?? false, [true, false]);
  const collisionGuard = checkChoice('collisionGuard', options.collisionGuard ?? false, [true, false]);

  const isRetimed = write || address || data;
  if (cache === 'none' && isRetimed) {
    refuseOption("cache 'none' needs retiming 'none': only a cache can hide the registers of a RAM.");
  }
  if (cache === 'none' && inputRegister) refuseOption("inputRegister needs a cache, but cache is 'none'.");
  if (cache === 'register-file' && !isRetimed) {
    refuseOption("cache 'register-file' needs a retiming other than 'none'.", "For one word, use 'shifting'.");
  }
  if (collisionGuard && (write || !address)) refuseOption("collisionGuard needs retiming 'address' or 'address+data'.");

  const cacheWords = cache === 'none' ? 0 : 1 + Number(data) + Number(write || address);
  const ramWords = depth - cacheWords - Number(inputRegister);
  if (ramWords < 1) {
    refuseOption(
      `depth must be at least ${depth - ramWords + 1} with these options: ${depth} leaves no word for the RAM.`,
    );
  }
  return {
    depth,
    cache,
    inputRegister,
    collisionGuard,
    almostFullCounts: checkChoice('almostFullCounts', options.almostFullCounts ?? 'free', ['free', 'stored']),
    readEnable: checkChoice('readEnable', options.readEnable ?? 'pulse', ['pulse', 'extended']),
    errorMode: checkChoice('errorMode', options.errorMode ?? 'sticky', ['sticky', 'pulse']),
    writesLag: write && !address,
    cacheWords,
    ramWords,
    readLatency,
    addressBits: retimedAddressBits(ramWords),
    levelBits: bitsFor(depth),
  };
}

/** The sizes of a `PrefetchFifoController` with these options, for choosing its RAM. */
export function prefetchSizes(options: PrefetchOptions<DataType> = {}): PrefetchSizes {
  checkOptionNames('prefetchSizes', options, PREFETCH_OPTIONS);
  const { cacheWords, ramWords, readLatency, addressBits, levelBits } = prefetchSettings(options);
  return { cacheWords, ramWords, readLatency, addressBits, levelBits };
}
