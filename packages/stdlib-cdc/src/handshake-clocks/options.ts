import { checkInteger, checkOptionNames, type DataType, type DelaySpan, type Source } from '@plesio/hdl-core';
import { typeOr } from '../payload.js';
import { type Cells, cellsOf, type HandshakeTiming } from './timing.js';

/** The size of one memory. */
export interface MemoryShape<T extends DataType> {
  /** Of a word. By default `UInt(8)`. */
  readonly type?: T;
  /** By default 4. */
  readonly addressWidth?: number;
}

/** What every block of the family takes. */
export interface HandshakePartOptions<T extends DataType> extends MemoryShape<T> {
  readonly timing?: HandshakeTiming;
  /** Builds it even if it breaks a timing condition. */
  readonly unchecked?: boolean;
}

export interface StorageOptions<T extends DataType> {
  /** From the request of an access until the memory is ready for the next. By default 3 ns. */
  readonly cycleTime?: DelaySpan;
  /** The first words at power-up. The rest are 0. */
  readonly init?: readonly Source<NoInfer<T>>[];
}

export const MOST_PARTNERS = 64;

export const countOf = (name: string, count: number | undefined, fallback: number): number =>
  checkInteger(name, count ?? fallback, { min: 1, max: MOST_PARTNERS });

export const shapeOf = <T extends DataType>(shape: MemoryShape<T>): Required<MemoryShape<T>> => ({
  type: typeOr(shape.type),
  addressWidth: checkInteger('addressWidth', shape.addressWidth ?? 4, { max: 128 }),
});

export interface Part<T extends DataType> {
  readonly shape: Required<MemoryShape<T>>;
  readonly cells: Cells;
  /** The options that it hands down to its own parts. */
  readonly shared: HandshakePartOptions<T>;
}

export function readPart<T extends DataType>(
  owner: string,
  options: HandshakePartOptions<T>,
  ownNames: readonly string[] = [],
): Part<T> {
  checkOptionNames(owner, options, ['type', 'addressWidth', ...ownNames, 'timing', 'unchecked']);
  const { timing, unchecked } = options;
  const shape = shapeOf(options);
  return { shape, cells: cellsOf(timing), shared: { ...shape, timing, unchecked } };
}
