import { fail } from '../diagnostics/report.js';
import type { Pull } from '../netlist/cells.js';
import { signalOf } from '../signals/coerce.js';
import type * as Signals from '../signals/interfaces.js';
import { describeValue } from '../support/describe.js';
import { grouped, LIMITS } from '../support/limits.js';
import { log2Ceil } from '../support/math.js';
import { isIdentifier } from '../support/names.js';
import { checkChoice, checkInteger, checkOptionNames } from '../support/options.js';
import { bare, isScalar, isType, leavesOf, typeName, TypeObject } from './layout.js';
import type {
  BoolType,
  BundleType,
  DataType,
  EnumType,
  Fields,
  InOutType,
  OrientedType,
  SIntType,
  Type,
  UIntType,
  VecType,
  VIEWS,
} from './type.js';

export function makeType<T extends Type>(properties: Omit<T, typeof VIEWS | 'of'>): T {
  const type = Object.assign(new TypeObject(), properties) as unknown as T;
  return Object.freeze(Object.defineProperty(type, 'of', { value: (value: unknown) => signalOf(type, value) }));
}

export function checkType(what: string, type: unknown): asserts type is Type {
  if (isType(type)) return;
  const hint = type === UInt || type === SInt ? 'Give it a width, as in UInt(8).' : undefined;
  fail('bad-type', `${what} must be a type such as Bool or UInt(8), not ${describeValue(type)}.`, hint);
}

/** Refuses what has no single value: interfaces with two directions, and tri-state pins. */
export function checkDataType(what: string, type: unknown): asserts type is DataType {
  checkType(what, type);
  if (leavesOf(bare(type)).some((leaf) => leaf.flipped || leaf.inout)) {
    fail('bad-type', `${what} must be plain data, but ${typeName(type)} has parts that flow the other way.`);
  }
}

export function checkWidth(what: string, width: unknown): number {
  if (typeof width === 'number' && Number.isInteger(width) && width > LIMITS.width) {
    fail('limit', `${what} would be ${grouped(width)} bits; the limit is ${grouped(LIMITS.width)}.`);
  }
  return checkInteger(what, width);
}

const integerTypes = { uint: new Map<number, Type>(), sint: new Map<number, Type>() };

function integerType(kind: 'uint' | 'sint', width: number): Type {
  let type = integerTypes[kind].get(width);
  if (!type) integerTypes[kind].set(width, (type = makeType<Type>({ kind, width: checkWidth('The width', width) })));
  return type;
}

export type Bool = Signals.Bool;
export const Bool: BoolType = makeType<BoolType>({ kind: 'bool', width: 1 });

export type UInt<W extends number = number> = Signals.UInt<W>;
/** An unsigned integer. Width 0 is legal. */
export function UInt<W extends number>(width: W): UIntType<W> {
  return integerType('uint', width) as UIntType<W>;
}

export type SInt<W extends number = number> = Signals.SInt<W>;
/** A two's complement integer. */
export function SInt<W extends number>(width: W): SIntType<W> {
  return integerType('sint', width) as SIntType<W>;
}

export type Enum<S extends string = string> = Signals.Enum<S>;
/** One of some named states, coded 0, 1, 2, … */
export function Enum<const S extends string>(...states: S[]): EnumType<S>;
export function Enum<const S extends string>(states: readonly S[]): EnumType<S>;
export function Enum(...given: unknown[]): EnumType {
  const states = given.flat();
  if (states.length === 0) fail('bad-type', 'An Enum needs at least one state.');
  const names = new Set<string>();
  for (const state of states) {
    if (typeof state !== 'string' || state === '')
      fail('bad-type', `A state must be a name, not ${describeValue(state)}.`);
    if (names.has(state)) fail('bad-type', `The state '${state}' is listed twice.`);
    names.add(state);
  }
  return makeType<EnumType>({
    kind: 'enum',
    width: Math.max(1, log2Ceil(names.size)),
    states: Object.freeze([...names]),
  });
}

