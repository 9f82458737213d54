import {
  Async,
  Bool,
  checkInteger,
  checkOptionNames,
  gate,
  Input,
  Module,
  Output,
  range,
  UInt,
  Vec,
} from '@plesio/hdl-core';
import { allOf, anyOf } from '../logic/tree.js';
import { MOST_NODES } from './graph.js';
import { DEFAULT_PAIRS, MOST_PAIRS } from './parameters.js';
import { picosecondsOf, timeOf } from './quantities.js';

/** The size and speed of a `FastModeController`. */
export interface FastModeControllerOptions {
  /** How many neighbours there are. */
  readonly degree?: number;
  readonly pairs?: number;
  /** The most from a code to `mode`. */
  readonly delay?: string;
}

const LEVELS = 3;

export const checkDegree = (degree = 2): number => checkInteger('degree', degree, { min: 1, max: MOST_NODES - 1 });

/**
 * Raises `mode` if, for some odd multiple of κ, a neighbour is that far ahead and none is further behind. `codes` has
 * the code of a `PhaseOffsetMeter` for each neighbour. It is three levels of kept AND and OR gates, so `mode` is unknown
 * only if the undecided bits really decide it.
 */
export function FastModeController(options: FastModeControllerOptions = {}) {
  checkOptionNames('FastModeController', options, ['degree', 'pairs', 'delay']);
  const degree = checkDegree(options.degree);
  const pairs = checkInteger('pairs', options.pairs ?? DEFAULT_PAIRS, { min: 1, max: MOST_PAIRS });
  const delay = timeOf(Math.floor((1000 * picosecondsOf('delay', options.delay ?? '25ps')) / LEVELS) / 1000);
  const combine = (inputs: readonly Bool[], logic: (inputs: readonly Bool[]) => Bool, name: string): Bool =>
    inputs.length === 1 ? inputs[0] : gate(inputs, logic, { delay, name });

  const ports = { codes: Async(Input(Vec(UInt(2 * pairs), degree))), mode: Async(Output(Bool)) };
  return Module('FastModeController', ports, (io) => {
    const column = (bit: number): Bool[] => io.codes.map((code) => code.bit(bit));
    const triggers = range(pairs).map((level) => {
      const ahead = combine(column(pairs + level), anyOf, `ahead${level}`);
      const noneBehind = combine(column(pairs - 1 - level), allOf, `noneBehind${level}`);
      return combine([ahead, noneBehind], allOf, `trigger${level}`);
    });
    io.mode.set(combine(triggers, anyOf, 'fast'));
  });
}
