import type { Pull } from '../netlist/cells.js';
import { DESCRIBE } from '../support/describe.js';
import type { AnyType, OrientedType, PinNaming, ScalarType, Type } from './type.js';

/** One scalar of a type. Fields lie in the order written and elements from 0 up, the first in the lowest bits. */
export interface LeafInfo {
  readonly path: readonly string[];
  readonly type: ScalarType;
  readonly flipped: boolean;
  /** Inside an `Async`. */
  readonly async: boolean;
  /** Inside an `Input`, `Output` or `Flipped`. */
  readonly directed: boolean;
  readonly inout?: { readonly pull?: Pull };
  /** Inside a `Pins`: what stands for `path` in Verilog or, if it is whole, for all of the pin's name. */
  readonly pin?: { readonly path: readonly string[]; readonly isWhole: boolean };
}

export type BareType = Exclude<AnyType, OrientedType>;

/** The base of every type object. */
export class TypeObject {
  [DESCRIBE](): string {
    return `the type ${typeName(this as unknown as Type)}`;
  }

  toString(): string {
    return typeName(this as unknown as Type);
  }
}

export const isType = (value: unknown): value is Type => value instanceof TypeObject;

/** The type without its outer `Input`, `Output`, `Flipped`, `Async` and `Pins`. */
export function bare(type: Type): BareType {
  let inner = type as AnyType;
  while (inner.kind === 'oriented') inner = inner.inner as AnyType;
  return inner;
}

export const isScalar = (type: BareType): type is ScalarType =>
  type.kind !== 'bundle' && type.kind !== 'vec' && type.kind !== 'inout';

/** The fields or elements of an aggregate, with their keys. */
export function membersOf(type: BareType): [string, Type][] {
  if (type.kind === 'bundle') return Object.entries(type.fields);
  return type.kind === 'vec' ? Array.from({ length: type.length }, (_, index) => [String(index), type.element]) : [];
}

const layouts = new WeakMap<Type, readonly LeafInfo[]>();

export function leavesOf(type: Type): readonly LeafInfo[] {
  let leaves = layouts.get(type);
  if (!leaves) layouts.set(type, (leaves = layOut(type as AnyType)));
  return leaves;
}

function within(key: string, leaf: LeafInfo): LeafInfo {
  const { path, pin } = leaf;
  if (!pin || pin.isWhole) return { ...leaf, path: [key, ...path] };
  return { ...leaf, path: [key, ...path], pin: { ...pin, path: [key, ...pin.path] } };
}

function renamed(leaves: readonly LeafInfo[], { name, parts }: PinNaming): LeafInfo[] {
  return leaves.map((leaf, index) => {
    const part = parts[index];
    const pin =
      part === undefined ? (leaf.pin ?? { path: leaf.path, isWhole: false }) : { path: [part], isWhole: false };
    if (name === undefined || pin.isWhole) return { ...leaf, pin };
    return { ...leaf, pin: { path: name === '' ? pin.path : [name, ...pin.path], isWhole: true } };
  });
}

function layOut(type: AnyType): readonly LeafInfo[] {
  switch (type.kind) {
    case 'oriented':
      if (type.pins) return renamed(leavesOf(type.inner), type.pins);
      return leavesOf(type.inner).map((leaf) =>
        type.async ? { ...leaf, async: true } : { ...leaf, flipped: leaf.flipped !== type.flipped, directed: true },
      );
    case 'inout':
      return leavesOf(type.inner).map((leaf) => ({ ...leaf, directed: true, inout: { pull: type.pull } }));
    case 'bundle':
    case 'vec':
      return membersOf(type).flatMap(([key, member]) => leavesOf(member).map((leaf) => within(key, leaf)));
    default:
      return [{ path: [], type, flipped: false, async: false, directed: false }];
  }
}

/** Splits a list with one entry for each leaf of an aggregate into one list for each member. */
export function splitByMember<L>(type: BareType, perLeaf: readonly L[]): [key: string, type: Type, part: L[]][] {
  let next = 0;
  return membersOf(type).map(([key, member]) => [key, member, perLeaf.slice(next, (next += leavesOf(member).length))]);
}

export const statesOf = (type: ScalarType): readonly string[] | undefined =>
  type.kind === 'enum' ? type.states : undefined;

export function typeName(outer: Type): string {
  const type = bare(outer);
  switch (type.kind) {
    case 'bool':
      return 'Bool';
    case 'uint':
      return `UInt(${type.width})`;
    case 'sint':
      return `SInt(${type.width})`;
    case 'enum':
      return `Enum(${type.states.map((state) => `'${state}'`).join(', ')})`;
    case 'vec':
      return `Vec(${typeName(type.element)}, ${type.length})`;
    case 'inout':
      return `InOut(${typeName(type.inner)})`;
    case 'bundle':
      return `Bundle({ ${membersOf(type)
        .map(([key, field]) => `${key}: ${typeName(field)}`)
        .join(', ')} })`;
  }
}
