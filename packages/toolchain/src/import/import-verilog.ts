import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { claimsOf, readIntent } from '@plesio/analysis/internal';
import { checkOptionNames, type DomainOptions, type Module, type Ports, refuseOption } from '@plesio/hdl-core';
import {
  checkParameters,
  defineImported,
  describeValue,
  isIdentifier,
  NO_SOURCE,
  type ParameterValue,
  topOf,
  UsageError,
  usersLocation,
  type VerilogOrigin,
  withTop,
} from '@plesio/hdl-core/internal';
import { AS_PORTS, declarationOf, declaredPortsOf, spell } from './declaration.js';
import { readNetlist } from './read-netlist.js';
import { findTops } from './staging.js';

/** A path, or a `file:` URL. */
type Path = string | { readonly href: string };

export interface SourceOptions {
  /** By default the one module that no other instantiates. */
  readonly top?: string;
  readonly parameters?: Readonly<Record<string, ParameterValue>>;
  /** Folders in which to look for includes, after that of the file that asks. */
  readonly includes?: readonly Path[];
  readonly defines?: Readonly<Record<string, string | number | true>>;
}

export interface ImportOptions<P extends Ports> extends SourceOptions {
  /** The ports with their types and domains. They are checked against the Verilog. Left out, they are worked out from it. */
  readonly ports?: P;
  /** The clock and reset pins, for `ports` without `Domain` groups. */
  readonly domain?: DomainOptions;
  /** By path, such as `'push.valid'`, the Verilog names that are not the path joined by `_`. */
  readonly pinNames?: Readonly<Record<string, string>>;
  /** Without `ports`: inputs that are clocks, beside those that are seen to be. */
  readonly clocks?: readonly string[];
  /** An intent file. With `ports`, only its related clocks, pulses, goal and waivers count. */
  readonly intent?: Path;
}

function absolutePath(path: unknown, folder: string): string {
  if (typeof path !== 'string' && !(path instanceof URL))
    refuseOption(`A path must be text or a URL, not ${describeValue(path)}.`);
  return resolve(folder, path instanceof URL ? fileURLToPath(path) : path);
}

export function originOf(given: Path | readonly Path[], options: SourceOptions, folder: string): VerilogOrigin {
  const { parameters = {}, includes = [], defines = {} } = options;
  const absolute = (path: unknown): string => absolutePath(path, folder);
  const files = [given].flat().map(absolute);
  if (files.length === 0) refuseOption('No Verilog file is given.');
  checkParameters(parameters);
  const macros = Object.entries(defines).map(([name, value]) => {
    if (!isIdentifier(name) || /[\r\n]|\\$/.test(String(value)))
      refuseOption(`A define needs a plain name and a value on one line, unlike '${name}'.`);
    return [name, value === true ? '1' : String(value)] as const;
  });

  const tops = options.top === undefined ? findTops(files) : [options.top];
  if (tops.length !== 1)
    throw new UsageError(
      tops.length === 0 ? `${files.join(', ')}: no module is defined.` : `Name the top module: ${tops.join(' or ')}.`,
    );
  if (!isIdentifier(tops[0]))
    throw new UsageError(`${describeValue(tops[0])} cannot name the top module: it must be a plain identifier.`);
  return {
    files,
    top: tops[0],
    parameters: { ...parameters },
    includes: includes.map(absolute),
    defines: Object.fromEntries(macros),
  };
}

/**
 * Reads Verilog or SystemVerilog as a module that can be simulated, checked and instantiated like any other. The export
 * of a design that holds it instantiates the original. Relative paths start at the calling file.
 */
export async function importVerilog<P extends Ports = Ports>(
  files: Path | readonly Path[],
  options: ImportOptions<P> = {},
): Promise<Module<P>> {
  checkOptionNames('importVerilog', options, [
    'top',
    'parameters',
    'includes',
    'defines',
    'ports',
    'domain',
    'pinNames',
    'clocks',
    'intent',
  ]);
  const { ports, domain, pinNames, clocks } = options;
  if (ports ? clocks !== undefined : (domain ?? pinNames) !== undefined)
    refuseOption('domain and pinNames go with ports, and clocks goes without them.');
  const source = usersLocation() ?? NO_SOURCE;
  const folder = source.file === '' ? '.' : dirname(source.file);
  const intent = options.intent === undefined ? undefined : readIntent(absolutePath(options.intent, folder));
  const read = await readNetlist(originOf(files, options, folder));
  const top = topOf(read);
  const declared = new Set(declaredPortsOf(intent).map(({ name }) => name));
  const netlist = withTop(read, {
    ...top,
    ports: ports ? top.ports : top.ports.map((port) => ({ ...port, isUndeclared: !declared.has(port.name) })),
    claims: intent ? claimsOf(top, intent) : [],
  });
  if (ports) return defineImported(netlist, { ports, domain, pinNames, source });
  const inferred = spell(declarationOf(netlist, { clocks, intent }), AS_PORTS);
  return defineImported(netlist, { ...inferred, ports: Object.fromEntries(inferred.ports) as P, source });
}
