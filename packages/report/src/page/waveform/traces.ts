import type { Signal, Waveform } from '../data.js';

export const RADICES = ['hex', 'decimal', 'signed', 'binary'] as const;
export type Radix = (typeof RADICES)[number] | 'state';

export class Trace {
  constructor(
    readonly times: Float64Array,
    readonly values: readonly string[],
  ) {}

  /** Of the last change at or before a time, or -1. */
  indexAt(time: number): number {
    let [low, high] = [0, this.times.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.times[middle] <= time) low = middle + 1;
      else high = middle;
    }
    return low - 1;
  }

  /** The nearest change strictly after a time, or before it. */
  neighbourOf(time: number, direction: 1 | -1): number | undefined {
    const index = this.indexAt(time);
    const found = direction > 0 ? index + 1 : this.times[index] === time ? index - 1 : index;
    return found >= 0 ? this.times.at(found) : undefined;
  }
}

/** Unpacks each trace when it is first shown. */
export class Traces {
  private readonly known = new Map<number, Trace>();

  constructor(private readonly packed: Waveform['traces']) {}

  at(index: number): Trace {
    let trace = this.known.get(index);
    if (!trace) {
      const { steps, values } = this.packed[index];
      let time = 0;
      const times = steps === '' ? [] : steps.split(',').map((step) => (time += Number(step)));
      this.known.set(index, (trace = new Trace(Float64Array.from(times), values.split(','))));
    }
    return trace;
  }
}

export function formatValue(value: string, { width }: Signal, radix: Radix): string {
  if (radix === 'state' || radix === 'hex' || !/^[\da-f]+$/.test(value)) return value;
  const number = BigInt(`0x${value}`);
  if (radix === 'binary') return number.toString(2).padStart(width, '0');
  return String(radix === 'signed' ? BigInt.asIntN(width, number) : number);
}

const UNITS = ['fs', 'ps', 'ns', 'µs', 'ms', 's'];

export function formatTime(femtoseconds: number): string {
  if (femtoseconds === 0) return '0';
  const thousands = Math.min(UNITS.length - 1, Math.max(0, Math.floor(Math.log10(Math.abs(femtoseconds)) / 3)));
  return `${Number((femtoseconds / 1000 ** thousands).toPrecision(12))} ${UNITS[thousands]}`;
}
