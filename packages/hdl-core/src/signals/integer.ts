import { fail } from '../diagnostics/report.js';
import { begin, type ModuleBuilder } from '../elaborate/builder.js';
import type { NetId, UnaryOperator } from '../netlist/cells.js';
import { DESCRIBE, describeValue } from '../support/describe.js';
import { grouped, LIMITS } from '../support/limits.js';
import { maskOf, range } from '../support/math.js';
import { checkInteger } from '../support/options.js';
import { Bool, checkWidth, SInt, UInt } from '../types/constructors.js';
import type { ScalarType, SIntType, UIntType } from '../types/type.js';
import { placeAt, placeAtNet } from './assign.js';
import { isPoisoned, isSignal, netsAs, netsOf } from './coerce.js';
import { TYPE } from './interfaces.js';
import { indexOf } from './operands.js';
import { BitsObject } from './scalars.js';
import { LEAVES, type SignalObject } from './signal.js';
import { result } from './wrap.js';

/** A `UInt` or `SInt` signal. `interfaces.ts` documents the methods. */
export class IntegerObject extends BitsObject<UIntType | SIntType> {
  get width(): number {
    return this[TYPE].width;
  }

  private get signed(): boolean {
    return this[TYPE].kind === 'sint';
  }

  add(other: unknown): SignalObject {
    return this.apply('add', other);
  }

  sub(other: unknown): SignalObject {
    return this.apply('sub', other);
  }

  neg(): SignalObject {
    return this.derive(this[TYPE], (builder, net) => builder.binary('sub', builder.zeros(this.width), net));
  }

  div(other: unknown): SignalObject {
    return this.apply(this.signed ? 'signedDiv' : 'div', other);
  }

  rem(other: unknown): SignalObject {
    return this.apply(this.signed ? 'signedRem' : 'rem', other);
  }

  addWide(other: unknown): SignalObject {
    return this.grow('add', other);
  }

  subWide(other: unknown): SignalObject {
    return this.grow('sub', other);
  }

  mul(other: unknown): SignalObject {
    return this.grow('mul', other);
  }

  shl(count: unknown): SignalObject {
    return this.derive(this[TYPE], (builder, net) =>
      builder.binary('shl', net, indexOf(builder, 'A shift count', count)),
    );
  }

  shr(count: unknown): SignalObject {
    const operator = this.signed ? 'signedShr' : 'shr';
    return this.derive(this[TYPE], (builder, net) =>
      builder.binary(operator, net, indexOf(builder, 'A shift count', count)),
    );
  }

  shlWide(count: unknown): SignalObject {
    const builder = begin();
    const by = indexOf(builder, 'A shift count', count);
    const width = BigInt(this.width) + (builder.constantOf(by) ?? maskOf(builder.widthOf(by)));
    if (width > LIMITS.width) {
      const message = `This shift would give ${grouped(width)} bits; the limit is ${grouped(LIMITS.width)}.`;
      fail('limit', message, 'Narrow the count with .resize(), or keep the width with .shl().');
    }
    const wide = builder.resize(netsOf(builder, this)[0], Number(width), this.signed);
    return result(builder, this.sized(Number(width)), [builder.binary('shl', wide, by)]);
  }

  rotateLeft(count: number): SignalObject {
    return this.rotateRight(this.width - (checkInteger('A rotation', count) % Math.max(1, this.width)));
  }

  rotateRight(count: number): SignalObject {
    const by = checkInteger('A rotation', count) % Math.max(1, this.width);
    return this.derive(this[TYPE], (builder, net) =>
      builder.concat([builder.slice(net, by, this.width - by), builder.slice(net, 0, by)]),
    );
  }

  lt(other: unknown): SignalObject {
    return this.combine(Bool, other, (builder, a, b) => this.less(builder, a, b));
  }

  le(other: unknown): SignalObject {
    return this.combine(Bool, other, (builder, a, b) => builder.not(this.less(builder, b, a)));
  }

  gt(other: unknown): SignalObject {
    return this.combine(Bool, other, (builder, a, b) => this.less(builder, b, a));
  }

  ge(other: unknown): SignalObject {
    return this.combine(Bool, other, (builder, a, b) => builder.not(this.less(builder, a, b)));
  }

  matches(pattern: unknown): SignalObject {
    return this.derive(Bool, (builder, net) => {
      const digits = typeof pattern === 'string' ? pattern.replace(/[_ ]/g, '') : 'x';
      if (digits.length !== this.width || /[^01?]/.test(digits)) {
        return this.refuse(
          builder,
          'bad-value',
          `${describeValue(pattern)} is not ${this.width} characters of 0, 1 and ?.`,
          1,
        );
      }
      const bitsOf = (text: string): NetId => builder.constant(this.width, BigInt(`0b0${text}`));
      const cared = builder.and(net, bitsOf(digits.replaceAll('0', '1').replaceAll('?', '0')));
      return builder.binary('eq', cared, bitsOf(digits.replaceAll('?', '0')));
    });
  }

