import { existsSync, realpathSync } from 'node:fs';
import { UsageError } from '@plesio/hdl-core/internal';
import { sourceFiles } from '../register-hooks.js';

/** Refuses a `-o` that would replace a file which this call reads. */
export function checkDestination(path: string, alsoRead?: string): void {
  if (path === '') throw new UsageError('-o takes a file, but is empty.');
  const sources = [...sourceFiles(), alsoRead ?? []].flat().filter((each) => existsSync(each));
  if (existsSync(path) && sources.some((source) => realpathSync(source) === realpathSync(path)))
    throw new UsageError(`${path} is a source, and would be replaced. Choose another file with -o.`);
}
