import { describeValue, isThenable } from '../support/describe.js';
import { maskOf } from '../support/math.js';
import { bare, type BareType, isScalar, leavesOf, membersOf, splitByMember, typeName } from './layout.js';
import type { ScalarType, Type } from './type.js';

/** A JavaScript value does not fit a hardware type. */
export class ValueError extends Error {
  override readonly name = 'ValueError';

  constructor(
    message: string,
    readonly hint?: string,
    readonly rule = 'bad-value',
  ) {
    super(message);
  }
}

export function rangeOf(type: ScalarType): [min: bigint, max: bigint] {
  if (type.kind === 'enum') return [0n, BigInt(type.states.length - 1)];
  if (type.kind !== 'sint' || type.width === 0) return [0n, maskOf(type.width)];
  return [-(1n << BigInt(type.width - 1)), maskOf(type.width - 1)];
}

/** The bit pattern of a number, BigInt, boolean or state name. */
export function encodeScalar(type: ScalarType, value: unknown): bigint {
  if (type.kind === 'enum') {
    const code = type.states.findIndex((state) => state === value);
    if (code < 0) throw new ValueError(`${describeValue(value)} is not a state of ${typeName(type)}.`);
    return BigInt(code);
  }
  if (typeof value === 'boolean' && type.width === 1 && type.kind !== 'sint') return BigInt(value);
  if (typeof value === 'number' && !Number.isSafeInteger(value)) {
    if (!Number.isInteger(value)) throw new ValueError(`${value} is not a whole number.`);
    throw new ValueError(
      `${value} is beyond 53 bits, where a number may already be rounded.`,
      'Use a BigInt, as in 1n << 60n.',
    );
  }
  if (typeof value !== 'number' && typeof value !== 'bigint') {
    throw new ValueError(`Expected ${typeName(type)}, but got ${describeValue(value)}.`);
  }
  const [min, max] = rangeOf(type);
  if (value < min || value > max) {
    throw new ValueError(`${value} does not fit ${typeName(type)}, which holds ${min} to ${max}.`);
  }
  return BigInt.asUintN(type.width, BigInt(value));
}

/** The parts of an array or object that stands for a vector or bundle, each with its type. */
export function destructure(type: BareType, value: unknown): [Type, unknown][] {
  const members = membersOf(type);
  const isList = Array.isArray(value);
  const fits = type.kind === 'vec' ? isList && value.length === type.length : !isList && type.kind === 'bundle';
  if (!fits || typeof value !== 'object' || value === null || isThenable(value)) {
    throw new ValueError(`Expected ${typeName(type)}, but got ${describeValue(value)}.`);
  }
  if (type.kind === 'bundle') {
    const missing = members.find(([key]) => !Object.hasOwn(value, key));
    if (missing) throw new ValueError(`The field '${missing[0]}' of ${typeName(type)} is missing.`);
    const extra = Object.keys(value).find((key) => !Object.hasOwn(type.fields, key));
    if (extra !== undefined) throw new ValueError(`${typeName(type)} has no field '${extra}'.`);
  }
  return members.map(([key, member]) => [member, (value as Record<string, unknown>)[key]]);
}

/** One bit pattern for each leaf. */
export function encode(outer: Type, value: unknown): bigint[] {
  const type = bare(outer);
  if (type.kind === 'inout') return encode(type.inner, value);
  return isScalar(type)
    ? [encodeScalar(type, value)]
    : destructure(type, value).flatMap(([member, part]) => encode(member, part));
}

/** The leaves of a value as one word. */
export function packBits(type: Type, leaves: readonly bigint[]): bigint {
  return leavesOf(type).reduceRight((high, leaf, index) => (high << BigInt(leaf.type.width)) | leaves[index], 0n);
}

/** Numbers hold this many bits exactly. */
export const WIDEST_NUMBER = 53;

/** A boolean, a state name, or an integer: a number where every value of the type is one, or else a BigInt. */
export function decodeScalar(type: ScalarType, bits: bigint): boolean | string | number | bigint {
  if (type.kind === 'bool') return bits === 1n;
  if (type.kind === 'enum') return type.states.at(Number(bits)) ?? `?${bits}`;
  const integer = integerOf(type, bits);
  return type.width <= WIDEST_NUMBER ? Number(integer) : integer;
}

export const integerOf = (type: ScalarType, bits: bigint): bigint =>
  type.kind === 'sint' ? BigInt.asIntN(type.width, bits) : bits;

/** Builds the arrays and objects of a type around one value for each leaf. */
export function assemble(outer: Type, leaves: readonly unknown[]): unknown {
  const type = bare(outer);
  if (type.kind !== 'vec' && type.kind !== 'bundle') return leaves[0];
  const members = splitByMember(type, leaves).map(([key, member, part]) => [key, assemble(member, part)] as const);
  return type.kind === 'vec' ? members.map(([, value]) => value) : Object.fromEntries(members);
}
