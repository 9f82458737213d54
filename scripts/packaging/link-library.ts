// A bundler renames variables that clash, and the library's signals are named after its variables. So here each of its
// files keeps a scope of its own.
import { readdirSync } from 'node:fs';
import { basename, dirname, join, relative, sep } from 'node:path';
import { buildSync } from 'esbuild';

interface Linked {
  readonly variable: string;
  readonly exported: readonly string[];
}

// The only forms that esbuild leaves of the library's imports and exports.
const IMPORT = /^import \{([^}]*)\} from "([^"]+)";\n/gm;
const EXPORT = /^export \{([^}]*)\};\n/gm;
const EXPORT_ALL = /^export \* from "([^"]+)";\n/gm;

const namesIn = (list: string): string[][] =>
  list.split(',').flatMap((entry) => (entry.trim() === '' ? [] : [entry.trim().split(' as ')]));

/** By the path of each file, with `.js` for `.ts`. */
function withoutTypes(source: string): Map<string, string> {
  const files = readdirSync(source, { recursive: true, encoding: 'utf8' }).filter((file) =>
    /(?<!\.test)\.ts$/.test(file),
  );
  const entryPoints = files.map((file) => join(source, file));
  const { outputFiles } = buildSync({
    entryPoints,
    outdir: source,
    write: false,
    format: 'esm',
    target: 'node20',
    tsconfigRaw: {},
  });
  return new Map(outputFiles.map(({ path, text }) => [path, text]));
}

/** The text of `library.js`, and of one file for each entry point that exports its part of that. */
export function linkLibrary(source: string, entryPoints: readonly string[]): Map<string, string> {
  const texts = withoutTypes(source);
  const linked = new Map<string, Linked | undefined>();
  const pages: string[] = [];

  function link(path: string): Linked {
    const known = linked.get(path);
    if (known) return known;
    if (linked.has(path)) throw new Error(`${path} imports itself through others.`);
    linked.set(path, undefined);
    const variable = `$${linked.size}`;
    const text = texts.get(path);
    const { page, exported } =
      text === undefined
        ? { page: `import * as ${variable} from "${path}";\n`, exported: [] }
        : scoped(variable, path, text);
    pages.push(page);
    linked.set(path, { variable, exported });
    return { variable, exported };
  }

  function scoped(variable: string, path: string, text: string): { page: string; exported: string[] } {
    const linkFrom = (specifier: string): Linked =>
      link(specifier.startsWith('.') ? join(dirname(path), specifier) : specifier);
    const members = new Map<string, string>();
    const body = text
      .replace(IMPORT, (_, list: string, from: string) => {
        const pattern = namesIn(list).map((names) => names.join(': '));
        return `const { ${pattern.join(', ')} } = ${linkFrom(from).variable};\n`;
      })
      .replace(EXPORT_ALL, (_, from: string) => {
        const other = linkFrom(from);
        for (const name of other.exported) members.set(name, `${other.variable}.${name}`);
        return '';
      })
      .replace(EXPORT, (_, list: string) => {
        for (const [local, name = local] of namesIn(list)) members.set(name, local);
        return '';
      });
    const result = [...members].map(([name, value]) => `${name}: ${value}`).join(', ');
    const title = relative(source, path).replaceAll(sep, '/');
    return {
      page: `// ${title}\nconst ${variable} = (() => {\n${body}return { ${result} };\n})();\n`,
      exported: [...members.keys()],
    };
  }

  const entries = entryPoints.map((file) => file.replace(/ts$/, 'js')).map((path) => ({ path, ...link(path) }));
  // The form feeds let elaboration read only the parts that a design uses.
  const library = `${pages.join('\f\n')}export { ${entries.map(({ variable }) => variable).join(', ')} };\n`;
  const fronts = entries.map(({ path, variable, exported }): [string, string] => [
    basename(path),
    `import { ${variable} } from "./library.js";\nexport const { ${exported.join(', ')} } = ${variable};\n`,
  ]);
  return new Map([['library.js', library], ...fronts]);
}
