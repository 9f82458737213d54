import { checkChoice, checkInteger, checkOptionNames, isPowerOfTwo, log2Ceil, refuseOption } from '@plesio/hdl-core';
import { DEEPEST_FIFO } from '../fifos/status.js';
import { STAGE_RANGE } from '../synchronizers/chain.js';

export interface Sides<T> {
  readonly write: T;
  readonly read: T;
}

/** One value for both sides, or one for each. */
export type PerSide = number | Partial<Sides<number>>;

const TIMINGS = ['direct', 'registered', 'pipelined'] as const;
export type FlagTiming = (typeof TIMINGS)[number];

/** What every FIFO with Gray-coded pointers takes. */
export interface PointerOptions<WithStatus extends boolean> {
  /** The words of RAM that it fills, exactly. */
  readonly depth?: number;
  /** Of the synchronizer into each side. */
  readonly stages?: PerSide;
  /**
   * At which of its edges a side shows what the other has done. `'direct'`: at edge `stages`, through logic.
   * `'registered'`: one later, from registers. `'pipelined'`: the same, but on the read side one later again.
   */
  readonly timing?: FlagTiming;
  /** Adds the ports with the fill level and its flags. */
  readonly status?: WithStatus;
  /** `almostFull` is high from this level up. By default one below the depth. */
  readonly almostFull?: PerSide;
  /** `almostEmpty` is high from this level down. By default 1. */
  readonly almostEmpty?: PerSide;
}

export const POINTER_OPTIONS = ['depth', 'stages', 'timing', 'status', 'almostFull', 'almostEmpty'];

export interface Settings {
  readonly depth: number;
  readonly ramDepth: number;
  readonly addressBits: number;
  /** Of the pointers. */
  readonly modulus: number;
  readonly stages: Sides<number>;
  readonly timing: FlagTiming;
  readonly addresses: AddressOrder;
  readonly hasLevels: boolean;
}

export type AddressOrder = 'binary' | 'gray';

export function perSide(name: string, value: PerSide | undefined): Sides<number | undefined> {
  if (typeof value !== 'object') return { write: value, read: value };
  checkOptionNames(name, value, ['write', 'read']);
  return { write: value.write, read: value.read };
}

export const mapSides = <T, R>({ write, read }: Sides<T>, convert: (side: T) => R): Sides<R> => ({
  write: convert(write),
  read: convert(read),
});

/**
 * The words of RAM behind a dual-clock FIFO of this depth. Unless that is a power of two, the pointers are the
 * addresses: a spare word then tells full from empty, and a Gray code needs an even number in all.
 */
export function dualClockRamDepth(depth: number): number {
  checkInteger('depth', depth, { min: 1, max: DEEPEST_FIFO });
  return isPowerOfTwo(depth) ? depth : depth + 2 - (depth % 2);
}

/** Without a default for `addresses`, they take the order that needs least logic. */
export function settingsOf(
  options: PointerOptions<boolean> & { readonly addresses?: AddressOrder },
  defaults: { readonly depth: number; readonly timing: FlagTiming; readonly addresses?: AddressOrder },
): Settings {
  const depth = options.depth ?? defaults.depth;
  const ramDepth = dualClockRamDepth(depth);
  const order = options.addresses ?? defaults.addresses ?? (isPowerOfTwo(depth) ? 'gray' : 'binary');
  const addresses = checkChoice('addresses', order, ['binary', 'gray']);
  if (addresses === 'gray' && !isPowerOfTwo(depth))
    refuseOption(`addresses: 'gray' needs a depth that is a power of two, not ${depth}.`, "Use 'binary'.");
  return {
    depth,
    ramDepth,
    addressBits: log2Ceil(ramDepth),
    modulus: isPowerOfTwo(depth) ? 2 * depth : ramDepth,
    stages: mapSides(perSide('stages', options.stages), (stages) => checkInteger('stages', stages ?? 2, STAGE_RANGE)),
    timing: checkChoice('timing', options.timing ?? defaults.timing, TIMINGS),
    addresses,
    hasLevels: options.status === true,
  };
}