  andReduce(): SignalObject {
    return this.reduce('andReduce');
  }

  orReduce(): SignalObject {
    return this.reduce('orReduce');
  }

  xorReduce(): SignalObject {
    return this.reduce('xorReduce');
  }

  bit(index: unknown): SignalObject {
    return this.part(begin(), Bool, index);
  }

  msb(): SignalObject {
    return this.bit(Math.max(0, this.width - 1));
  }

  bits(): SignalObject[] {
    const builder = begin();
    return range(this.width).map((index) => this.part(builder, Bool, index));
  }

  slice(high: number, low: number): SignalObject {
    const builder = begin();
    if (Number.isSafeInteger(high) && Number.isSafeInteger(low) && high >= low - 1) {
      return this.part(builder, UInt(high - low + 1), low);
    }
    const message = `slice takes two whole numbers, the high bit first, not ${describeValue(high)} and ${describeValue(low)}.`;
    builder.report(
      'bad-value',
      message,
      isSignal(high) || isSignal(low) ? 'For a variable position use .sliceAt(low, width).' : undefined,
    );
    return result(builder, this[TYPE], [builder.poison(this.width)], [() => undefined]);
  }

  sliceAt(low: unknown, width: number): SignalObject {
    return this.part(begin(), UInt(width), low);
  }

  reverse(): SignalObject {
    return this.derive(UInt(this.width), (builder, net) =>
      builder.concat(range(this.width).map((index) => builder.slice(net, this.width - 1 - index, 1))),
    );
  }

  resize(width: number): SignalObject {
    return this.derive(this.sized(width), (builder, net) => builder.resize(net, width, this.signed));
  }

  asSInt(): SignalObject {
    return this.derive(SInt(this.width), (_, net) => net);
  }

  asBool(): SignalObject {
    return this.derive(Bool, (builder, net) =>
      this.width === 1
        ? net
        : this.refuse(builder, 'width-mismatch', `asBool needs one bit, not ${this[DESCRIBE]()}.`, 1),
    );
  }

  private sized(width: number): ScalarType {
    return this.signed ? SInt(width) : UInt(width);
  }

  private less(builder: ModuleBuilder, a: NetId, b: NetId): NetId {
    return builder.binary(this.signed ? 'signedLt' : 'lt', a, b);
  }

  private reduce(operator: UnaryOperator): SignalObject {
    return this.derive(Bool, (builder, net) => builder.unary(operator, net));
  }

  private refuse(builder: ModuleBuilder, rule: string, message: string, width: number): NetId {
    if (!isPoisoned(this)) builder.report(rule, message);
    return builder.poison(width);
  }

  /** The operands may differ in width. A plain number takes this signal's type. */
  private grow(operator: 'add' | 'sub' | 'mul', other: unknown): SignalObject {
    const builder = begin();
    const otherWidth = isSignal(other) ? other[TYPE].width : this.width;
    const width = checkWidth(
      'The result',
      operator === 'mul' ? this.width + otherWidth : Math.max(this.width, otherWidth) + 1,
    );
    const [a, b] = [netsOf(builder, this)[0], netsAs(builder, this.sized(otherWidth), other, this)[0]];
    const net = builder.binary(operator, builder.resize(a, width, this.signed), builder.resize(b, width, this.signed));
    return result(builder, this.sized(width), [net]);
  }

  private part(builder: ModuleBuilder, type: ScalarType, position: unknown): SignalObject {
    const { width } = type;
    const [net] = netsOf(builder, this);
    const { place } = this[LEAVES][0];
    const low = indexOf(builder, 'A bit position', position);
    if (isSignal(position) || builder.isPoisoned(low)) {
      const shifted = builder.resize(builder.binary('shr', net, low), width);
      return result(builder, type, [shifted], [placeAtNet(builder, place, low, this.width)]);
    }
    const first = Number(position);
    if (first + width <= this.width)
      return result(builder, type, [builder.slice(net, first, width)], [placeAt(place, first)]);
    const bits = width === 1 ? `Bit ${first} is` : `Bits ${first + width - 1} to ${first} are`;
    const poison = this.refuse(builder, 'out-of-range', `${bits} outside ${this[DESCRIBE]()}.`, width);
    return result(
      builder,
      type,
      [poison],
      [typeof place === 'function' ? () => place({ low: 0, value: builder.poison(this.width) }) : place],
    );
  }
}
