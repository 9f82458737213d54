import { UsageError } from '../support/files.js';
import { usersLocation } from './call-site.js';
import { type Diagnostic, NO_SOURCE, type SourceLocation } from './diagnostic.js';
import { formatDiagnostics } from './format.js';

/** Everything that is wrong with a design. The message is ready to print. */
export class DesignError extends Error {
  override readonly name: string = 'DesignError';

  constructor(readonly diagnostics: readonly Diagnostic[]) {
    super(formatDiagnostics(diagnostics));
    // Test runners show the stack's first frame, which should be the user's line and not ours.
    const { file, line, column } = diagnostics[0].source;
    this.stack = `${new.target.name}: ${this.message}${file && `\n    at ${file}:${line}:${column}`}`;
  }
}

export const errorAt = (source: SourceLocation, rule: string, message: string, hint?: string): Diagnostic => ({
  rule,
  severity: 'error',
  message,
  hint,
  source,
});

/** An error at the user's line that is running now. */
export const errorHere = (rule: string, message: string, hint?: string): Diagnostic =>
  errorAt(usersLocation() ?? NO_SOURCE, rule, message, hint);

export function fail(rule: string, message: string, hint?: string): never {
  throw new DesignError([errorHere(rule, message, hint)]);
}

/** A fault in a file that is read, with the place in it. */
export class FileError extends UsageError {
  constructor(readonly diagnostic: Diagnostic) {
    super(formatDiagnostics([diagnostic]));
  }
}
