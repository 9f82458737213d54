import type { Module, Ports, Value } from '@plesio/hdl-core';

/** Keys what a port or a group of ports knows about its simulation. It is a symbol so that no port name is taken. */
export const HOME = Symbol('home');

/** A group of ports, or any port in one: it stands for that clock domain. */
export interface InDomain {
  readonly [HOME]: unknown;
}

/** Integers may be numbers or BigInts. */
type Loose<V> = V extends number | bigint
  ? number | bigint
  : V extends object
    ? { readonly [K in keyof V]: Loose<V[K]> }
    : V;
type Big<V> = V extends object ? { [K in keyof V]: Big<V[K]> } : bigint;

export interface OutputPort<V> extends InDomain {
  /** The settled value. An integer of more than 53 bits is refused. */
  get(): Exclude<V, bigint>;
  /** The settled value, with a BigInt for each scalar. */
  getBig(): Big<V>;
  /** The value just before the instant at which this task woke: what a register clocked then has seen. */
  sampled(): V;
  /** Throws unless the settled value is this one. */
  expect(value: Loose<V>): void;
}

export interface InputPort<V> extends OutputPort<V> {
  set(value: Loose<V>): void;
}

export interface PinPort<V> extends OutputPort<V> {
  drive(value: Loose<V>): void;
  release(): void;
}

type Accessors<T, Settable> = Settable extends true ? InputPort<Value<T>> : OutputPort<Value<T>>;

/** A port of type `T` as the testbench sees it. A field hides a method of the same name. */
export type PortOf<T, Settable = false> = T extends { kind: 'oriented'; inner: infer Inner; flipped: infer Flip }
  ? PortOf<Inner, Flip extends true ? (Settable extends true ? false : true) : Settable>
  : T extends { kind: 'optional'; inner: infer Inner; present: infer Present }
    ? Present extends true
      ? PortOf<Inner>
      : undefined
    : T extends { kind: 'inout' }
      ? PinPort<Value<T>>
      : T extends { kind: 'bundle'; fields: infer F }
        ? { readonly [K in keyof F]: PortOf<F[K], Settable> } & Omit<Accessors<T, Settable>, keyof F>
        : T extends { kind: 'vec'; element: infer E }
          ? readonly PortOf<E, Settable>[] & Accessors<T, Settable>
          : Accessors<T, Settable>;

type PortsOf<P extends Ports> = {
  readonly [K in keyof P]: P[K] extends { kind: 'domain'; ports: infer F }
    ? { readonly [Name in keyof F]: PortOf<F[Name]> } & InDomain
    : PortOf<P[K]>;
};

/** The ports of a design under test. */
export type Dut<M extends Module> = PortsOf<M['ports']>;
