import {
  type AnySignal,
  bitsFor,
  Bool,
  checkChoice,
  checkInteger,
  checkOptionNames,
  type DataType,
  Input,
  LIMITS,
  Memory,
  type MemoryOptions,
  Module,
  mux,
  Output,
  range,
  refuseOption,
  Reg,
  RegNext,
  resetOf,
  UInt,
  type UIntType,
  when,
  zeroOf,
} from '@plesio/hdl-core';
import { moduloCounter } from '../logic/counter.js';
import { type RamStyle, storageOf } from '../memories/options.js';
import { typeOr } from '../payload.js';

const STORAGES = ['auto', 'registers', 'ram'] as const;
const SHORTEST_IN_RAM = 3;

export interface DelayLineOptions<T extends DataType> {
  readonly type?: T;
  /** In samples, from 1. */
  readonly delay?: number;
  /** `'registers'` have no reset, so that they can become shift-register cells. `'ram'` needs a delay of 3. */
  readonly storage?: (typeof STORAGES)[number];
  /** The delay from which `'auto'` takes a RAM. */
  readonly ramFrom?: number;
  readonly ramStyle?: RamStyle;
  /** Gives zeros after each reset until the first sample is due. That costs a counter. */
  readonly zeroFill?: boolean;
}

function throughRam(type: DataType, input: AnySignal, step: Bool, depth: number, ram: MemoryOptions<DataType>) {
  const samples = Memory(type, depth, ram);
  // Writing one word behind the read keeps the two ports apart.
  const readAddress = moduloCounter(depth, { step, name: 'readAddress' }).value;
  const writeAddress = RegNext(readAddress, { enable: step, reset: depth - 1 });
  samples.write(writeAddress, input, { enable: step });
  return samples.readSync(readAddress, { enable: step });
}

/** Whether there have been that many steps since reset. */
function hasStepped(steps: number, step: Bool): Bool {
  if (steps === 0) return Bool.of(true);
  const seen = Reg(UInt(bitsFor(steps)), { reset: 0, name: 'seen' });
  when(step.and(seen.ne(steps)), () => seen.set(seen.add(1)));
  return seen.eq(steps);
}

/**
 * Delays samples as `delay` registers in a row would that all load while `enable` is high: after the k-th such edge,
 * `out` is sample k - `delay` + 1. It takes a sample in every cycle, and `out` comes from a register.
 *
 * After reset `out` is 0 until the first sample is due. Without `zeroFill` that holds only after power-up: after a
 * later reset, older samples come out meanwhile, in no defined order.
 */
export function DelayLine<T extends DataType = UIntType<8>>(options: DelayLineOptions<T> = {}) {
  checkOptionNames('DelayLine', options, ['type', 'delay', 'storage', 'ramFrom', 'ramStyle', 'zeroFill']);
  const type = typeOr(options.type);
  const delay = checkInteger('delay', options.delay ?? 8, { min: 1, max: LIMITS.memoryWords });
  const storage = checkChoice('storage', options.storage ?? 'auto', STORAGES);
  const ramFrom = checkInteger('ramFrom', options.ramFrom ?? 128, { min: SHORTEST_IN_RAM });
  const zeroFill = checkChoice('zeroFill', options.zeroFill ?? true, [true, false]);
  const ram = { ...storageOf(options, 'dont-care'), init: zeroFill ? undefined : [] };
  const isInRam = storage === 'ram' || (storage === 'auto' && delay >= ramFrom);
  if (isInRam && delay < SHORTEST_IN_RAM)
    refuseOption(`With storage: 'ram', delay must be at least ${SHORTEST_IN_RAM}, not ${delay}.`);

  return Module('DelayLine', { enable: Input(Bool), in: Input(type), out: Output(type) }, (io) => {
    const step = zeroFill ? io.enable : io.enable.and(resetOf().not());
    const init = zeroFill ? undefined : zeroOf(type);
    const delayed = isInRam
      ? throughRam(type, io.in, step, delay - 1, ram)
      : range(delay - 1).reduce<AnySignal>(
          (previous, index) => RegNext(previous, { enable: step, init, name: `tap${index + 1}` }),
          io.in,
        );
    // A RAM's output is undefined until its first read, even if its words are not.
    const isDefined = hasStepped(zeroFill ? delay - 1 : Number(isInRam), step);
    const sample = RegNext(mux(isDefined, delayed, zeroOf(type)), { enable: step, reset: zeroOf(type) });
    io.out.set(sample);
  });
}
