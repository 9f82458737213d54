import type { Type } from '@plesio/hdl-core';
import {
  assemble,
  bare,
  decodeScalar,
  encode,
  integerOf,
  leavesOf,
  type ModuleDefinition,
  type PortLeaf,
  portLeavesOf,
  rangeOf,
  type ScalarType,
  splitByMember,
  ValueError,
  WIDEST_NUMBER,
} from '@plesio/hdl-core/internal';
import { inspect } from 'node:util';
import { HOME } from './dut-types.js';
import { TestbenchError } from './errors.js';
import type { Compiled, Moment, PortHandle, Run } from './run.js';
import type { Sim } from './sim.js';

/** What a port or a group knows about where it is. */
export interface Home {
  readonly sim: Sim;
  readonly run: Run;
  /** Asynchronous pins have none. */
  readonly domain: number | undefined;
  readonly name: string;
  readonly type?: Type;
  readonly scalars?: readonly { readonly handle: PortHandle | undefined }[];
}

/** One scalar of a port. One of no bits has no handle. */
interface Scalar {
  readonly name: string;
  readonly type: ScalarType;
  readonly handle: PortHandle | undefined;
  /** The numbers that can be written without a BigInt on the way. */
  readonly min: number;
  readonly max: number;
}

/** The layout of a port, which all runs of a design share. */
interface Shape {
  readonly name: string;
  readonly type: Type;
  readonly domain: number | undefined;
  readonly scalars: readonly Scalar[];
  readonly members: readonly (readonly [key: string, shape: Shape])[];
}

const bitsOf = ({ handle }: Scalar, run: Run, when: Moment): bigint => (handle ? run.read(handle, when) : 0n);

function decode(scalar: Scalar, run: Run, when: Moment): unknown {
  const { type, handle } = scalar;
  if (!handle || type.width > 32 || type.kind === 'enum') return decodeScalar(type, bitsOf(scalar, run, when));
  const bits = run.readSmall(handle, when);
  if (type.kind === 'bool') return bits === 1;
  return type.kind === 'sint' ? (bits << (32 - type.width)) >> (32 - type.width) : bits;
}

const SHAPE = Symbol('shape');

/** A port of any type. `dut-types.ts` documents the methods. */
class PortObject {
  readonly [HOME]: Home;
  readonly [SHAPE]: Shape;

  constructor(shape: Shape, sim: Sim, run: Run) {
    this[HOME] = { sim, run, domain: shape.domain, name: shape.name, type: shape.type, scalars: shape.scalars };
    this[SHAPE] = shape;
  }

  get(): unknown {
    const { run } = this[HOME];
    return collect(this[SHAPE], (scalar) => {
      if (scalar.type.width <= WIDEST_NUMBER) return decode(scalar, run, 'settled');
      throw new TestbenchError(
        `'${scalar.name}' has ${scalar.type.width} bits, and a number holds only ${WIDEST_NUMBER}. Use getBig().`,
      );
    });
  }

  getBig(): unknown {
    const { run } = this[HOME];
    return collect(this[SHAPE], (scalar) => integerOf(scalar.type, bitsOf(scalar, run, 'settled')));
  }

  sampled(): unknown {
    const { run } = this[HOME];
    return collect(this[SHAPE], (scalar) => decode(scalar, run, 'sampled'));
  }

  expect(value: unknown): void {
    const { run } = this[HOME];
    const shape = this[SHAPE];
    const expected = encodeFor(shape, value);
    if (shape.scalars.every((scalar, index) => bitsOf(scalar, run, 'settled') === expected[index])) return;
    const actual = collect(shape, (scalar) => decode(scalar, run, 'settled'));
    throw new TestbenchError(`Expected '${shape.name}' to be ${inspect(value)}, but it is ${inspect(actual)}.`);
  }

  set(value: unknown): void {
    write(this[SHAPE], this[HOME].run, value, 'input');
  }

  drive(value: unknown): void {
    write(this[SHAPE], this[HOME].run, value, 'inout');
  }

  release(): void {
    const { run } = this[HOME];
    for (const scalar of this[SHAPE].scalars) {
      checkDirection(scalar, 'inout');
      if (scalar.handle) run.release(scalar.handle);
    }
    run.written();
  }
}

function collect({ type, scalars, members }: Shape, read: (scalar: Scalar) => unknown): unknown {
  return members.length === 0 && scalars.length === 1 ? read(scalars[0]) : assemble(type, scalars.map(read));
}

