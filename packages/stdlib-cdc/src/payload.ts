import { checkChoice, type DataType, type Type, UInt } from '@plesio/hdl-core';

/** A block's `type` option. When it is left out, `T` is inferred as the block's default too. */
export const typeOr = <T extends DataType>(type: T | undefined, fallback: Type = UInt(8)): T => type ?? (fallback as T);

/** An option that adds ports when it is true. When it is left out, `Flag` is inferred as false too. */
export const flagOr = <Flag extends boolean>(name: string, flag: Flag | undefined): Flag =>
  checkChoice(name, flag ?? false, [true, false]) as Flag;

/** Whether an option is given and not `off`, also to the type checker, so that it can decide on an `Optional` port. */
export function isOn<V, const Off>(value: V | undefined, off: Off): V extends Off ? false : true;
export function isOn(value: unknown, off: unknown): boolean {
  return value !== undefined && value !== off;
}
