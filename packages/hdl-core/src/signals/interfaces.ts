import type {
  BoolType,
  BundleType,
  DataType,
  EnumType,
  Fields,
  InOutType,
  Signal,
  SIntType,
  Source,
  Type,
  UIntType,
  VecType,
} from '../types/type.js';
import type { Max, Span, Sum } from '../types/widths.js';

/** Keys a signal's type. It is a symbol so that no field name is taken. */
export const TYPE = Symbol('type');
declare const WIDTH: unique symbol;
declare const CHOICES: unique symbol;

export interface AnySignal {
  readonly [TYPE]: Type;
}

export interface Setter<From> {
  /** Drives this signal, under the enclosing conditions. The last `set` wins. */
  set(value: From): void;
}

export interface AnyTarget extends AnySignal, Setter<unknown> {}

export type TypeOf<S extends AnySignal> = S[typeof TYPE];

/** A `mux` of plain values. It takes its type from where it is used. */
export interface Untyped<V> {
  readonly [CHOICES]: V;
}

type Plain = number | bigint | Untyped<number | bigint>;
export type BoolLike = Bool | boolean;
/** A position or shift count. */
export type Index = number | bigint | UInt | Bool;

interface Common<T extends Type> {
  readonly [TYPE]: T;
  /** Sets the name that Verilog and waveforms show. */
  named(name: string): this;
}

export interface Bool extends Common<BoolType> {
  and(other: BoolLike): Bool;
  or(other: BoolLike): Bool;
  xor(other: BoolLike): Bool;
  not(): Bool;
  /** True unless this is true and `other` is not. */
  implies(other: BoolLike): Bool;
  eq(other: BoolLike): Bool;
  ne(other: BoolLike): Bool;
  asUInt(): UInt<1>;
  /** 0 or 1, in that many bits. */
  resize<N extends number>(width: N): UInt<N>;
  repeat<N extends number>(count: N): UInt<N>;
  concat(...low: (Bool | UInt | SInt)[]): UInt;
}

export interface WritableBool extends Bool, Setter<BoolLike | Untyped<number | bigint>> {}

/** What unsigned and signed integers share. `Self` is the operand's and the result's type. */
interface Integer<W extends number, Self> {
  /** A method's parameter compares both ways, so `UInt<number>` matches every width while 8 and 9 do not match. */
  [WIDTH](width: W): void;
  readonly width: number;

  /** Wraps around. */
  add(other: Self | Plain): Self;
  /** Wraps around. */
  sub(other: Self | Plain): Self;
  neg(): Self;
  /** Rounds towards zero. Division by zero gives 0. */
  div(other: Self | Plain): Self;
  /** Has the sign of the dividend. Division by zero gives 0. */
  rem(other: Self | Plain): Self;
  and(other: Self | Plain): Self;
  or(other: Self | Plain): Self;
  xor(other: Self | Plain): Self;
  not(): Self;
  /** Keeps the width. */
  shl(count: Index): Self;
  /** Keeps the width. A signed value keeps its sign. */
  shr(count: Index): Self;
  rotateLeft(count: number): Self;
  rotateRight(count: number): Self;

  eq(other: Self | Plain): Bool;
  ne(other: Self | Plain): Bool;
  lt(other: Self | Plain): Bool;
  le(other: Self | Plain): Bool;
  gt(other: Self | Plain): Bool;
  ge(other: Self | Plain): Bool;
  /** Compares with a pattern such as `'10??_0011'`, most significant bit first. */
  matches(pattern: string): Bool;
  andReduce(): Bool;
  orReduce(): Bool;
  xorReduce(): Bool;

  /** A signal as index gives 0 past the end. */
  bit(index: Index): Bool;
  msb(): Bool;
  /** Least significant first. */
  bits(): Bool[];
  /** Bits `high` down to `low`, both included. */
  slice<High extends number, Low extends number>(high: High, low: Low): UInt<Span<High, Low>>;
  /** `width` bits from `low` up. With a signal as `low`, bits past the end are 0. */
  sliceAt<N extends number>(low: Index, width: N): UInt<N>;
  /** This above, `low` below. */
  concat<A extends number, B extends number>(this: UInt<A> | SInt<A>, low: UInt<B> | SInt<B>): UInt<Sum<A, B>>;
  concat(...low: (Bool | UInt | SInt)[]): UInt;
  repeat(count: number): UInt;
  reverse(): UInt<W>;
  asUInt(): UInt<W>;
  asSInt(): SInt<W>;
  /** For a single bit. */
  asBool(): Bool;
}

