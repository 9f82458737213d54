import { closeSync, mkdirSync, openSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';

/** The call or a file is at fault, not the design. */
export class UsageError extends Error {
  override readonly name = 'UsageError';
}

const REASONS = new Map(
  Object.entries({
    EACCES: 'permission denied',
    EPERM: 'permission denied',
    EROFS: 'the file system is read-only',
    ENOSPC: 'the disk is full',
    ENOENT: 'no such file or folder',
    ENOTDIR: 'a part of the path is a file, not a folder',
    EEXIST: 'a part of the path is a file, not a folder',
    EISDIR: 'it is a folder',
    ENAMETOOLONG: 'the name is too long',
  }),
);

/** Every user's file that this process has tried to read, for whoever must know when to run again. */
export const filesRead = new Set<string>();

/** Runs a file operation, and turns the system's error into a sentence. */
export function withFile<T>(verb: 'read' | 'write', path: string, action: () => T): T {
  if (verb === 'read') filesRead.add(resolve(path));
  try {
    return action();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new UsageError(`Cannot ${verb} ${path}: ${REASONS.get(code ?? '') ?? message}.`, { cause: error });
  }
}

/** `mkdirSync` with `recursive` never returns below some system folders, so each level is made by itself. */
function makeFolder(path: string): void {
  if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) return;
  if (dirname(path) !== path) makeFolder(dirname(path));
  try {
    mkdirSync(path);
  } catch (error) {
    if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) throw error;
  }
}

let drafts = 0;

/** A file that is written beside its destination, and replaces it only when it is complete. */
export class DraftFile {
  private readonly draft: string;
  private descriptor: number | undefined;

  constructor(readonly path: string) {
    this.draft = join(dirname(path), `.${basename(path).slice(0, 100)}.${process.pid}-${drafts++}.tmp`);
    this.descriptor = withFile('write', path, () => {
      makeFolder(dirname(path));
      if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) throw new Error('it is a folder');
      return openSync(this.draft, 'wx');
    });
  }

  write(text: string | Uint8Array): void {
    const { descriptor } = this;
    if (descriptor !== undefined) withFile('write', this.path, () => writeFileSync(descriptor, text));
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  commit(): void {
    this.close();
    withFile('write', this.path, () => renameSync(this.draft, this.path));
  }

  /** Harmless after `commit`. */
  discard(): void {
    this.close();
    rmSync(this.draft, { force: true });
  }
}

/** Writes files into a folder. None is replaced until all are complete. Returns their paths. */
export function writeFiles(folder: string, files: readonly { name: string; text: string | Uint8Array }[]): string[] {
  const written: DraftFile[] = [];
  try {
    for (const { name, text } of files) {
      const draft = new DraftFile(join(folder, name));
      written.push(draft);
      draft.write(text);
      draft.close();
    }
    for (const draft of written) draft.commit();
    return written.map((draft) => draft.path);
  } finally {
    for (const draft of written) draft.discard();
  }
}

export const writeFile = (path: string, text: string | Uint8Array): string =>
  writeFiles(dirname(path), [{ name: basename(path), text }])[0];
