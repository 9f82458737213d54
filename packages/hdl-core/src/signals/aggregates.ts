import { begin } from '../elaborate/builder.js';
import { DESCRIBE } from '../support/describe.js';
import { maskOf } from '../support/math.js';
import { Bool } from '../types/constructors.js';
import { leavesOf, splitByMember, statesOf } from '../types/layout.js';
import type { BundleType, InOutType, VecType } from '../types/type.js';
import { assign, placeAmong, rename } from './assign.js';
import { isSignal, netsAs, netsOf } from './coerce.js';
import { TYPE } from './interfaces.js';
import { indexOf } from './operands.js';
import { defineMember, type Leaf, LEAVES, SignalObject } from './signal.js';
import { result, wrap } from './wrap.js';

class AggregateObject<T extends BundleType | VecType> extends SignalObject<T> {
  constructor(type: T, leaves: readonly Leaf[]) {
    super(type, leaves);
    for (const [key, member, part] of splitByMember(type, leaves)) defineMember(this, key, wrap(member, part));
  }

  set(value: unknown): void {
    assign(this, value);
  }

  named(name: unknown): SignalObject {
    return rename(this, name);
  }
}

export class BundleObject extends AggregateObject<BundleType> {}

export class VecObject extends AggregateObject<VecType> {
  readonly [index: number]: SignalObject;

  get length(): number {
    return this[TYPE].length;
  }

  *[Symbol.iterator](): Iterator<SignalObject> {
    for (let index = 0; index < this.length; index++) yield this[index];
  }

  map<R>(callback: (element: SignalObject, index: number) => R): R[] {
    return [...this].map((element, index) => callback(element, index));
  }

  forEach(callback: (element: SignalObject, index: number) => void): void {
    this.map(callback);
  }

  at(position: unknown): SignalObject {
    if (typeof position === 'number' && Object.hasOwn(this, position)) return this[position];
    const builder = begin();
    let index = indexOf(builder, 'An index', position);
    if (!isSignal(position) && !builder.isPoisoned(index)) {
      if (Number(position) < this.length) return this[Number(position)];
      builder.report('out-of-range', `Index ${Number(position)} is outside ${this[DESCRIBE]()}.`);
      index = builder.poison(1);
    }

    const { element } = this[TYPE];
    const layout = leavesOf(element);
    const nets = netsOf(builder, this);
    const codes = maskOf(builder.widthOf(index)) + 1n;
    const reachable = Array.from(
      { length: codes < this.length ? Number(codes) : this.length },
      (_, i) => i * layout.length,
    );
    const picked = layout.map(({ type }, leaf) => {
      const arms = reachable.map((first, i) => ({ matches: [BigInt(i)], value: nets[first + leaf] }));
      const last = codes <= this.length ? arms.pop() : undefined;
      return builder.case(index, arms, last?.value ?? builder.constant(type.width, 0n, statesOf(type)));
    });
    const places = layout.map((_, leaf) =>
      placeAmong(
        builder,
        reachable.map((first) => this[LEAVES][first + leaf].place),
        index,
      ),
    );
    return result(builder, element, picked, places);
  }
}

export class PinObject extends SignalObject<InOutType> {
  get value(): SignalObject {
    return wrap(this[TYPE].inner, this[LEAVES]);
  }

  named(name: unknown): SignalObject {
    return rename(this, name);
  }

  drive(value: unknown, enable: unknown = true): void {
    const builder = begin();
    builder.buses.drive(netsOf(builder, this)[0], {
      value: netsAs(builder, this[TYPE].inner, value)[0],
      enable: builder.and(builder.scopes.condition(), netsAs(builder, Bool, enable)[0]),
    });
  }
}
