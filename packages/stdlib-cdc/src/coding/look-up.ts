import { type DataType, pack, type Signal, type Source, switchOn, UInt, unpack, Wire } from '@plesio/hdl-core';

/** The entry of a table of constants that has one for each index. The fields are packed, so that it stays one table. */
export function lookUp<T extends DataType>(
  name: string,
  type: T,
  entries: readonly Source<T>[],
  index: UInt,
): Signal<T> {
  const entry = Wire(UInt(type.width)).named(name);
  const choice = switchOn(index);
  entries.forEach((value, position) => choice.case(position, () => entry.set(pack(type.of(value)))));
  return unpack(type, entry);
}