/** The entries of an object of ports or fields, whose order and names carry meaning. */
export function namedEntries(what: string, object: unknown): [string, unknown][] {
  const isObject = typeof object === 'object' && object !== null;
  // In an object literal, `__proto__: Bool` sets the prototype and makes no entry.
  if (isObject && (Object.hasOwn(object, '__proto__') || isType(Object.getPrototypeOf(object)))) {
    fail('bad-name', `'__proto__' cannot name a ${what}.`);
  }
  if (!isObject || Array.isArray(object) || isType(object)) {
    fail('bad-type', `The ${what}s must be given as an object, not ${describeValue(object)}.`);
  }
  const entries = Object.entries(object);
  for (const [key] of entries) {
    if (/^\d+$/.test(key))
      fail('bad-name', `'${key}' cannot name a ${what}: JavaScript reorders such keys.`, 'Use a Vec.');
    if (!isIdentifier(key)) {
      fail(
        'bad-name',
        `'${key}' cannot name a ${what} in Verilog.`,
        'Use ASCII letters, digits and _, and start with a letter.',
      );
    }
  }
  return entries;
}

function checkLeafCount(count: number): void {
  if (count <= LIMITS.leaves) return;
  fail(
    'limit',
    `This type would have ${grouped(count)} parts; the limit is ${grouped(LIMITS.leaves)}.`,
    'Use a Memory.',
  );
}

/** Named fields. The first lies in the lowest bits. */
export function Bundle<F extends Fields>(fields: F): BundleType<F> {
  let [width, leaves] = [0, 0];
  for (const [key, field] of namedEntries('field', fields)) {
    checkType(`The field '${key}'`, field);
    width += field.width;
    leaves += leavesOf(field).length;
  }
  checkLeafCount(leaves);
  return makeType<BundleType<F>>({ kind: 'bundle', width, fields: Object.freeze({ ...fields }) });
}

/** A fixed number of elements. The arguments may come in either order. */
export function Vec<T extends Type>(element: T, length: number): VecType<T>;
export function Vec<T extends Type>(length: number, element: T): VecType<T>;
export function Vec(first: unknown, second: unknown): VecType {
  const [element, count] = typeof first === 'number' ? [second, first] : [first, second];
  checkType('The element of a Vec', element);
  const length = checkInteger('The length of a Vec', count);
  checkLeafCount(length * Math.max(1, leavesOf(element).length));
  return makeType<VecType>({ kind: 'vec', width: element.width * length, element, length });
}

function orient<T extends Type, Flip extends boolean>(inner: T, flipped: Flip, async = false): OrientedType<T, Flip> {
  checkType('A port', inner);
  return makeType<OrientedType<T, Flip>>({ kind: 'oriented', width: inner.width, inner, flipped, async });
}

export const Output = <T extends Type>(type: T): OrientedType<T, false> => orient(type, false);

export const Input = <T extends Type>(type: T): OrientedType<T, true> => orient(type, true);

/** The other end of an interface: every direction is reversed. */
export const Flipped = <T extends Type>(type: T): OrientedType<T, true> => orient(type, true);

/** Pins that belong to no clock domain. */
export function Async<T extends Type>(port: T): OrientedType<T, false>;
export function Async<F extends Fields>(ports: F): OrientedType<BundleType<F>, false>;
export function Async(ports: Type | Fields): OrientedType {
  return orient(isType(ports) ? ports : Bundle(ports), false, true);
}

/** A tri-state pin. `pull` gives its level when nothing drives it. */
export function InOut<T extends DataType>(type: T, options: { pull?: Pull } = {}): InOutType<T> {
  checkType('A tri-state net', type);
  if (!isScalar(bare(type)))
    fail('bad-type', `A tri-state net cannot be a ${typeName(type)}.`, 'Put InOut around each part.');
  checkOptionNames('A tri-state net', options, ['pull']);
  const pull = options.pull === undefined ? undefined : checkChoice('pull', options.pull, ['up', 'down']);
  return makeType<InOutType<T>>({ kind: 'inout', width: type.width, inner: type, pull });
}

export type StreamType<T extends DataType = DataType> = BundleType<{
  valid: OrientedType<BoolType, false>;
  ready: OrientedType<BoolType, true>;
  data: OrientedType<T, false>;
}>;

/** Words that move when `valid` and `ready` are both high. As a port it is a source; `Flipped` makes it a sink. */
export function Stream<T extends DataType>(data: T): StreamType<T> {
  checkDataType('The data of a Stream', data);
  return Bundle({ valid: Output(Bool), ready: Input(Bool), data: Output(data) });
}
