import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { writeFiles } from '@plesio/hdl-core/internal';

// What Yosys made of some files, by a hash of all that it was given. The cache only saves time: one that is missing,
// damaged or read-only changes nothing else.

const FORMAT_VERSION = 1;
const MOST_ENTRIES = 500;

function folder(): string {
  const { PLESIO_CACHE, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  return join(PLESIO_CACHE ?? join(XDG_CACHE_HOME ?? LOCALAPPDATA ?? join(homedir(), '.cache'), 'plesio'), 'imports');
}

const hashOf = (text: string): string => createHash('sha256').update(text).digest('hex');

function lookUp(name: string): unknown {
  try {
    const entry = readFileSync(join(folder(), name), 'utf8');
    const body = entry.slice(entry.indexOf('\n') + 1);
    return entry.startsWith(hashOf(body)) ? JSON.parse(body) : undefined;
  } catch {
    return undefined;
  }
}

function store(name: string, value: unknown): void {
  try {
    const body = JSON.stringify(value);
    writeFiles(folder(), [{ name, text: `${hashOf(body)}\n${body}` }]);
    const paths = readdirSync(folder()).map((each) => join(folder(), each));
    if (paths.length <= MOST_ENTRIES) return;
    const newestFirst = paths.map((path) => ({ path, time: statSync(path).mtimeMs })).sort((a, b) => b.time - a.time);
    for (const { path } of newestFirst.slice(MOST_ENTRIES)) rmSync(path, { force: true });
  } catch {
    // The result is still good.
  }
}

/** `key` and the result must be plain JSON. A failure is not kept. */
export async function cached<T>(key: unknown, compute: () => Promise<T>): Promise<T> {
  const name = `${hashOf(JSON.stringify([FORMAT_VERSION, key]))}.json`;
  const known = lookUp(name);
  if (known !== undefined) return known as T;
  const value = await compute();
  store(name, value);
  return value;
}
