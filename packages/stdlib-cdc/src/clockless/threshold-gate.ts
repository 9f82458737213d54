import {
  Async,
  Bool,
  checkChoice,
  checkInteger,
  checkOptionNames,
  type Delay,
  gate,
  Input,
  instance,
  Module,
  Output,
  range,
  UInt,
} from '@plesio/hdl-core';
import { countOnes, fromBits } from '../logic/bits.js';
import { allOf, anyOf } from '../logic/tree.js';
import {
  evaluateNetwork,
  NETWORK_STYLES,
  type Operation,
  thresholdNetwork,
  type ThresholdStyle,
} from './threshold-network.js';

const MOST_INPUTS = 256;

const LOGIC: Readonly<Record<Operation, (operands: readonly Bool[]) => Bool>> = {
  and: allOf,
  or: anyOf,
  xor: (operands) => operands.reduce((sum, operand) => sum.xor(operand)),
  majority: ([a, b, c]) => a.and(b).or(c.and(a.or(b))),
};

const bitsOf = (flags: readonly Bool[] | UInt): readonly Bool[] => ('bits' in flags ? flags.bits() : flags);

/**
 * Whether at least `threshold` of the flags are true, as plain logic with no delay, for a clocked design. Synthesis may
 * restructure it. The default style is `'odd-even'`.
 */
export function atLeast(flags: readonly Bool[] | UInt, threshold: number, style: ThresholdStyle = 'odd-even'): Bool {
  const bits = bitsOf(flags);
  checkInteger('threshold', threshold);
  checkChoice('style', style, NETWORK_STYLES);
  if (threshold === 0 || threshold > bits.length) return Bool.of(threshold === 0);
  if (style === 'popcount') return countOnes(fromBits(bits)).ge(threshold);
  const network = thresholdNetwork(bits.length, threshold, style, 2);
  return evaluateNetwork(network, bits, (operation, operands) => LOGIC[operation](operands));
}

export interface ThresholdGateOptions {
  readonly inputs?: number;
  /** By default more than half of the inputs. */
  readonly threshold?: number;
  readonly style?: 'single' | ThresholdStyle;
  /** The most inputs of a gate in a sum of products. */
  readonly fanIn?: number;
  /** Of each of its gates. */
  readonly delay?: Delay;
}

function settingsOf(owner: string, options: ThresholdGateOptions): Required<ThresholdGateOptions> {
  checkOptionNames(owner, options, ['inputs', 'threshold', 'style', 'fanIn', 'delay']);
  const inputs = checkInteger('inputs', options.inputs ?? 4, { min: 1, max: MOST_INPUTS });
  return {
    inputs,
    threshold: checkInteger('threshold', options.threshold ?? Math.floor(inputs / 2) + 1, { min: 1, max: inputs }),
    style: checkChoice('style', options.style ?? 'single', ['single', ...NETWORK_STYLES]),
    fanIn: checkInteger('fanIn', options.fanIn ?? 2, { min: 2 }),
    delay: options.delay ?? '100ps',
  };
}

/**
 * `out` is high while at least `threshold` bits of `in` are. It is monotone: while its inputs only rise, or only fall,
 * it switches at most once. Only the style `'popcount'` is not, and may glitch.
 *
 * The style `'single'` is one kept gate with one delay, which stands for a cell with no hazard inside. The others are
 * networks of small kept gates, whose shortest and longest path `pathDelay` gives. Choose one of those where the
 * inputs do not fit one cell or look-up table.
 */
export function ThresholdGate(options: ThresholdGateOptions = {}) {
  const { inputs, threshold, style, fanIn, delay } = settingsOf('ThresholdGate', options);
  const network = style === 'single' || inputs === 1 ? undefined : thresholdNetwork(inputs, threshold, style, fanIn);
  return Module('ThresholdGate', { in: Async(Input(UInt(inputs))), out: Async(Output(Bool)) }, (io) => {
    const place = (operation: Operation, operands: readonly Bool[], index: number): Bool =>
      gate(operands, LOGIC[operation], { delay, name: `${operation}${index}` });
    io.out.set(
      network
        ? evaluateNetwork(network, io.in.bits(), place)
        : gate(io.in.bits(), (bits) => atLeast(bits, threshold), { delay, name: 'whole' }),
    );
  });
}

/** Places a `ThresholdGate` on some flags, and gives its output. */
export function thresholdGate(
  flags: readonly Bool[] | UInt,
  threshold: number,
  options: Pick<ThresholdGateOptions, 'style' | 'fanIn' | 'delay'> & { readonly name?: string } = {},
): Bool {
  checkOptionNames('thresholdGate', options, ['style', 'fanIn', 'delay', 'name']);
  const { name, ...rest } = options;
  const bits = bitsOf(flags);
  const placed = instance(ThresholdGate({ ...rest, inputs: bits.length, threshold }), { name });
  placed.in.set(fromBits(bits));
  return placed.out;
}

export interface ThresholdGateCost {
  readonly gates: number;
  /** The most gates on a path. */
  readonly depth: number;
  /** The products, sorting cells or adders of the whole network, of which `gates` has only what the output needs. */
  readonly cells: number;
}

/** The size of the `ThresholdGate` with these options. */
export function thresholdGateCost(options: ThresholdGateOptions = {}): ThresholdGateCost {
  const { inputs, threshold, style, fanIn } = settingsOf('thresholdGateCost', options);
  if (style === 'single' || inputs === 1) return { gates: 1, depth: 1, cells: 1 };
  const network = thresholdNetwork(inputs, threshold, style, fanIn);
  const levels = range(inputs).fill(0);
  const depth = evaluateNetwork(network, levels, (_, operands) => 1 + Math.max(...operands));
  return { gates: network.gates.length, depth, cells: network.cells };
}
