// The ports of a module as they look from outside its wrapper: the same, with a channel for each stream.
import {
  Bundle,
  type BundleType,
  type DataType,
  Flipped,
  type OrientedType,
  Output,
  type Ports,
  range,
  type Type,
  Vec,
  type VecType,
} from '@plesio/hdl-core';
import { FourPhaseChannel, type FourPhaseChannelType } from './channels.js';

type AsType<T> = T extends Type ? T : never;

type Wrapped<T> = T extends { kind: 'oriented'; inner: infer Inner; flipped: infer Flip extends boolean }
  ? OrientedType<AsType<Wrapped<Inner>>, Flip>
  : T extends { kind: 'bundle'; fields: infer F }
    ? F extends { valid: unknown; ready: { flipped: true }; data: { inner: infer Data extends DataType } }
      ? FourPhaseChannelType<Data>
      : BundleType<{ [K in keyof F]: AsType<Wrapped<F[K]>> }>
    : T extends { kind: 'vec'; element: infer Element }
      ? VecType<AsType<Wrapped<Element>>>
      : T;

type Present<Port> = Port extends { kind: 'optional'; inner: infer Inner } ? Inner : Port;

/** `Kept` names the ports whose streams stay streams. */
export type WrappedPorts<P, Kept> = BundleType<{
  [K in keyof P as P[K] extends { present: false } ? never : K]: P[K] extends { kind: 'domain'; ports: infer F }
    ? AsType<WrappedPorts<F, Kept>>
    : AsType<K extends Kept ? Present<P[K]> : Wrapped<Present<P[K]>>>;
}>;

/** A piece of the ports that is joined as one. `port` is the name of the port that it lies in. */
export type Piece = { readonly path: readonly string[]; readonly port: string } & (
  | { readonly kind: 'synchronous' | 'async' }
  | { readonly kind: 'stream'; readonly isInput: boolean; readonly type: DataType }
);

const isOriented = (type: Type | undefined): type is OrientedType => type?.kind === 'oriented';
const isBundle = (type: Type): type is BundleType => type.kind === 'bundle';
const isVec = (type: Type): type is VecType => type.kind === 'vec';

function payloadIn({ fields }: BundleType): DataType | undefined {
  const { valid, ready, data, ...others } = fields as Partial<Record<string, Type>>;
  if (!isOriented(valid) || !isOriented(ready) || !isOriented(data) || Object.keys(others).length > 0) return undefined;
  const isHandshake = valid.inner.kind === 'bool' && ready.inner.kind === 'bool';
  return isHandshake && !valid.flipped && ready.flipped && !data.flipped ? (data.inner as DataType) : undefined;
}

/** `keeps` says whether the streams of a port stay streams. */
export function wrapPorts(ports: Ports, keeps: (port: string) => boolean): { type: BundleType; pieces: Piece[] } {
  const pieces: Piece[] = [];

  function wrap(type: Type, port: string, path: readonly string[], isInput: boolean): Type {
    const wrapMember = (member: Type, key: string): Type => wrap(member, port, [...path, key], isInput);
    if (isOriented(type) && !type.async) {
      const inner = wrap(type.inner, port, path, isInput !== type.flipped);
      return inner === type.inner ? type : type.flipped ? Flipped(inner) : Output(inner);
    }
    if (isVec(type)) {
      const [element = type.element] = range(type.length).map((index) => wrapMember(type.element, String(index)));
      return element === type.element ? type : Vec(element, type.length);
    }
    if (!isBundle(type)) {
      pieces.push({ path, port, kind: isOriented(type) ? 'async' : 'synchronous' });
      return type;
    }
    const payload = keeps(port) ? undefined : payloadIn(type);
    if (payload) {
      pieces.push({ path, port, kind: 'stream', isInput, type: payload });
      return FourPhaseChannel(payload);
    }
    const fields = Object.entries(type.fields).map(([key, field]) => [key, wrapMember(field, key)] as const);
    return fields.every(([key, field]) => field === type.fields[key]) ? type : Bundle(Object.fromEntries(fields));
  }

  function wrapGroup(group: Ports, path: readonly string[]): BundleType {
    const fields = Object.entries(group).flatMap(([key, port]): [string, Type][] => {
      if (port.kind === 'domain') return [[key, wrapGroup(port.ports, [key])]];
      if (port.kind === 'optional' && !port.present) return [];
      return [[key, wrap(port.kind === 'optional' ? port.inner : port, key, [...path, key], false)]];
    });
    return Bundle(Object.fromEntries(fields));
  }

  return { type: wrapGroup(ports, []), pieces };
}
