import { sep } from 'node:path';
import { CORE_FOLDER, PLESIO_FOLDER } from '../folders.js';

/** Lines and columns count from 1. */
export interface SourceLocation {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

export const NO_SOURCE: SourceLocation = Object.freeze({ file: '', line: 0, column: 0 });

/** Another place that has a part in a finding. */
export interface Note {
  readonly message: string;
  readonly source: SourceLocation;
}

export interface Diagnostic {
  readonly rule: string;
  readonly severity: 'error' | 'warning';
  readonly message: string;
  /** How to fix it. */
  readonly hint?: string;
  readonly source: SourceLocation;
  readonly notes?: readonly Note[];
}

const isInside = (folder: string, file: string): boolean => file.startsWith(folder) && !file.endsWith('.test.ts');

/** Whether a file describes circuits: the user's, or one of the library's. */
export const isCircuitFile = (file: string): boolean =>
  file !== '' && !file.startsWith('node:') && !isInside(CORE_FOLDER, file);

export const isUsersFile = (file: string): boolean =>
  isCircuitFile(file) && !isInside(PLESIO_FOLDER, file) && !file.includes(`${sep}node_modules${sep}`);
