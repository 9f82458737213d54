import { relative, sep } from 'node:path';
import { isIdentifier, type VerilogOrigin } from '@plesio/hdl-core/internal';
import { declarationOf, spell, type Speller } from './declaration.js';
import { readNetlist } from './read-netlist.js';

function literal(value: unknown): string {
  if (typeof value === 'string')
    return `'${JSON.stringify(value).slice(1, -1).replaceAll("'", "\\'").replaceAll('\\"', '"')}'`;
  if (typeof value !== 'object' || value === null) return typeof value === 'bigint' ? `${value}n` : String(value);
  if (Array.isArray(value)) return `[${value.map(literal).join(', ')}]`;
  return `{ ${Object.entries(value)
    .map(([key, member]) => `${isIdentifier(key) ? key : literal(key)}: ${literal(member)}`)
    .join(', ')} }`;
}

const block = (entries: readonly (readonly [string, string])[]): string =>
  entries.length === 0
    ? '{}'
    : `{\n${entries.map(([key, text]) => `  ${key}: ${text.replaceAll('\n', '\n  ')},\n`).join('')}}`;

/** A TypeScript file, to lie in `folder`, that imports some Verilog with typed ports. */
export async function typesText(
  origin: VerilogOrigin,
  folder: string,
  clocks: readonly string[] = [],
): Promise<string> {
  const used = new Set<string>();
  const call = (name: string, args?: string): string => {
    used.add(name);
    return args === undefined ? name : `${name}(${args})`;
  };
  const speller: Speller<string> = {
    call,
    scalar: (name, width) => call(name, name === 'Bool' ? undefined : String(width)),
    domain: (ports, options) => call('Domain', `${block(ports)}, ${literal(options)}`),
  };
  const {
    ports,
    domain = {},
    pinNames,
  } = spell(declarationOf(await readNetlist(origin), { clocks, guessResets: true }), speller);

  const near = (path: string): string => relative(folder, path).replaceAll(sep, '/') || '.';
  const { top, parameters, defines } = origin;
  const stated = Object.entries({ parameters, includes: origin.includes.map(near), defines, domain, pinNames }).filter(
    ([, value]) => Object.keys(value).length > 0,
  );
  const options = block([
    ['top', literal(top)],
    ...stated.map(([key, value]) => [key, literal(value)] as const),
    ['ports', block(ports)],
  ]);
  return [
    '// Domains and resets are guesses: correct them here. The ports are checked against the Verilog on every import.',
    ...(used.size > 0 ? [`import { ${[...used].sort().join(', ')} } from 'plesio';`] : []),
    "import { importVerilog } from 'plesio/toolchain';",
    '',
    `export default await importVerilog(${literal(origin.files.map(near))}, ${options});`,
    '',
  ].join('\n');
}
