import { copyFileSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { bundleInto } from '../../scripts/packaging/bundle.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

export default function setup(): () => void {
  mkdirSync(join(ROOT, 'build'), { recursive: true });
  const folder = mkdtempSync(join(ROOT, 'build', 'tests-'));
  // An import cache of the run's own, so that Yosys is really tested and the user's is left alone.
  process.env.PLESIO_CACHE = join(folder, 'cache');

  // The command as it is published, from the sources as they are now.
  bundleInto(join(folder, 'dist'));
  copyFileSync(join(ROOT, 'package.json'), join(folder, 'package.json'));
  process.env.PLESIO_COMMAND = join(folder, 'dist/cli/src/main.js');
  return () => rmSync(folder, { recursive: true, force: true });
}
