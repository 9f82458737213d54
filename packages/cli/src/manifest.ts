import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PLESIO_FOLDER } from '@plesio/hdl-core/internal';

export const PACKAGE_ROOT = join(PLESIO_FOLDER, '..');

interface Manifest {
  readonly version: string;
  readonly files: readonly string[];
  readonly dependencies: Readonly<Record<string, string>>;
  readonly devDependencies: Readonly<Record<string, string>>;
}

export const manifest = (): Manifest =>
  JSON.parse(readFileSync(join(PACKAGE_ROOT, 'package.json'), 'utf8')) as Manifest;
