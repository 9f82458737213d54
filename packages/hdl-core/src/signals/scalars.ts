import { begin, type ModuleBuilder } from '../elaborate/builder.js';
import type { BinaryOperator, NetId } from '../netlist/cells.js';
import { range } from '../support/math.js';
import { checkInteger } from '../support/options.js';
import { Bool, checkWidth, UInt } from '../types/constructors.js';
import type { BoolType, EnumType, ScalarType } from '../types/type.js';
import { netsAs, netsOf } from './coerce.js';
import { TYPE } from './interfaces.js';
import { concatenate } from './packing.js';
import { SignalObject } from './signal.js';
import { assign, rename } from './assign.js';
import { result } from './wrap.js';

export class ScalarObject<T extends ScalarType> extends SignalObject<T> {
  set(value: unknown): void {
    assign(this, value);
  }

  named(name: unknown): SignalObject {
    return rename(this, name);
  }

  eq(other: unknown): SignalObject {
    return this.combine(Bool, other, (builder, a, b) => builder.binary('eq', a, b));
  }

  ne(other: unknown): SignalObject {
    return this.combine(Bool, other, (builder, a, b) => builder.not(builder.binary('eq', a, b)));
  }

  asUInt(): SignalObject {
    return this.derive(UInt(this[TYPE].width), (_, net) => net);
  }

  protected derive(type: ScalarType, make: (builder: ModuleBuilder, net: NetId) => NetId): SignalObject {
    const builder = begin();
    return result(builder, type, [make(builder, netsOf(builder, this)[0])]);
  }

  /** An operation with a second operand of this signal's type. */
  protected combine(
    type: ScalarType,
    other: unknown,
    make: (builder: ModuleBuilder, a: NetId, b: NetId) => NetId,
  ): SignalObject {
    return this.derive(type, (builder, net) => make(builder, net, netsAs(builder, this[TYPE], other, this)[0]));
  }
}

/** What booleans and integers share. */
export class BitsObject<T extends ScalarType> extends ScalarObject<T> {
  and(other: unknown): SignalObject {
    return this.apply('and', other);
  }

  or(other: unknown): SignalObject {
    return this.apply('or', other);
  }

  xor(other: unknown): SignalObject {
    return this.apply('xor', other);
  }

  not(): SignalObject {
    return this.derive(this[TYPE], (builder, net) => builder.not(net));
  }

  concat(...low: unknown[]): SignalObject {
    return concatenate([this, ...low]);
  }

  repeat(count: number): SignalObject {
    const type = UInt(checkWidth('The result', checkInteger('The count', count) * this[TYPE].width));
    return this.derive(type, (builder, net) => builder.concat(type.width === 0 ? [] : range(count).map(() => net)));
  }

  protected apply(operator: BinaryOperator, other: unknown): SignalObject {
    return this.combine(this[TYPE], other, (builder, a, b) => builder.binary(operator, a, b));
  }
}

export class BoolObject extends BitsObject<BoolType> {
  implies(other: unknown): SignalObject {
    return this.combine(Bool, other, (builder, a, b) => builder.or(builder.not(a), b));
  }

  resize(width: number): SignalObject {
    return this.derive(UInt(width), (builder, net) => builder.resize(net, width));
  }
}

export class EnumObject extends ScalarObject<EnumType> {
  is(...states: unknown[]): SignalObject {
    return this.derive(Bool, (builder, net) =>
      states
        .map((state) => builder.binary('eq', net, netsAs(builder, this[TYPE], state)[0]))
        .reduce((a, b) => builder.or(a, b), builder.zeros(1)),
    );
  }
}
