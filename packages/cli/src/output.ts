import { type CrossingEnd, type CrossingReport, type Finding, toSarif } from '@plesio/analysis';
import { DesignError, type Diagnostic, type SourceLocation } from '@plesio/hdl-core';
import {
  errorAt,
  FileError,
  formatDiagnostics,
  formatLocation,
  counted,
  NO_SOURCE,
  UsageError,
  usersLocationIn,
} from '@plesio/hdl-core/internal';
import { PlacementError, YosysError } from '@plesio/toolchain';
import { colourFor } from './colour.js';

export const EXIT = { success: 0, design: 1, usage: 2, interrupted: 130 } as const;

export const placeAsJson = (source: SourceLocation): object => ({ source: formatLocation(source), location: source });

export const endAsJson = ({ name, domain, source }: CrossingEnd): object => ({ name, domain, ...placeAsJson(source) });

export function findingAsJson({ rule, severity, message, hint, source, notes, from, to }: Finding): object {
  return {
    rule,
    severity,
    message,
    hint,
    ...placeAsJson(source),
    notes: notes?.map((note) => ({ message: note.message, ...placeAsJson(note.source) })),
    from: from && endAsJson(from),
    to: to && endAsJson(to),
  };
}

/** What a user's code threw, at the user's line and without our stack. */
export function diagnosticOf(rule: string, lead: string, error: unknown): Diagnostic {
  const source = (error instanceof Error ? usersLocationIn(error.stack) : undefined) ?? NO_SOURCE;
  return errorAt(source, rule, `${lead}: ${error instanceof Error ? error.message : String(error)}`);
}

/** The design is at fault, and the result has said how. */
export class Verdict extends Error {}

export class Interrupted extends Error {}

const CLEAR_LINE = '\x1b[2K';

export const FORMATS = ['text', 'json', 'sarif'] as const;
export type Format = (typeof FORMATS)[number];

/** Results go to standard output, as text or as one JSON object. Progress and errors go to standard error. */
export class Output {
  /** For a SARIF log. */
  findings: Pick<CrossingReport, 'findings' | 'waived'> | undefined;
  private format: Format = 'text';
  private readonly fields: Record<string, unknown> = {};
  private readonly write = process.stdout.write.bind(process.stdout);

  get isJson(): boolean {
    return this.format === 'json';
  }

  use(format: Format): void {
    this.format = format;
    // Whatever a design or its testbench prints must not end up inside the JSON.
    process.stdout.write = format === 'text' ? this.write : process.stderr.write.bind(process.stderr);
  }

  result(text: string, fields: Record<string, unknown>): void {
    Object.assign(this.fields, fields);
    if (this.format === 'text' && text !== '') this.write(`${colourFor(process.stdout, text)}\n`);
  }

  progress(text: string): void {
    process.stderr.write(`${colourFor(process.stderr, text)}\n`);
  }

  /** Says every few seconds how far a slow job has come, and nothing about a quick one. */
  async meanwhile<T>(status: () => string, job: () => Promise<T>): Promise<T> {
    const { isTTY } = process.stderr;
    // On a terminal the cursor goes back to the start of the line, so that whatever comes next replaces it.
    const show = (): unknown => process.stderr.write(isTTY ? `${CLEAR_LINE}${status()}\r` : `${status()}\n`);
    const timer = setInterval(show, isTTY ? 500 : 5000).unref();
    try {
      return await job();
    } finally {
      clearInterval(timer);
      if (isTTY) process.stderr.write(CLEAR_LINE);
    }
  }

  /** Returns the exit code. */
  finish(error?: unknown): number {
    const code = error === undefined ? EXIT.success : this.report(error);
    const log = this.format === 'sarif' && this.findings && toSarif(this.findings);
    const document = this.isJson ? { ok: code === EXIT.success, ...this.fields } : log;
    if (document) this.write(`${JSON.stringify(document, undefined, 2)}\n`);
    return code;
  }

  private report(error: unknown): number {
    if (error instanceof Verdict) {
      this.fields.error = error.message;
      if (this.format !== 'text') this.progress(error.message);
      return EXIT.design;
    }
    if (error instanceof Interrupted) {
      this.progress((this.fields.error = error.message));
      return EXIT.interrupted;
    }
    const isUsage = error instanceof UsageError;
    const diagnostics =
      error instanceof DesignError ? error.diagnostics : error instanceof FileError ? [error.diagnostic] : undefined;
    const isKnown =
      diagnostics !== undefined || isUsage || error instanceof YosysError || error instanceof PlacementError;
    const message =
      isKnown && error instanceof Error
        ? error.message
        : formatDiagnostics([diagnosticOf('exception', 'Unexpected failure', error)]);
    this.progress(diagnostics || !isKnown ? message : `error: ${message}`);
    this.fields.error = message;
    if (diagnostics)
      Object.assign(this.fields, { findings: diagnostics.map(findingAsJson), crossings: this.fields.crossings ?? [] });
    if (diagnostics) this.findings = { findings: diagnostics, waived: [] };
    return isUsage ? EXIT.usage : EXIT.design;
  }
}

/** Rows with their columns aligned. */
export function table(rows: readonly (readonly string[])[], margin = '  '): string {
  const widths = rows.reduce<number[]>(
    (most, row) => row.map((cell, column) => Math.max(cell.length, most.at(column) ?? 0)),
    [],
  );
  return rows
    .map((row) => (margin + row.map((cell, column) => cell.padEnd(widths[column])).join('  ')).trimEnd())
    .join('\n');
}

export { counted };
