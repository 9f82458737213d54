import type { Pull } from '../netlist/cells.js';
import type {
  AnySignal,
  AnyTarget,
  Bool,
  BoolLike,
  BundleSignal,
  Enum,
  Pin,
  Setter,
  SInt,
  UInt,
  Untyped,
  VecSignal,
  WritableBool,
  WritableEnum,
  WritableSInt,
  WritableUInt,
} from '../signals/interfaces.js';
import type { IsWide } from './widths.js';

/**
 * Keys a property that exists for the type checker only: how a type's signals look from each side. These are looked up
 * by index, not by conditional types, because only that keeps working inside a generic generator.
 */
export declare const VIEWS: unique symbol;

interface Views<Read, Write, From, Forward = Write, Backward = Read> {
  readonly read: Read;
  readonly write: Write;
  /** What `set` accepts. */
  readonly source: From;
  /** As a port, seen inside its module. */
  readonly forward: Forward;
  /** As a port, seen on an instance. */
  readonly backward: Backward;
}

/** Any hardware type, interfaces with fields in both directions included. */
export interface Type {
  readonly kind: AnyType['kind'];
  /** Bits in all. */
  readonly width: number;
  readonly [VIEWS]: Views<AnySignal, AnySignal, unknown>;
}

/** A type that a register, a memory or a stream can carry. Generic generators take `T extends DataType`. */
export interface DataType extends Type {
  readonly [VIEWS]: Views<AnySignal, AnyTarget, unknown>;
  /** A constant of this type. */
  of(value: unknown): AnySignal;
}

/** A readable signal of type `T`. */
export type Signal<T extends Type = Type> = T[typeof VIEWS]['read'];
/** A signal of type `T` that can be set. */
export type Writable<T extends Type> = T[typeof VIEWS]['write'];
/** What a signal of type `T` can be set to. */
export type Source<T extends Type> = T[typeof VIEWS]['source'];
export type Forward<T extends Type> = T[typeof VIEWS]['forward'];
export type Backward<T extends Type> = T[typeof VIEWS]['backward'];

export interface BoolType {
  readonly kind: 'bool';
  readonly width: number;
  readonly [VIEWS]: Views<Bool, WritableBool, BoolLike | Untyped<number | bigint>>;
  of(value: boolean): Bool;
}

export interface UIntType<W extends number = number> {
  readonly kind: 'uint';
  readonly width: number;
  readonly [VIEWS]: Views<UInt<W>, WritableUInt<W>, UInt<W> | number | bigint | Untyped<number | bigint>>;
  of(value: number | bigint): UInt<W>;
}

export interface SIntType<W extends number = number> {
  readonly kind: 'sint';
  readonly width: number;
  readonly [VIEWS]: Views<SInt<W>, WritableSInt<W>, SInt<W> | number | bigint | Untyped<number | bigint>>;
  of(value: number | bigint): SInt<W>;
}

export interface EnumType<S extends string = string> {
  readonly kind: 'enum';
  readonly width: number;
  readonly states: readonly S[];
  readonly [VIEWS]: Views<Enum<S>, WritableEnum<S>, Enum<S> | S | Untyped<S>>;
  of(value: S): Enum<S>;
}

export type Fields = Readonly<Record<string, Type>>;

type FieldSources<F extends Fields> = { readonly [K in keyof F]: Source<F[K]> };

/** A field called `set` hides the method. */
type BundleSetter<F extends Fields> = 'set' extends keyof F ? unknown : Setter<FieldSources<F>>;

export interface BundleType<F extends Fields = Fields> {
  readonly kind: 'bundle';
  readonly width: number;
  readonly fields: F;
  readonly [VIEWS]: Views<
    { readonly [K in keyof F]: Signal<F[K]> } & BundleSignal<F>,
    { readonly [K in keyof F]: Writable<F[K]> } & BundleSignal<F> & BundleSetter<F>,
    FieldSources<F>,
    { readonly [K in keyof F]: Forward<F[K]> } & BundleSignal<F> & BundleSetter<F>,
    { readonly [K in keyof F]: Backward<F[K]> } & BundleSignal<F>
  >;
  /** A signal made of these fields, which may be constants or signals. */
  of(fields: FieldSources<F>): Signal<this>;
}

type ElementSources<T extends Type> = VecSignal<T, Signal<T>> | readonly Source<T>[];

export interface VecType<T extends Type = Type> {
  readonly kind: 'vec';
  readonly width: number;
  readonly element: T;
  readonly length: number;
  readonly [VIEWS]: Views<
    VecSignal<T, Signal<T>>,
    VecSignal<T, Writable<T>> & Setter<ElementSources<T>>,
    ElementSources<T>,
    VecSignal<T, Forward<T>> & Setter<ElementSources<T>>,
    VecSignal<T, Backward<T>>
  >;
  /** A signal made of these elements, which may be constants or signals. */
  of(elements: readonly Source<T>[]): VecSignal<T, Signal<T>>;
}

/** What `Pins` has chosen. */
export interface PinNaming {
  readonly name?: string;
  /** For each scalar of the type. */
  readonly parts: readonly (string | undefined)[];
}

/** A type wrapped in `Input`, `Output`, `Flipped`, `Async` or `Pins`. */
export interface OrientedType<T extends Type = Type, Flip extends boolean = boolean> {
  readonly kind: 'oriented';
  readonly width: number;
  readonly inner: T;
  readonly flipped: Flip;
  readonly async: boolean;
  readonly pins?: PinNaming;
  readonly [VIEWS]: Views<
    Signal<T>,
    Writable<T>,
    Source<T>,
    Flip extends true ? Backward<T> : Forward<T>,
    Flip extends true ? Forward<T> : Backward<T>
  >;
}

export type ScalarType = BoolType | UIntType | SIntType | EnumType;

export interface InOutType<T extends DataType = DataType> {
  readonly kind: 'inout';
  readonly width: number;
  readonly inner: T;
  readonly pull?: Pull;
  readonly [VIEWS]: Views<Pin<T>, Pin<T>, never>;
}

export type AnyType = ScalarType | BundleType | VecType | OrientedType | InOutType;

/** A JavaScript value of type `T`: integers are numbers up to 53 bits, and BigInts above. */
export type Value<T> = T extends BoolType
  ? boolean
  : T extends UIntType<infer W> | SIntType<infer W>
    ? IsWide<W> extends true
      ? bigint
      : number
    : T extends { readonly kind: 'enum'; readonly states: readonly (infer S)[] }
      ? S
      : T extends { readonly kind: 'bundle'; readonly fields: infer F }
        ? { -readonly [K in keyof F]: Value<F[K]> }
        : T extends { readonly kind: 'vec'; readonly element: infer E }
          ? Value<E>[]
          : T extends { readonly inner: infer I }
            ? Value<I>
            : unknown;