function encodeFor({ type, name }: Shape, value: unknown): bigint[] {
  try {
    return encode(type, value);
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
    throw new TestbenchError(`Bad value for '${name}': ${error.message}${error.hint ? ` ${error.hint}` : ''}`);
  }
}

function checkDirection({ name, handle }: Scalar, wanted: 'input' | 'inout'): void {
  const direction = handle?.port.direction ?? wanted;
  if (direction === wanted) return;
  if (direction === 'output')
    throw new TestbenchError(`'${name}' is driven by the design, so the testbench cannot drive it.`);
  throw new TestbenchError(
    direction === 'input'
      ? `'${name}' is an input: use set().`
      : `'${name}' is a tri-state pin: use drive() and release().`,
  );
}

function write(shape: Shape, run: Run, value: unknown, direction: 'input' | 'inout'): void {
  const { scalars } = shape;
  for (const scalar of scalars) checkDirection(scalar, direction);

  const only = shape.members.length === 0 ? scalars.at(0) : undefined;
  const small = typeof value === 'boolean' && only?.type.kind === 'bool' ? Number(value) : value;
  if (only?.handle && typeof small === 'number' && small >= only.min && small <= only.max && Number.isInteger(small)) {
    run.write(only.handle, small < 0 ? small + 2 ** only.type.width : small);
  } else {
    encodeFor(shape, value).forEach((bits, index) => {
      const { handle } = scalars[index];
      if (handle) run.write(handle, bits);
    });
  }
  run.written();
}

function shapeOf(
  program: Compiled,
  type: Type,
  path: readonly string[],
  leaves: readonly PortLeaf[],
  domain: number | undefined,
): Shape {
  const members = splitByMember(bare(type), leaves).map(
    ([key, member, part]) => [key, shapeOf(program, member, [...path, key], part, domain)] as const,
  );
  const scalarOf = (leaf: PortLeaf): Scalar => {
    const { type: scalar } = leaf.info;
    const [min, max] = scalar.width <= 32 && scalar.kind !== 'enum' ? rangeOf(scalar).map(Number) : [1, 0];
    const handle = scalar.width === 0 ? undefined : program.ports.get(leaf.name);
    return { name: leaf.path.join('.'), type: scalar, handle, min, max };
  };
  const scalars = members.length > 0 ? members.flatMap(([, member]) => member.scalars) : leaves.map(scalarOf);
  return {
    name: path.join('.'),
    type,
    domain: leavesOf(type).length > 0 ? leaves[0].domain : domain,
    scalars,
    members,
  };
}

function portFor(shape: Shape, sim: Sim, run: Run): object {
  const port = new PortObject(shape, sim, run);
  if (bare(shape.type).kind !== 'vec') {
    for (const [key, member] of shape.members)
      (port as unknown as Record<string, object>)[key] = portFor(member, sim, run);
    return shape.members.length > 0 ? Object.freeze(port) : port;
  }
  const elements = shape.members.map(([, member]) => portFor(member, sim, run));
  const methods = (['get', 'getBig', 'sampled', 'expect', 'set', 'drive', 'release'] as const).map(
    (name) => [name, port[name].bind(port)] as const,
  );
  return Object.freeze(Object.assign(elements, Object.fromEntries(methods), { [HOME]: port[HOME] }));
}

const shapes = new WeakMap<Compiled, (readonly (readonly [string, Shape])[])[]>();

/** The object through which a testbench reaches the ports. It mirrors the module's own. */
export function buildDut(definition: ModuleDefinition, sim: Sim, run: Run): object {
  const { program } = run;
  const groups =
    shapes.get(program) ??
    definition.groups.map((group) =>
      portLeavesOf(group).map((leaves, index) => {
        const [key, type] = group.ports[index];
        return [
          key,
          shapeOf(program, type, group.key === undefined ? [key] : [group.key, key], leaves, group.domain),
        ] as const;
      }),
    );
  shapes.set(program, groups);

  const dut: Record<string, object> = {};
  definition.groups.forEach(({ key, domain }, index) => {
    const holder: Record<string, object> = key === undefined ? dut : {};
    for (const [name, shape] of groups[index]) holder[name] = portFor(shape, sim, run);
    if (key !== undefined) dut[key] = Object.freeze(Object.assign(holder, { [HOME]: { sim, run, domain, name: key } }));
  });
  return Object.freeze(dut);
}

export function homeOf(port: unknown): Home | undefined {
  return typeof port === 'object' && port !== null && HOME in port ? (port[HOME] as Home) : undefined;
}
