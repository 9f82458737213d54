import {
  Async,
  type Bool,
  checkChoice,
  type DelaySpan,
  mux,
  type OrientedType,
  parsePeriod,
  refuseOption,
  Reg,
  ringOscillator,
  type Type,
  UInt,
} from '@plesio/hdl-core';
import { TO_SEE_IT_FAIL } from '../unchecked.js';
import { checkDriftRatio } from './parameters.js';

/** How a self-stabilising block is built. */
export interface MachineFormOptions {
  /** `'clocked'`, the default, runs on its domain's clock. `'hybrid'` has gates, and oscillators that rest when idle. */
  readonly form?: 'clocked' | 'hybrid';
  /** The slowest clock, as a frequency or a period. The oscillators of the hybrid form have by default `'100MHz'`. */
  readonly clock?: string;
  /** The fastest clock over the slowest. By default 1.1. */
  readonly driftRatio?: number;
  /** The most that a gate of the hybrid form takes. The least is half of that. By default 1/40 of the period of `clock`. */
  readonly gateDelay?: string;
  /** By default `'any'`: no register has a power-up value. With `'clean'`, all start as a machine's first state begins. */
  readonly powerUp?: 'any' | 'clean';
  /** Lets a broken constraint pass, for a negative control. */
  readonly unchecked?: boolean;
}

export interface Form {
  readonly isHybrid: boolean;
  /** In femtoseconds, as is `slowestGate`. */
  readonly tick: number;
  readonly driftRatio: number;
  readonly slowestGate: number;
  readonly gateDelay: DelaySpan;
  readonly unchecked: boolean;
  /** The power-up value of a register or gate whose clean state this is. */
  readonly initOf: <const V>(clean: V) => V | undefined;
}

/** No block of this family has a reset. */
export const NO_RESET = { reset: 'none' } as const;
const RING_STAGES = 3;

export function femtosecondsOf(time: string, name: string): number {
  const { numerator, denominator } = parsePeriod(time, name);
  return Number(numerator) / Number(denominator);
}

export function formOf(options: MachineFormOptions): Form {
  const tick = femtosecondsOf(options.clock ?? '100MHz', 'clock');
  const slowestGate = options.gateDelay === undefined ? tick / 40 : femtosecondsOf(options.gateDelay, 'gateDelay');
  const isClean = checkChoice('powerUp', options.powerUp ?? 'any', ['any', 'clean']) === 'clean';
  return {
    isHybrid: checkChoice('form', options.form ?? 'clocked', ['clocked', 'hybrid']) === 'hybrid',
    tick,
    driftRatio: checkDriftRatio(options.driftRatio),
    slowestGate,
    gateDelay: [`${slowestGate / 2}fs`, `${slowestGate}fs`],
    unchecked: checkChoice('unchecked', options.unchecked ?? false, [true, false]),
    initOf: (clean) => (isClean ? clean : undefined),
  };
}

/** A port on the block's clock or, in the hybrid form, on none. */
export const local = <T extends Type>({ isHybrid }: Form, port: T): T | OrientedType<T, false> =>
  isHybrid ? Async(port) : port;

/** Refuses a timing constraint whose left side, in ticks, is not below its right. */
export function requireBelow({ unchecked }: Form, constraint: string, left: number, right: number): void {
  const figure = (ticks: number): number => Number(ticks.toPrecision(4));
  if (left >= right && !unchecked) {
    refuseOption(`${constraint}, is broken: ${figure(left)} ticks are not below ${figure(right)}.`, TO_SEE_IT_FAIL);
  }
}

/** Its period lies between a tick and a tick over the drift ratio. It first rises half a period after `enable`. */
export function pausableOscillator({ tick, driftRatio }: Form, enable: Bool): Bool {
  const slowest = tick / (2 * RING_STAGES);
  const delay = [`${slowest / driftRatio}fs`, `${slowest}fs`] as const;
  return ringOscillator(enable, { stages: RING_STAGES, delay, name: 'oscillator' });
}

const MOST_SLIPS = 16;

/**
 * What an assertion can say of a circuit that may be in any state: an upset breaks a protocol once or twice, and a
 * fault of the design again and again. The count is wide so that, scrambled, it is out of range and starts afresh.
 */
export function isRare(slip: Bool): Bool {
  const slips = Reg(UInt(32), { init: 0 });
  slips.set(mux(slips.gt(MOST_SLIPS), 0, mux(slip, slips.add(1), slips)));
  return slips.ne(MOST_SLIPS);
}
