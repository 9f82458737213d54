import {
  bitsFor,
  Bool,
  checkInteger,
  checkOptionNames,
  isPowerOfTwo,
  log2Ceil,
  mux,
  Reg,
  UInt,
  when,
} from '@plesio/hdl-core';

export interface ModuloCounterOptions {
  /** It counts at the edges before which this is true. By default at all. */
  readonly step?: Bool;
  /** Sends it to 0, whatever `step` is. */
  readonly restart?: Bool;
  /** Of its register. */
  readonly name?: string;
}

export interface ModuloCounter {
  readonly value: UInt;
  /** True in the cycle of the step from `modulus - 1` to 0. */
  readonly wraps: Bool;
}

/** Counts from 0, after reset, to `modulus - 1` and round again, in the current domain. */
export function moduloCounter(modulus: number, options: ModuloCounterOptions = {}): ModuloCounter {
  checkOptionNames('moduloCounter', options, ['step', 'restart', 'name']);
  checkInteger('The modulus', modulus, { min: 1 });
  const { step = Bool.of(true), restart, name = 'count' } = options;
  const value = Reg(UInt(log2Ceil(modulus)), { reset: 0, name });
  if (modulus === 1) return { value, wraps: step };
  const isLast = value.eq(modulus - 1);
  when(step, () => value.set(isPowerOfTwo(modulus) ? value.add(1) : mux(isLast, 0, value.add(1))));
  if (restart) when(restart, () => value.set(0));
  return { value, wraps: step.and(isLast) };
}

/** Low after each `start`, and high again in the last of `cycles` cycles, so that starts can be that far apart. */
export function isOver(name: string, start: Bool, cycles: number): Bool {
  if (cycles <= 1) return Bool.of(true);
  const left = Reg(UInt(bitsFor(cycles - 1)), { reset: 0, name });
  when(start, () => left.set(cycles - 1)).elseWhen(left.ne(0), () => left.set(left.sub(1)));
  return left.eq(0);
}
