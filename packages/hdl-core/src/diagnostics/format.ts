import { isAbsolute, relative } from 'node:path';
import { CROSSING_RULES } from '../netlist/claims.js';
import type { Diagnostic, SourceLocation } from './diagnostic.js';
import { linesOf } from './source-text.js';

const MOST_SHOWN = 30;
const LONGEST_EXCERPT = 160;

/** `file:line:column`, relative to the working folder where the file lies inside it. */
export function formatLocation({ file, line, column }: SourceLocation): string {
  if (file === '') return '(unknown place)';
  const near = isAbsolute(file) ? relative(process.cwd(), file) : file;
  return `${near.startsWith('..') ? file : near}:${line}${column > 0 ? `:${column}` : ''}`;
}

function excerpt({ file, line, column }: SourceLocation): string[] {
  const text = line > 0 ? linesOf(file).at(line - 1) : undefined;
  if (text === undefined) return [];
  const from = text.length > LONGEST_EXCERPT ? Math.max(0, column - LONGEST_EXCERPT / 2) : 0;
  const shown = text.slice(from, from + LONGEST_EXCERPT);
  const lines = [`  ${line} | ${shown}`];
  if (column > 0)
    lines.push(`  ${' '.repeat(String(line).length)} | ${shown.slice(0, column - 1 - from).replace(/[^\t]/g, ' ')}^`);
  return lines;
}

export function formatDiagnostic({ rule, severity, message, hint, source, notes = [] }: Diagnostic): string {
  // A waiver needs the name of its rule.
  const tag = CROSSING_RULES.some((each) => each === rule) ? ` [${rule}]` : '';
  return [
    `${source.file && `${formatLocation(source)}: `}${severity}: ${message}${tag}`,
    ...excerpt(source),
    ...notes.map((note) => `    ${note.message} (${formatLocation(note.source)})`),
    ...(hint ? [`  Fix: ${hint}`] : []),
  ].join('\n');
}

export function formatDiagnostics(diagnostics: readonly Diagnostic[]): string {
  const shown = diagnostics.slice(0, MOST_SHOWN).map(formatDiagnostic);
  if (diagnostics.length > MOST_SHOWN) shown.push(`… and ${diagnostics.length - MOST_SHOWN} more.`);
  return shown.join('\n\n');
}