export interface UInt<W extends number = number> extends Integer<W, UInt<W>>, Common<UIntType<W>> {
  /** One bit wider than the wider operand, so nothing is lost. */
  addWide<A extends number, B extends number = A>(this: UInt<A>, other: UInt<B> | Plain): UInt<Sum<Max<A, B>, 1>>;
  /** One bit wider than the wider operand; the top bit is the borrow. */
  subWide<A extends number, B extends number = A>(this: UInt<A>, other: UInt<B> | Plain): UInt<Sum<Max<A, B>, 1>>;
  /** As wide as both operands together. */
  mul<A extends number, B extends number = A>(this: UInt<A>, other: UInt<B> | Plain): UInt<Sum<A, B>>;
  /** Grows by the largest count. */
  shlWide(count: Index): UInt;
  /** Cuts at the top, or extends with zeros. */
  resize<N extends number>(width: N): UInt<N>;
}

export interface SInt<W extends number = number> extends Integer<W, SInt<W>>, Common<SIntType<W>> {
  /** One bit wider than the wider operand, so nothing is lost. */
  addWide<A extends number, B extends number = A>(this: SInt<A>, other: SInt<B> | Plain): SInt<Sum<Max<A, B>, 1>>;
  /** One bit wider than the wider operand, so nothing is lost. */
  subWide<A extends number, B extends number = A>(this: SInt<A>, other: SInt<B> | Plain): SInt<Sum<Max<A, B>, 1>>;
  /** As wide as both operands together. */
  mul<A extends number, B extends number = A>(this: SInt<A>, other: SInt<B> | Plain): SInt<Sum<A, B>>;
  /** Grows by the largest count. */
  shlWide(count: Index): SInt;
  /** Cuts at the top, or extends with the sign. */
  resize<N extends number>(width: N): SInt<N>;
}

export interface WritableUInt<W extends number = number> extends UInt<W>, Setter<UInt<W> | Plain> {
  bit(index: Index): WritableBool;
  msb(): WritableBool;
  bits(): WritableBool[];
  slice<High extends number, Low extends number>(high: High, low: Low): WritableUInt<Span<High, Low>>;
  sliceAt<N extends number>(low: Index, width: N): WritableUInt<N>;
}

export interface WritableSInt<W extends number = number> extends SInt<W>, Setter<SInt<W> | Plain> {
  bit(index: Index): WritableBool;
  msb(): WritableBool;
  bits(): WritableBool[];
  slice<High extends number, Low extends number>(high: High, low: Low): WritableUInt<Span<High, Low>>;
  sliceAt<N extends number>(low: Index, width: N): WritableUInt<N>;
}

export interface Enum<S extends string = string> extends Common<EnumType<S>> {
  eq(other: Enum<S> | S): Bool;
  ne(other: Enum<S> | S): Bool;
  /** Whether this is any of the states. */
  is(...states: S[]): Bool;
  /** The state's position in the list. */
  asUInt(): UInt;
}

export interface WritableEnum<S extends string = string> extends Enum<S>, Setter<Enum<S> | S | Untyped<S>> {}

/** A field called `named` hides the method. */
export type BundleSignal<F extends Fields> = 'named' extends keyof F
  ? { readonly [TYPE]: BundleType<F> }
  : Common<BundleType<F>>;

export interface VecSignal<T extends Type, Element> extends Common<VecType<T>>, Iterable<Element> {
  readonly [index: number]: Element;
  readonly length: number;
  /** With a signal as index, reading past the end gives zeros and writing there does nothing. */
  at(index: Index): Element;
  map<R>(callback: (element: Element, index: number) => R): R[];
  forEach(callback: (element: Element, index: number) => void): void;
}

/** A tri-state net. */
export interface Pin<T extends DataType> extends Common<InOutType<T>> {
  /** What is on the net, whoever drives it. */
  readonly value: Signal<T>;
  /** Drives the net while `enable` and the enclosing conditions hold. */
  drive(value: Source<T>, enable?: BoolLike): void;
}
