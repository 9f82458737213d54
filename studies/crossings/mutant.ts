import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Library } from './bench.js';
import type { Fault } from './faults.js';

const LIBRARY = fileURLToPath(new URL('../../packages/stdlib-cdc/src', import.meta.url));
const BUILD = fileURLToPath(new URL('../../build', import.meta.url));

/** The files that a fault changes, with their new text. */
export function editedFiles({ name, edits }: Fault): Map<string, string> {
  const files = new Map<string, string>();
  for (const [file, old, replacement] of edits) {
    const text =
      files.get(file) ?? `import * as core from '@plesio/hdl-core';${readFileSync(join(LIBRARY, file), 'utf8')}`;
    const parts = text.split(old);
    if (parts.length !== 2) throw new Error(`The fault '${name}' finds '${old}' ${parts.length - 1} times in ${file}.`);
    files.set(file, parts.join(replacement));
  }
  return files;
}

/** Runs `use` on a copy of the library that has the fault. */
export async function withMutant<T>(fault: Fault, use: (lib: Library) => Promise<T>): Promise<T> {
  mkdirSync(BUILD, { recursive: true });
  const folder = mkdtempSync(join(BUILD, 'mutant-'));
  try {
    cpSync(LIBRARY, folder, { recursive: true });
    for (const [file, text] of editedFiles(fault)) writeFileSync(join(folder, file), text);
    return await use((await import(pathToFileURL(join(folder, 'index.ts')).href)) as Library);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
