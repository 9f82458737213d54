import { fail } from '../diagnostics/report.js';
import { begin, type ModuleBuilder } from '../elaborate/builder.js';
import { emptyLeaf, settable } from '../elaborate/drivers.js';
import type { Attributes, CellBase, Pull } from '../netlist/cells.js';
import { isActiveLow, isAsyncReset } from '../netlist/netlist.js';
import { checkSignal, constantsAs, netsAs, netsOf } from '../signals/coerce.js';
import { type AnySignal, type BoolLike, type Pin, TYPE, type TypeOf } from '../signals/interfaces.js';
import { type Leaf, LEAVES, nameOf, type SignalObject } from '../signals/signal.js';
import { wrap } from '../signals/wrap.js';
import { type FlipFlopTiming, readFlipFlop } from '../support/delays.js';
import { describeValue } from '../support/describe.js';
import { checkOptionNames } from '../support/options.js';
import { Bool, checkDataType, checkType, InOut, namedEntries } from '../types/constructors.js';
import { type LeafInfo, leavesOf, statesOf } from '../types/layout.js';
import type { DataType, Signal, Source, Type, Writable } from '../types/type.js';
import { type Domain, resolveDomain } from './domain.js';

/** A signal with one new cell for each leaf that has bits. */
export function declareLeaves(
  builder: ModuleBuilder,
  type: Type,
  make: (base: CellBase, info: LeafInfo, index: number) => Leaf,
): SignalObject {
  const leaves = leavesOf(type).map((info, index) => {
    const { width } = info.type;
    return width === 0
      ? emptyLeaf(builder)
      : make({ width, source: builder.source, states: statesOf(info.type) }, info, index);
  });
  return wrap(type, leaves);
}

export function checkAttributes(attributes: Attributes | undefined): Attributes | undefined {
  if (attributes === undefined) return undefined;
  for (const [key, value] of namedEntries('attribute', attributes)) {
    if (value !== true && typeof value !== 'string' && !Number.isSafeInteger(value)) {
      fail('bad-option', `The attribute ${key} must be true, text or a whole number, not ${describeValue(value)}.`);
    }
  }
  return { ...attributes };
}

/** A combinational signal. It must be set under every condition. */
export function Wire<T extends Type>(type: T): Writable<T> {
  const builder = begin();
  checkType('The type of a Wire', type);
  return declareLeaves(builder, type, (base, { path, inout }) => {
    if (inout)
      return {
        owner: builder,
        net: builder.declare({ kind: 'bus', ...base, drivers: [], pull: inout.pull }, 'net', path),
      };
    return settable(
      builder,
      builder.declare({ kind: 'wire', ...base, input: builder.cells.length }, 'net', path),
      'wire',
    );
  });
}

/** A tri-state net inside a module. Undriven, it has the level of its `pull`, or else 0. */
export function TriState<T extends DataType>(type: T, options: { pull?: Pull } = {}): Pin<T> {
  return Wire(InOut(type, options));
}

export interface RegOptions<T extends Type> {
  /** The value after reset. In a domain without a reset, it is the power-up value. */
  readonly reset?: Source<T>;
  /** The value at power-up. With an asynchronous reset it defaults to the reset value. */
  readonly init?: Source<T>;
  readonly domain?: Domain;
  /** Written into the Verilog. `keep` also stops Yosys from merging the register with its twin. */
  readonly attributes?: Attributes;
  /** Its delay, set-up, hold and metastability. A design with this runs on the timed engine. */
  readonly timing?: FlipFlopTiming;
  /** By default that of the `const`. */
  readonly name?: string;
}

const REG_OPTIONS = ['reset', 'init', 'domain', 'attributes', 'timing', 'name'];

export function declareRegister(
  builder: ModuleBuilder,
  type: Type,
  options: RegOptions<Type>,
  fallback: string,
): SignalObject {
  checkDataType('The type of a register', type);
  const { clock, edge, reset: signal, resetStyle } = resolveDomain(builder, options.domain, 'This register');
  const async = isAsyncReset(resetStyle);
  const resets = options.reset === undefined ? undefined : constantsAs(builder, 'A reset value', type, options.reset);
  // Verilog sees no edge of an asynchronous reset that is active from the start, so the power-up value stands in.
  const implied = async || signal === undefined ? resets : undefined;
  const inits = options.init === undefined ? implied : constantsAs(builder, 'A power-up value', type, options.init);
  const attributes = checkAttributes(options.attributes);
  const timed = options.timing && { model: readFlipFlop(options.timing) };
  if (typeof options.name === 'string') builder.site = { source: builder.source, name: options.name, exact: true };

  return declareLeaves(builder, type, (base, { path }, index) => {
    const reset =
      resets && signal !== undefined
        ? { signal, async, activeLow: isActiveLow(resetStyle), value: resets[index] }
        : undefined;
    const next = builder.cells.length;
    const net = builder.declare(
      { kind: 'register', ...base, clock, edge, next, reset, init: inits?.[index], attributes, ...timed },
      fallback,
      path,
    );
    return settable(builder, net, 'register');
  });
}

/** A register. It keeps its value in the cycles in which nothing sets it. */
export function Reg<T extends DataType>(type: T, options?: RegOptions<NoInfer<T>>): Writable<T>;
export function Reg(type: Type, options: RegOptions<Type> = {}): AnySignal {
  const builder = begin();
  checkOptionNames('Reg', options, REG_OPTIONS);
  return declareRegister(builder, type, options, 'held');
}

/** The value that a signal had before the last edge at which `enable` was true. */
export function RegNext<S extends AnySignal>(
  signal: S,
  options?: RegOptions<TypeOf<NoInfer<S>>> & { readonly enable?: BoolLike },
): Signal<TypeOf<S>>;
export function RegNext(signal: unknown, options: RegOptions<Type> & { readonly enable?: BoolLike } = {}): AnySignal {
  const builder = begin();
  checkSignal('The input of RegNext', signal);
  checkOptionNames('RegNext', options, [...REG_OPTIONS, 'enable']);
  const [guard] = netsAs(builder, Bool, options.enable ?? true);
  const previous = `${nameOf(signal) ?? 'value'}_prev`;
  if (!builder.site.exact && nameOf(signal) !== undefined) builder.site = { source: builder.source };
  const register = declareRegister(builder, signal[TYPE], options, previous);
  netsOf(builder, signal).forEach((value, index) => {
    const { place } = register[LEAVES][index];
    if (typeof place === 'function') place({ low: 0, value, guard });
  });
  return register;
}

/** Follows `data` while `enable` is true, and holds its value otherwise. */
export function Latch<S extends AnySignal>(
  data: S,
  options: { readonly enable: Bool; readonly init?: Source<TypeOf<NoInfer<S>>> },
): Signal<TypeOf<S>>;
export function Latch(data: unknown, options: { readonly enable: Bool; readonly init?: unknown }): AnySignal {
  const builder = begin();
  checkSignal('The data of a Latch', data);
  checkOptionNames('Latch', options, ['enable', 'init']);
  const type = data[TYPE];
  checkDataType('The data of a Latch', type);
  const [enable] = netsAs(builder, Bool, options.enable);
  const inits = options.init === undefined ? undefined : constantsAs(builder, 'A power-up value', type, options.init);
  const nets = netsOf(builder, data);
  return declareLeaves(builder, type, (base, { path }, index) => ({
    owner: builder,
    net: builder.declare({ kind: 'latch', ...base, enable, data: nets[index], init: inits?.[index] }, 'latched', path),
  }));
}
