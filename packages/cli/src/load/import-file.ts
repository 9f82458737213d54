import { readFileSync, realpathSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { DesignError } from '@plesio/hdl-core';
import { errorAt, FileError, UsageError, withFile } from '@plesio/hdl-core/internal';
import { diagnosticOf } from '../output.js';
import type { SyntaxFault } from '../loader-hooks.js';
import { registerHooks } from '../register-hooks.js';

/** A generator that calls itself before any module body runs overflows the stack outside elaboration. */
export function asDesignFault(lead: string, error: unknown): DesignError {
  if (error instanceof DesignError) return error;
  const diagnostic = diagnosticOf('exception', lead, error);
  if (!isOverflow(error)) return new DesignError([diagnostic]);
  return new DesignError([
    {
      ...diagnostic,
      rule: 'limit',
      message: `${lead}: it recurses too deeply.`,
      hint: 'Look for a generator that calls itself without an end.',
    },
  ]);
}

const isOverflow = (error: unknown): boolean => error instanceof RangeError && error.message.includes('call stack');

export const isScript = (path: string): boolean => /\.m?[jt]s$/i.test(path);

/** Runs a user's TypeScript or JavaScript file, and gives its exports. */
export async function importFile(path: string): Promise<Readonly<Record<string, unknown>>> {
  withFile('read', path, () => readFileSync(path));
  const file = realpathSync(path);
  registerHooks();
  try {
    return (await import(pathToFileURL(file).href)) as Record<string, unknown>;
  } catch (error) {
    if (error instanceof UsageError) throw error;
    if (error instanceof DesignError || isOverflow(error)) throw asDesignFault(`Cannot load ${path}`, error);
    if (error instanceof Error && 'syntax' in error) {
      throw new FileError(errorAt((error as Error & SyntaxFault).syntax, 'syntax', `Bad syntax: ${error.message}`));
    }
    throw new FileError(diagnosticOf('load', `Cannot load ${path}`, error));
  }
}
