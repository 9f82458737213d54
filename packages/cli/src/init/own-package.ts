import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { PLESIO_FOLDER, UsageError } from '@plesio/hdl-core/internal';
import { manifest, PACKAGE_ROOT } from '../manifest.js';
import type { Output } from '../output.js';

export interface OwnPackage {
  /** For a project's dependencies. */
  readonly specifier: string;
  /** What the project must hold for that. */
  readonly files: readonly { readonly name: string; readonly text: Uint8Array }[];
}

/** As npm has noted it in the folder that it installed this copy into. */
function isFromRegistry(version: string): boolean {
  const lock = join(PACKAGE_ROOT, '..', '.package-lock.json');
  if (!existsSync(lock)) return false;
  const { packages } = JSON.parse(readFileSync(lock, 'utf8')) as {
    packages?: Partial<Record<string, { resolved?: string }>>;
  };
  const resolved = packages?.['node_modules/plesio']?.resolved ?? '';
  return resolved.startsWith('http') && resolved.endsWith(`/plesio/-/plesio-${version}.tgz`);
}

function buildCheckout(output: Output): void {
  output.progress('Building Plesio from its sources …');
  const script = join(PACKAGE_ROOT, 'scripts', 'build.ts');
  const { status } = spawnSync(process.execPath, ['--import', 'tsx', script], {
    cwd: PACKAGE_ROOT,
    stdio: ['ignore', 2, 2],
  });
  if (status !== 0) throw new UsageError('This checkout of Plesio does not build.');
}

/**
 * The Plesio that is running. Unless a registry has it, the project gets a packed copy: a tarball may be gone, a branch
 * may have moved, and neither is there for a colleague who clones the project.
 */
export async function ownPackage(output: Output): Promise<OwnPackage> {
  const { version, files } = manifest();
  if (isFromRegistry(version)) return { specifier: version, files: [] };
  if (basename(PLESIO_FOLDER) !== 'dist') buildCheckout(output);

  const { create } = await import('tar');
  const contents = ['package.json', 'README.md', 'LICENSE', ...files].filter((name) =>
    existsSync(join(PACKAGE_ROOT, name)),
  );
  // A package manager may have linked equal files to each other, and npm drops links.
  const linkCache = Object.assign(new Map<`${number}:${number}`, string>(), { get: () => undefined });
  const text = await create(
    { cwd: PACKAGE_ROOT, prefix: 'package', gzip: true, portable: true, linkCache },
    contents,
  ).concat();
  const name = `vendor/plesio-${version}.tgz`;
  return { specifier: `file:${name}`, files: [{ name, text }] };
}
