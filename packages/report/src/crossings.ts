import type { CrossingEnd, CrossingReport, Finding } from '@plesio/analysis';
import type { Netlist, SourceLocation } from '@plesio/hdl-core';
import { formatFrequency, formatLocation, linesOf, topOf } from '@plesio/hdl-core/internal';
import type * as Page from './page/data.js';

const CONTEXT_LINES = 2;
const LONGEST_LINE = 200;
const WORST_FIRST: readonly Page.Verdict[] = ['error', 'warning', 'waived', 'exempt', 'safe'];

/** A list without repeats, which gives each entry's index. */
class Table<T> {
  readonly entries: T[] = [];
  private readonly indices = new Map<string, number>();

  indexOf(key: string, make: () => T): number {
    const index = this.indices.get(key) ?? this.entries.push(make()) - 1;
    this.indices.set(key, index);
    return index;
  }
}

type Part = Pick<Page.PageData, 'domains' | 'crossings' | 'findings' | 'excerpts'>;

export function crossingsPart(netlist: Netlist, report: CrossingReport): Part {
  const files = new Map<string, string[]>();
  const excerpts = new Table<Page.Excerpt>();
  const excerptOf = (source: SourceLocation): number =>
    excerpts.indexOf(formatLocation(source), () => {
      const { file, line } = source;
      const all = files.get(file) ?? linesOf(file);
      files.set(file, all);
      const firstLine = Math.max(1, line - CONTEXT_LINES);
      const lines = all.slice(firstLine - 1, line + CONTEXT_LINES).map((text) => text.slice(0, LONGEST_LINE));
      return { place: formatLocation(source), firstLine, line, lines };
    });

  const domains = new Table<Page.Domain>();
  for (const { name, clock, period } of topOf(netlist).domains)
    if (clock !== undefined) domains.indexOf(name, () => ({ name, frequency: period && formatFrequency(period) }));
  const endOf = ({ name, domain, source }: CrossingEnd): Page.End => ({
    name,
    domain: domains.indexOf(domain, () => ({ name: domain })),
    excerpt: excerptOf(source),
  });

  const all: (Finding & { reason?: string })[] = [...report.findings, ...netlist.warnings, ...report.waived];
  const byEnds = new Map<string, number[]>();
  const keyOf = ({ from, to }: Pick<Finding, 'from' | 'to'>): string => JSON.stringify([from?.name, to?.name]);
  all.forEach((finding, index) => byEnds.set(keyOf(finding), [...(byEnds.get(keyOf(finding)) ?? []), index]));
  // A finding about two crossings names only the first, and has the ends of the other among its notes.
  const mentioning = ({ to }: Pick<Finding, 'to'>): number[] =>
    all.flatMap(({ notes }, index) =>
      notes?.some(({ message }) => message === `to ${to?.name} in ${to?.domain}`) ? [index] : [],
    );

  const crossings = report.crossings
    .toSorted((a, b) => WORST_FIRST.indexOf(a.verdict) - WORST_FIRST.indexOf(b.verdict))
    .map((crossing) => ({
      ...crossing,
      from: endOf(crossing.from),
      to: endOf(crossing.to),
      findings: ['safe', 'exempt'].includes(crossing.verdict)
        ? []
        : (byEnds.get(keyOf(crossing)) ?? mentioning(crossing)),
    }));
  const findings = all.map(({ rule, severity, message, hint, reason, source }): Page.Finding => {
    const verdict = reason === undefined ? severity : 'waived';
    return { rule, verdict, message, hint, reason, excerpt: excerptOf(source) };
  });
  return { domains: domains.entries, crossings, findings, excerpts: excerpts.entries };
}
