import { readFileSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { escaped, parameterValue } from '@plesio/backend-verilog/internal';
import { decodeText, UsageError, type VerilogOrigin, withFile } from '@plesio/hdl-core/internal';

// Yosys sees copies of the user's files, decoded, under names of our own. Parameters, defines and the top's name reach
// it as Verilog text. So nothing that a user typed is ever part of a script.

/** A module that holds one instance, of the top with its parameters. */
export const WRAPPER = '__plesio_wrapper';

/** Comments, includes and strings, so that none is mistaken for another. */
const TOKENS = /\/\/.*|\/\*[^]*?\*\/|`include\s*"([^"\n]*)"|"((?:[^"\\\n]|\\.)*)"/g;
const LARGEST_DATA_FILE = 2 ** 28;

export function readSource(path: string): string {
  const text = decodeText(withFile('read', path, () => readFileSync(path))).replace(/\r\n?/g, '\n');
  return text.endsWith('\n') ? text : `${text}\n`;
}

function isFile(path: string): boolean {
  try {
    const status = statSync(path);
    return status.isFile() && status.size <= LARGEST_DATA_FILE;
  } catch {
    return false;
  }
}

/** The file system that Yosys runs in ignores `..`, so a path leads to the same place without them. */
export const plainPath = (path: string): string =>
  path
    .split('/')
    .filter((part) => !['', '.', '..'].includes(part))
    .join('/');

export class Staging {
  /** By their paths inside Yosys. */
  readonly files: Record<string, string> = {};
  /** The real path of each of those that is a copy. */
  readonly originals = new Map<string, string>();
  private readonly sources = new Map<string, string>();
  /** Strings that may name a data file, each with the folder it was written in. */
  private readonly strings: [text: string, folder: string][] = [];
  private readonly roots: string[];

  constructor(
    private readonly origin: VerilogOrigin,
    /** Keeps the files of several imports apart. */
    private readonly prefix = '',
  ) {
    const { files, top, parameters, defines } = origin;
    this.files[`${prefix}defines.v`] = Object.entries(defines)
      .map(([name, value]) => `\`define ${name} ${value}\n`)
      .join('');
    const overrides = Object.entries(parameters).map(([name, value]) => `.${escaped(name)}(${parameterValue(value)})`);
    this.files[`${prefix}wrapper.v`] =
      `module ${WRAPPER}; (* keep *) ${escaped(top)} ${overrides.length > 0 ? `#(${overrides.join(', ')})` : ''} top (); endmodule\n`;
    this.roots = [...new Set(files.map((path) => this.addSource(path)))];

    const given = [
      ...Object.values(parameters),
      ...Object.values(defines).map((value) => value.replace(/^"(.*)"$/, '$1')),
    ];
    for (const value of given) if (typeof value === 'string') this.strings.push([value, process.cwd()]);
    for (const source of [...this.sources.values()].filter((each) => this.files[each].includes('$readmem'))) {
      for (const [text, folder] of this.strings) this.provide(source, text, folder);
    }
  }

  /** Modules are elaborated only once their parameters are known. Several imports may bring the same ones. */
  readCommands(allAsSystemVerilog: boolean): string[] {
    const dialect = (source: string): string =>
      allAsSystemVerilog || /\.svh?$/i.test(this.originals.get(source) ?? '') ? '-sv ' : '';
    return [
      'verilog_defines -reset',
      `read_verilog ${this.prefix}defines.v`,
      ...this.roots.map(
        (source) => `read_verilog -defer ${this.prefix === '' ? '' : '-nooverwrite '}${dialect(source)}${source}`,
      ),
    ];
  }

  get wrapperCommands(): string[] {
    return [`read_verilog ${this.prefix}wrapper.v`, `hierarchy -top ${WRAPPER}`];
  }

  /** Puts the file that `source` calls `name` where Yosys will look for it. Returns whether that was new. */
  provide(source: string, name: string, alsoIn?: string): boolean {
    const path = this.find(name, dirname(this.originals.get(source) ?? ''), alsoIn);
    const staged = name.startsWith('/') ? plainPath(name) : `${dirname(source)}/${plainPath(name)}`;
    const known = this.originals.get(staged);
    if (path === undefined || known === path) return false;
    if (known !== undefined)
      throw new UsageError(`${known} and ${path} cannot both be read from one source file. Rename one.`);
    this.originals.set(staged, path);
    this.files[staged] = readSource(path);
    return true;
  }

  /** For a name that only Yosys could work out, from a macro or a parameter. It may come from any source. */
  provideToAll(name: string): boolean {
    return [...this.sources.values()].map((source) => this.provide(source, name)).includes(true);
  }

  private find(name: string, folder: string, alsoIn?: string): string | undefined {
    const folders = [
      folder,
      ...this.origin.includes,
      ...(alsoIn === undefined ? [] : [alsoIn]),
      ...this.origin.files.map(dirname),
      process.cwd(),
    ];
    return name === '' ? undefined : folders.map((each) => resolve(each, name.replaceAll('\\', '/'))).find(isFile);
  }

  private addSource(path: string): string {
    const known = this.sources.get(path);
    if (known !== undefined) return known;
    const staged = `${this.prefix}source${this.sources.size}/__text.v`;
    this.sources.set(path, staged);
    this.originals.set(staged, path);
    this.files[staged] = readSource(path).replace(TOKENS, (token, included?: string, text?: string) => {
      if (text !== undefined) this.strings.push([text, dirname(path)]);
      const header = included === undefined ? undefined : this.find(included, dirname(path));
      return header === undefined ? token : `\`include "${this.addSource(header)}"${token.replace(/[^\n]/g, '')}`;
    });
    return staged;
  }
}

/** The modules that some files define and that none of them instantiates. */
export function findTops(files: readonly string[]): string[] {
  const text = files.map(readSource).join('').replace(TOKENS, ' ');
  const defined = new Set(
    Array.from(text.matchAll(/\b(?:macro)?module\s+(?:automatic\s+|static\s+)?([A-Za-z_][\w$]*)/g), ([, name]) => name),
  );
  const bodies = text.replace(/\b(?:macro)?module\s+[\w$]+/g, '');
  const instantiated = new Set(
    Array.from(bodies.matchAll(/([A-Za-z_][\w$]*)\s*(?=#|\s[A-Za-z_\\][\w$]*\s*[([])/g), ([, name]) => name),
  );
  return [...defined].filter((name) => !instantiated.has(name));
}
