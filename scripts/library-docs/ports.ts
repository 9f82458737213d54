import { DesignError, type Module, type Type } from 'plesio';
import { bare, definitionOf, leavesOf, membersOf, typeName } from '@plesio/hdl-core/internal';
import type { Block } from '@plesio/stdlib-cdc/internal';
import { code, table } from './markdown.js';

interface Row {
  readonly path: string;
  readonly direction: string;
  readonly type: string;
}

const AXI_CHANNELS = 'aw,w,b,ar,r';

function shortName(outer: Type): string {
  const type = bare(outer);
  if (type.kind === 'vec') return `Vec(${shortName(type.element)}, ${type.length})`;
  if (type.kind !== 'bundle') return typeName(type);
  const keys = Object.keys(type.fields).join();
  if (keys === 'valid,ready,data') return `Stream(${shortName(type.fields.data)})`;
  if (keys === AXI_CHANNELS) return 'Axi4';
  const fields = membersOf(type).map(([key, field]) =>
    bare(field).kind === 'bool' ? key : `${key}: ${shortName(field)}`,
  );
  return `{ ${fields.join(', ')} }`;
}

/** `leaves` are those of the type as the whole port sees them. A bundle with both directions gets a row for each field. */
function rowsOf(path: string, type: Type, leaves: ReturnType<typeof leavesOf>): Row[] {
  if (leaves.length === 0) return [];
  const name = shortName(type);
  const [{ flipped, inout, async }] = leaves;
  const isUniform = leaves.every((leaf) => leaf.flipped === flipped && leaf.async === async && !leaf.inout === !inout);
  if (isUniform || /^(Vec\()*(Stream|Axi4)/.test(name)) {
    const direction = inout ? 'both ways' : flipped ? 'in' : 'out';
    return [{ path, direction: async ? `${direction}, of no clock` : direction, type: name }];
  }
  const inner = bare(type);
  const members: [string, Type][] =
    inner.kind === 'vec'
      ? [[`[0 to ${inner.length - 1}]`, inner.element]]
      : membersOf(inner).map(([key, field]) => [`.${key}`, field]);
  let next = 0;
  return members.flatMap(([key, member]) =>
    rowsOf(path + key, member, leaves.slice(next, (next += leavesOf(member).length))),
  );
}

const portsOf = (design: Module): Row[] =>
  definitionOf(design).groups.flatMap(({ key: group, ports }) =>
    ports.flatMap(([key, type]) => rowsOf(group === undefined ? key : `${group}.${key}`, type, leavesOf(type))),
  );

/** The ports with the default options, and those that a switch adds. */
export function portTable({ generator, options }: Block): string {
  const rows = new Map(portsOf(generator()).map((row) => [row.path, { ...row, needs: '' }]));
  for (const { name } of options.filter((option) => option.default === 'false')) {
    try {
      for (const row of portsOf(generator({ [name]: true })))
        if (!rows.has(row.path)) rows.set(row.path, { ...row, needs: `, with ${code(name)}` });
    } catch (error) {
      // A switch that needs another option adds no port by itself.
      if (!(error instanceof DesignError)) throw error;
    }
  }
  return table(
    ['Port', 'Direction', 'Type'],
    [...rows.values()].map(({ path, needs, direction, type }) => [code(path) + needs, direction, code(type)]),
  );
}
