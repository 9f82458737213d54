import { spawnSync } from 'node:child_process';
import { cpSync, symlinkSync } from 'node:fs';
import { basename, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { makeFolder } from './tools.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** A copy of the sources that can be built without disturbing tests that run beside this one. */
export function copyOfCheckout(): string {
  const folder = makeFolder();
  const isWanted = (path: string): boolean =>
    basename(path) !== 'node_modules' && !['.git', 'dist', 'build'].includes(relative(ROOT, path));
  cpSync(ROOT, folder, { recursive: true, filter: isWanted });
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
  return folder;
}

export interface Outcome {
  readonly status: number | null;
  readonly stdout: string;
  readonly stderr: string;
}

/** Runs a command as a user would: without the settings that the package manager running the tests has passed on. */
export function runAsUser(command: string, args: readonly string[], cwd: string): Outcome {
  const env = Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^(npm_(?!config_(registry|cache|userconfig))|NODE_PATH$|VITEST)/i.test(name),
    ),
  );
  return spawnSync(command, args, { cwd, env, encoding: 'utf8', timeout: 380_000, maxBuffer: 2 ** 28 });
}
