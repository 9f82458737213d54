import { chmodSync, cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import { linkLibrary } from './link-library.js';

const ENTRY_POINTS = ['index.ts', 'internal.ts', 'text.ts', 'main.ts', 'loader-hooks.ts', 'campaign-worker.ts'];
/** These are read as they are, at the same place below `dist` as below `packages`. */
const ASSETS = ['cli/template', 'report/src/page'];
const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** The workspace packages are private, so their names become relative paths. */
function relocate(dist: string): void {
  const names = readdirSync(dist, { recursive: true, encoding: 'utf8' }).filter((each) => /\.(js|d\.ts)$/.test(each));
  for (const file of names.map((name) => join(dist, name))) {
    const text = readFileSync(file, 'utf8').replace(
      /(['"])@plesio\/([\w-]+)(?:\/([\w-]+))?\1/g,
      (_, quote: string, folder: string, entry?: string) => {
        const path = relative(dirname(file), join(dist, folder, 'src', `${entry ?? 'index'}.js`)).replaceAll(sep, '/');
        return `${quote}${path.startsWith('.') ? '' : './'}${path}${quote}`;
      },
    );
    writeFileSync(file, text);
  }
}

/** Writes the JavaScript of every package. Loading a few large files is several times as quick as loading many small ones. */
export function bundleInto(dist: string): void {
  for (const name of readdirSync(join(ROOT, 'packages'))) {
    const [source, outdir] = [join(ROOT, 'packages', name, 'src'), join(dist, name, 'src')];
    const entryPoints = ENTRY_POINTS.map((file) => join(source, file)).filter((file) => existsSync(file));
    if (name === 'stdlib-cdc') {
      mkdirSync(outdir, { recursive: true });
      for (const [file, text] of linkLibrary(source, entryPoints)) writeFileSync(join(outdir, file), text);
      continue;
    }
    buildSync({
      entryPoints,
      outdir,
      bundle: true,
      splitting: true,
      packages: 'external',
      format: 'esm',
      platform: 'node',
      target: 'node20',
      tsconfigRaw: {},
      absWorkingDir: ROOT,
    });
  }
  relocate(dist);
  for (const folder of ASSETS) cpSync(join(ROOT, 'packages', folder), join(dist, folder), { recursive: true });
  chmodSync(join(dist, 'cli', 'src', 'main.js'), 0o755);
}
