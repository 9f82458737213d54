import { isAbsolute, relative, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { CrossingRule, SourceLocation } from '@plesio/hdl-core';
import type { CrossingReport, Finding } from './check.js';

const SUMMARIES: Readonly<Record<CrossingRule, string>> = {
  unsynchronized: 'A signal of another clock is used without a synchronizer',
  'logic-before-synchronizer': 'A synchronizer is fed by logic, which can glitch',
  'first-stage-fanout': 'The first stage of a synchronizer is read before it has settled',
  divergence: 'One signal is synchronized twice',
  'multi-bit': 'A word that is not Gray-coded is synchronized bit by bit',
  reconvergence: 'Signals that were synchronized apart are combined again',
  'clock-glitch': 'A clock comes from logic that can glitch',
  'reset-release': 'An asynchronous reset is not released in step with the clock',
  'glitchy-async-control': 'An asynchronous reset comes from logic that can glitch',
  'pulse-too-narrow': 'A pulse is too short for the clock that samples it',
  'level-used-as-event': 'A pulse crosses as a level, and may act more than once',
  'event-rate': 'Events follow each other faster than the receiver can take them',
  'skew-too-large': 'The declared skew of two clocks is more than a buffer between them absorbs',
  'mtbf-too-low': 'A synchronizer fails more often than is required',
  'synchronizer-unmarked': 'A synchronizer has no attribute that keeps it through synthesis',
};

/** Code-scanning services want paths from the root of the checkout, which is taken to be the working folder. */
function uriOf(file: string): string {
  const near = relative(process.cwd(), file);
  return near.startsWith('..') || isAbsolute(near)
    ? pathToFileURL(file).href
    : near.split(sep).map(encodeURIComponent).join('/');
}

function locationOf({ file, line, column }: SourceLocation): object {
  const region = line > 0 ? { startLine: line, ...(column > 0 && { startColumn: column }) } : undefined;
  return file === '' ? {} : { physicalLocation: { artifactLocation: { uri: uriOf(file) }, region } };
}

/** Square brackets make a link in a SARIF message, and braces a placeholder. */
const asText = (text: string): { text: string } => ({
  text: text.replace(/[\\[\]]/g, '\\$&').replace(/[{}]/g, '$&$&'),
});

/** The findings as a SARIF 2.1.0 log, ready for `JSON.stringify`. Those that are waived are marked as suppressed. */
export function toSarif({ findings, waived }: Pick<CrossingReport, 'findings' | 'waived'>): object {
  const all: (Finding & { reason?: string })[] = [...findings, ...waived];
  const ids = [...new Set(all.map(({ rule }) => rule))];
  const summaries = new Map<string, string>(Object.entries(SUMMARIES));
  const results = all.map(({ rule, severity, message, hint, source, notes = [], from, to, reason }) => ({
    ruleId: rule,
    ruleIndex: ids.indexOf(rule),
    level: severity,
    message: asText(hint ? `${message} Fix: ${hint}` : message),
    locations: [locationOf(source)],
    relatedLocations: notes.map((note, id) => ({ id, message: asText(note.message), ...locationOf(note.source) })),
    partialFingerprints: from && to && { 'crossing/v1': `${rule} ${from.name} ${to.name}` },
    suppressions: reason === undefined ? undefined : [{ kind: 'inSource', justification: reason }],
  }));
  const rules = ids.map((id) => ({ id, shortDescription: { text: summaries.get(id) ?? id } }));
  return {
    $schema: 'https://json.schemastore.org/sarif-2.1.0.json',
    version: '2.1.0',
    runs: [{ tool: { driver: { name: 'Plesio', rules } }, results }],
  };
}
