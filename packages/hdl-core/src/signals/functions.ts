import { begin } from '../elaborate/builder.js';
import { Bool, checkDataType, UInt } from '../types/constructors.js';
import { assemble, decodeScalar } from '../types/values.js';
import { leavesOf } from '../types/layout.js';
import type { DataType, Signal, Source } from '../types/type.js';
import type { Sum } from '../types/widths.js';
import { checkSignal, isSignal, netsAs, netsOf, signalOf, UntypedChoice } from './coerce.js';
import { type AnySignal, type SInt, TYPE, type TypeOf, type Untyped } from './interfaces.js';
import { conditionOf } from './operands.js';
import { concatenate, splitWord } from './packing.js';
import { nameOf as labelOf } from './signal.js';
import { result } from './wrap.js';

export function typeOf<S extends AnySignal>(signal: S): TypeOf<S> & DataType {
  checkSignal('The argument of typeOf', signal);
  return signal[TYPE] as TypeOf<S> & DataType;
}

/** The name that a signal has so far, for helpers that name their own parts after it. */
export function nameOf(signal: AnySignal): string | undefined {
  checkSignal('The argument of nameOf', signal);
  return labelOf(signal);
}

/** The constant of a type whose bits are all 0. */
export function zeroOf<T extends DataType>(type: T): Signal<T> {
  checkDataType('The argument of zeroOf', type);
  const zeros = leavesOf(type).map((leaf) => decodeScalar(leaf.type, 0n));
  return signalOf(type, assemble(type, zeros));
}

/** `whenTrue` while the condition holds, or else `whenFalse`. Two plain values take their type from where they go. */
export function mux<S extends AnySignal>(condition: Bool, whenTrue: S, whenFalse: Source<TypeOf<S>>): Signal<TypeOf<S>>;
export function mux<S extends AnySignal>(condition: Bool, whenTrue: Source<TypeOf<S>>, whenFalse: S): Signal<TypeOf<S>>;
export function mux(condition: Bool, whenTrue: boolean, whenFalse: boolean): Bool;
export function mux<const A extends number | bigint | string, const B extends number | bigint | string>(
  condition: Bool,
  whenTrue: A | Untyped<A>,
  whenFalse: B | Untyped<B>,
): Untyped<A | B>;
export function mux(condition: unknown, whenTrue: unknown, whenFalse: unknown): unknown {
  const builder = begin();
  const select = conditionOf(builder, condition);
  const typed = [whenTrue, whenFalse].find(isSignal);
  if (!typed && typeof whenTrue !== 'boolean')
    return new UntypedChoice(result(builder, Bool, [select]), whenTrue, whenFalse);
  const type = typed?.[TYPE] ?? Bool;
  const otherwise = netsAs(builder, type, whenFalse, typed);
  const nets = netsAs(builder, type, whenTrue, typed).map((net, index) => builder.mux(select, net, otherwise[index]));
  return result(builder, type, nets);
}

/** Joins signals, the first in the highest bits. */
export function concat<A extends number, B extends number>(
  high: UInt<A> | SInt<A>,
  low: UInt<B> | SInt<B>,
): UInt<Sum<A, B>>;
export function concat(...parts: AnySignal[]): UInt;
export function concat(parts: readonly AnySignal[]): UInt;
export function concat(...parts: unknown[]): AnySignal {
  return concatenate(parts.flat());
}

/** All bits of a signal as one word. The first field or element lies in the lowest bits. */
export function pack(signal: AnySignal): UInt {
  return concatenate([signal]) as unknown as UInt;
}

/** The reverse of `pack`. */
export function unpack<T extends DataType>(type: T, bits: UInt): Signal<T> {
  const builder = begin();
  checkDataType('The type to unpack', type);
  return result(builder, type, splitWord(builder, type, netsAs(builder, UInt(type.width), bits)[0]));
}

/** Whether two signals of any one type have the same bits. */
export function equal<S extends AnySignal>(a: S, b: Source<TypeOf<S>>): Bool;
export function equal(a: unknown, b: unknown): AnySignal {
  const builder = begin();
  checkSignal('The first argument of equal', a);
  const others = netsAs(builder, a[TYPE], b, a);
  const same = netsOf(builder, a).map((net, index) => builder.binary('eq', net, others[index]));
  return result(builder, Bool, [same.reduce((all, one) => builder.and(all, one), builder.ones(1))]);
}

/** High in the cycles in which a stream moves a word. */
export function fire(stream: { readonly valid: Bool; readonly ready: Bool }): Bool {
  return stream.valid.and(stream.ready);
}
