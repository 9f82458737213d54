import { fail } from '../diagnostics/report.js';
import { activeBuilder, begin, type ModuleBuilder } from '../elaborate/builder.js';
import type { NetId } from '../netlist/cells.js';
import { DESCRIBE, describeValue } from '../support/describe.js';
import {
  bare,
  type BareType,
  isScalar,
  leavesOf,
  membersOf,
  splitByMember,
  statesOf,
  typeName,
} from '../types/layout.js';
import type { ScalarType, Type } from '../types/type.js';
import { destructure, encodeScalar, ValueError } from '../types/values.js';
import { TYPE } from './interfaces.js';
import { type Leaf, LEAVES, nameOf, SignalObject } from './signal.js';
import { wrap } from './wrap.js';

/** A `mux` of plain values, waiting for a type. */
export class UntypedChoice {
  constructor(
    readonly condition: SignalObject,
    readonly whenTrue: unknown,
    readonly whenFalse: unknown,
  ) {}

  [DESCRIBE](): string {
    return 'a mux of plain values';
  }
}

export const isSignal = (value: unknown): value is SignalObject => value instanceof SignalObject;

export function checkSignal(what: string, value: unknown): asserts value is SignalObject {
  if (isSignal(value)) return;
  const plain = typeof value === 'number' || typeof value === 'bigint' || value instanceof UntypedChoice;
  fail(
    'bad-value',
    `${what} must be a signal, not ${describeValue(value)}.`,
    plain ? 'Give it a type, as in UInt(8).of(5).' : undefined,
  );
}

function checkScalar(expected: ScalarType, signal: SignalObject): void {
  const given = signal[TYPE];
  if (given === expected) return;
  const problem = `expected ${typeName(expected)}, but got ${signal[DESCRIBE]()}.`;
  if (expected.kind === 'enum' || given.kind === 'enum' || !isScalar(given)) {
    if (typeName(given) !== typeName(expected))
      throw new ValueError(`Type mismatch: ${problem}`, undefined, 'type-mismatch');
  } else if ((expected.kind === 'sint') !== (given.kind === 'sint')) {
    const hint = `Reinterpret the bits with .${expected.kind === 'sint' ? 'asSInt' : 'asUInt'}(), after .resize() if the value must be kept.`;
    throw new ValueError(`Sign mismatch: ${problem}`, hint, 'sign-mismatch');
  } else if (expected.width !== given.width) {
    const hint =
      expected.kind === 'bool'
        ? 'Compare it, as in .ne(0), or pick a bit with .bit(i).'
        : `Nothing is cut or extended silently: use .resize(${expected.width}).`;
    throw new ValueError(`Width mismatch: ${problem}`, hint, 'width-mismatch');
  }
}

function sameMembers(a: BareType, b: BareType): boolean {
  if (a.kind === 'vec') return b.kind === 'vec' && a.length === b.length;
  if (a.kind !== 'bundle' || b.kind !== 'bundle') return false;
  const keys = Object.keys(a.fields);
  return keys.length === Object.keys(b.fields).length && keys.every((key) => Object.hasOwn(b.fields, key));
}

/** The leaves of a signal or plain value, in the order of `outer`. Throws a `ValueError` unless it has that type. */
export function leavesAs(outer: Type, value: unknown): readonly Leaf[] {
  const type = bare(outer);
  if (value instanceof UntypedChoice) {
    const builder = begin();
    const [select] = netsOf(builder, value.condition);
    const whenFalse = netsAs(builder, type, value.whenFalse);
    return netsAs(builder, type, value.whenTrue).map((net, i) => ({
      owner: builder,
      net: builder.mux(select, net, whenFalse[i]),
    }));
  }
  if (!isSignal(value)) {
    if (isScalar(type)) return [{ value: encodeScalar(type, value) }];
    return destructure(type, value).flatMap(([member, part]) => leavesAs(member, part));
  }
  const given = value[TYPE];
  if (given === type) return value[LEAVES];
  if (isScalar(type)) checkScalar(type, value);
  else if (type.kind === 'inout' && given.kind === 'inout') leavesAs(type.inner, wrap(given.inner, value[LEAVES]));
  else if (sameMembers(type, given)) {
    const parts = new Map(
      splitByMember(given, value[LEAVES]).map(([key, member, leaves]) => [key, wrap(member, leaves)]),
    );
    return membersOf(type).flatMap(([key, member]) => leavesAs(member, parts.get(key)));
  } else {
    throw new ValueError(
      `Type mismatch: expected ${typeName(type)}, but got ${value[DESCRIBE]()}.`,
      undefined,
      'type-mismatch',
    );
  }
  return value[LEAVES];
}

