import { fail } from '../diagnostics/report.js';
import type { ModuleBuilder } from '../elaborate/builder.js';
import type { NetId } from '../netlist/cells.js';
import { DESCRIBE } from '../support/describe.js';
import { type BareType, leavesOf, typeName } from '../types/layout.js';
import { TYPE } from './interfaces.js';

/** New bits for a part of a scalar. */
export interface Write {
  readonly low: number;
  readonly value: NetId;
  /** The write happens only while this is high. */
  readonly guard?: NetId;
  /** Only the bits that are high here are written. */
  readonly mask?: NetId;
}

/** Where a `set` goes or, for a port that is driven from elsewhere, the sentence that says why it cannot. */
export type Place = ((write: Write) => void) | string;

export interface NetLeaf {
  readonly owner: ModuleBuilder;
  readonly net: NetId;
  readonly place?: Place;
}

/** A constant belongs to no module, so it can be made anywhere. */
export interface ConstantLeaf {
  readonly owner?: undefined;
  readonly place?: undefined;
  readonly value: bigint;
}

export type Leaf = NetLeaf | ConstantLeaf;

const INSPECT = Symbol.for('nodejs.util.inspect.custom');

export const LEAVES = Symbol('leaves');

/** A signal at run time. Users see it through the interfaces in `interfaces.ts`. */
export class SignalObject<T extends BareType = BareType> {
  readonly [TYPE]: T;
  readonly [LEAVES]: readonly Leaf[];

  constructor(type: T, leaves: readonly Leaf[]) {
    this[TYPE] = type;
    this[LEAVES] = leaves;
  }

  [Symbol.toPrimitive](hint: string): string {
    if (hint === 'string') return nameOf(this) ?? typeName(this[TYPE]);
    return fail(
      'javascript-operator',
      `A JavaScript operator was used on ${this[DESCRIBE]()}, which has no value while the circuit is built.`,
      'Use a method: add, sub, mul, div, and, or, xor, not, shl, shr, eq, ne, lt, le, gt or ge.',
    );
  }

  [DESCRIBE](): string {
    const name = nameOf(this);
    return name === undefined ? `a ${typeName(this[TYPE])} signal` : `the ${typeName(this[TYPE])} signal '${name}'`;
  }

  [INSPECT](): string {
    return `[${typeName(this[TYPE])} ${nameOf(this) ?? 'signal'}]`;
  }
}

// A lookup gets here only when nothing else has the key, so `signal[3]` is an error and never `undefined`.
Object.setPrototypeOf(
  SignalObject.prototype,
  new Proxy<object>(
    {},
    {
      get(target, key, signal: SignalObject): unknown {
        if (typeof key !== 'string' || !/^-?\d/.test(key)) return Reflect.get(target, key, signal);
        const type = signal[TYPE];
        if (type.kind === 'vec') fail('out-of-range', `Index ${key} is outside ${signal[DESCRIBE]()}.`);
        return fail(
          'javascript-operator',
          `[${key}] does not select a part of ${signal[DESCRIBE]()}.`,
          `Use .bit(${key}).`,
        );
      },
    },
  ),
);

export function nameOf(signal: SignalObject): string | undefined {
  const leaf = signal[LEAVES].at(0);
  const name = leaf?.owner?.labelOf(leaf.net);
  if (name === undefined) return undefined;
  const suffix = ['', ...leavesOf(signal[TYPE])[0].path].join('_');
  return name.replaceAll('.', '_').endsWith(suffix) ? name.slice(0, name.length - suffix.length) : name;
}

/** Adds a port or field that cannot be replaced by mistake. */
export function defineMember(object: object, key: string, value: unknown): void {
  Object.defineProperty(object, key, {
    enumerable: true,
    get: () => value,
    set: () => fail('javascript-operator', `'${key}' cannot be assigned with =.`, 'Drive it with .set(value).'),
  });
}
