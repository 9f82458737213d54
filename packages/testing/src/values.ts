import type { Type, Value } from '@plesio/hdl-core';
import {
  assemble,
  decodeScalar,
  describeValue,
  isType,
  leavesOf,
  rangeOf,
  type ScalarType,
} from '@plesio/hdl-core/internal';
import fc from 'fast-check';

function scalarOf(type: ScalarType): fc.Arbitrary<unknown> {
  const [min, max] = rangeOf(type);
  return fc.bigInt({ min, max }).map((value) => decodeScalar(type, BigInt.asUintN(type.width, value)));
}

/** Any value of a hardware type, leaning towards the ends of each range. Integers of more than 53 bits are BigInts. */
export function valueOf<T extends Type>(type: T): fc.Arbitrary<Value<T>> {
  if (!isType(type)) throw new TypeError(`valueOf takes a type such as UInt(8), not ${describeValue(type)}.`);
  return fc
    .tuple(...leavesOf(type).map((leaf) => scalarOf(leaf.type)))
    .map((leaves) => assemble(type, leaves) as Value<T>);
}