export function reportForeign(builder: ModuleBuilder, leaf: Leaf): void {
  const name = leaf.owner?.labelOf(leaf.net);
  const from = leaf.owner?.elaboration === builder.elaboration ? 'module' : 'an earlier build of';
  builder.report(
    'foreign-signal',
    `${name === undefined ? 'This signal' : `'${name}'`} belongs to ${from} ${leaf.owner?.name}, and cannot be used in this ${builder.name}.`,
    'Pass it through a port, and do not keep signals in variables outside a module body.',
  );
}

function netOfLeaf(builder: ModuleBuilder, leaf: Leaf, type: ScalarType): NetId {
  if (leaf.owner === builder) return leaf.net;
  if (!leaf.owner) return builder.constant(type.width, leaf.value, statesOf(type));
  reportForeign(builder, leaf);
  return builder.poison(type.width);
}

export function netsOf(builder: ModuleBuilder, signal: SignalObject): NetId[] {
  const layout = leavesOf(signal[TYPE]);
  return signal[LEAVES].map((leaf, index) => netOfLeaf(builder, leaf, layout[index].type));
}

export const isPoisoned = (value: unknown): boolean =>
  isSignal(value) && value[LEAVES].some((leaf) => leaf.owner?.isPoisoned(leaf.net));

/** Runs a conversion. If it fails, the error is reported, unless it only follows from an earlier one in `operands`. */
export function attempt<T>(builder: ModuleBuilder, operands: readonly unknown[], convert: () => T): T | undefined {
  try {
    return convert();
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
    if (!operands.some(isPoisoned)) builder.report(error.rule, error.message, error.hint);
    return undefined;
  }
}

/** One net for each leaf of `type`, which is that of `partner`. A value of another type is reported and gives poison. */
export function netsAs(builder: ModuleBuilder, type: Type, value: unknown, partner?: SignalObject): NetId[] {
  const leaves = attempt(builder, [value, partner], () => leavesAs(type, value));
  return leavesOf(type).map((info, index) =>
    leaves ? netOfLeaf(builder, leaves[index], info.type) : builder.poison(info.type.width),
  );
}

/** The bits of a value that must be known while building. */
export function constantsAs(builder: ModuleBuilder, what: string, type: Type, value: unknown): bigint[] {
  const leaves = attempt(builder, [value], () => leavesAs(type, value));
  return leavesOf(type).map((_, index) => {
    const leaf = leaves?.[index];
    if (!leaf) return 0n;
    const bits = leaf.owner ? leaf.owner.constantOf(leaf.net) : leaf.value;
    if (bits === undefined && !isPoisoned(value)) {
      const name = isSignal(value) ? nameOf(value) : undefined;
      builder.report('bad-value', `${what} must be a constant, but ${name ? `'${name}'` : 'this'} can change.`);
    }
    return bits ?? 0n;
  });
}

/** What `Type.of` does. */
export function signalOf(type: Type, value: unknown): SignalObject {
  const builder = activeBuilder();
  try {
    return wrap(type, leavesAs(type, value));
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
    if (!builder) fail(error.rule, error.message, error.hint);
    return wrap(
      type,
      netsAs(begin(), type, value).map((net) => ({ owner: builder, net })),
    );
  }
}
