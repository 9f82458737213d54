import type { AxiRequest, Integer } from './port.js';

export const PAGE = 4096n;

export const hexOf = (value: Integer): string => `0x${value.toString(16)}`;

/** The bytes that one beat may carry: `count` of them from `address` on, the first in the lane `lane`. */
export interface Span {
  readonly address: bigint;
  readonly lane: number;
  readonly count: number;
}

/** The span of each beat of a legal burst, on a bus of `lanes` bytes. */
export function spansOf({ addr, len, size, burst }: AxiRequest, lanes: number): Span[] {
  const start = BigInt(addr);
  const bytes = 1n << BigInt(size);
  const total = bytes * BigInt(len + 1);
  const addressOf = (beat: bigint): bigint => {
    if (burst === 'fixed' || beat === 0n) return start;
    if (burst === 'wrap') return start - (start % total) + ((start + beat * bytes) % total);
    return start - (start % bytes) + beat * bytes;
  };
  return Array.from({ length: len + 1 }, (_, beat) => {
    const address = addressOf(BigInt(beat));
    return { address, lane: Number(address % BigInt(lanes)), count: Number(bytes - (address % bytes)) };
  });
}

export const strobesOf = ({ lane, count }: Span): bigint => ((1n << BigInt(count)) - 1n) << BigInt(lane);

export const byteOf = (word: Integer, lane: number): number => Number((BigInt(word) >> BigInt(8 * lane)) & 0xffn);

/** The word that has these bytes from the lane `lane` up. */
export const wordOf = (bytes: Iterable<number>, lane: number): bigint =>
  [...bytes].reduceRight((word, byte) => (word << 8n) | BigInt(byte), 0n) << BigInt(8 * lane);

/** The rule that a request breaks, if any. */
export function faultOf({ addr, len, size, burst, lock, cache }: AxiRequest, lanes: number): string | undefined {
  const start = BigInt(addr);
  const beats = len + 1;
  const bytes = 1n << BigInt(size);
  const total = bytes * BigInt(beats);
  if (burst === 'reserved') return 'the burst type is reserved';
  if (bytes > lanes) return `beats of ${bytes} bytes are wider than the bus`;
  if (burst === 'fixed' && beats > 16) return 'a fixed burst has at most 16 beats';
  if (burst === 'wrap' && ![2, 4, 8, 16].includes(beats)) return 'a wrapping burst has 2, 4, 8 or 16 beats';
  if (burst === 'wrap' && start % bytes !== 0n) return 'a wrapping burst must start at a multiple of its beat size';
  if (burst === 'incr' && ((start - (start % bytes)) % PAGE) + total > PAGE)
    return 'a burst must not cross a 4 KiB boundary';
  if ((cache & 0b0010) === 0 && (cache & 0b1100) !== 0) return 'only a modifiable access may allocate in a cache';
  if (lock && (![1, 2, 4, 8, 16].includes(beats) || total > 128n || start % total !== 0n))
    return 'an exclusive access is an aligned power of two of at most 128 bytes and 16 beats';
  return undefined;
}
