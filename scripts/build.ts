// Compiles the workspace into `dist`, the one package that is published.
import { spawnSync } from 'node:child_process';
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';

const ENTRY_POINTS = ['index.ts', 'internal.ts', 'main.ts', 'loader-hooks.ts'];
const root = fileURLToPath(new URL('..', import.meta.url));
const dist = join(root, 'dist');

rmSync(dist, { recursive: true, force: true });
const compiler = createRequire(import.meta.url).resolve('typescript/bin/tsc');
const { status } = spawnSync(process.execPath, [compiler, '-p', join(root, 'tsconfig.build.json')], {
  stdio: ['ignore', 2, 2],
});
if (status !== 0) process.exit(status ?? 1);

// Loading a few large files is several times as quick as loading many small ones, so each package is bundled. The library
// is not: its signals are named from its text, which bundling would change.
for (const name of readdirSync(join(root, 'packages'))) {
  const source = join(root, 'packages', name, 'src');
  const bundle = name !== 'stdlib-cdc';
  const files = readdirSync(source, { recursive: true, encoding: 'utf8' }).filter((file) =>
    /(?<!\.test)\.ts$/.test(file),
  );
  buildSync({
    entryPoints: files.filter((file) => !bundle || ENTRY_POINTS.includes(file)).map((file) => join(source, file)),
    outdir: join(dist, name, 'src'),
    ...(bundle && { bundle, splitting: true, packages: 'external' }),
    format: 'esm',
    platform: 'node',
    target: 'node20',
    tsconfigRaw: {},
    absWorkingDir: root,
  });
}

// The workspace packages are private, so their names become relative paths.
for (const name of readdirSync(dist, { recursive: true, encoding: 'utf8' }).filter((each) =>
  /\.(js|d\.ts)$/.test(each),
)) {
  const file = join(dist, name);
  const text = readFileSync(file, 'utf8').replace(
    /(['"])@plesio\/([\w-]+)(?:\/([\w-]+))?\1/g,
    (_, quote: string, folder: string, entry?: string) => {
      const path = relative(dirname(file), join(dist, folder, 'src', `${entry ?? 'index'}.js`)).replaceAll(sep, '/');
      return `${quote}${path.startsWith('.') ? '' : './'}${path}${quote}`;
    },
  );
  writeFileSync(file, text);
}
chmodSync(join(dist, 'cli', 'src', 'main.js'), 0o755);
