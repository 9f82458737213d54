import { type CrossingEnd, listCrossings } from '@plesio/analysis';
import { elaborate } from '@plesio/hdl-core';
import { formatDiagnostics } from '@plesio/hdl-core/internal';
import type { LoadedDesign } from '../load/design.js';
import { counted, findingAsJson, type Output, placeAsJson, table } from '../output.js';

const MOST_LISTED = 40;

const endAsJson = ({ name, domain, source }: CrossingEnd): object => ({ name, domain, ...placeAsJson(source) });

export function check({ module }: LoadedDesign, _: unknown, output: Output, { brief = false } = {}): void {
  const { warnings } = elaborate(module);
  const crossings = listCrossings(module);
  if (warnings.length > 0) output.progress(formatDiagnostics(warnings));

  const lines = [
    `Checked ${module.name}: no errors${warnings.length > 0 ? `, ${counted(warnings.length, 'warning')}` : ''}.`,
  ];
  if (crossings.length > 0)
    lines.push(
      `${counted(crossings.length, 'path')} between unrelated clocks, not judged for safety${brief ? '.' : ':'}`,
    );
  if (crossings.length > 0 && !brief) {
    const rows = crossings
      .slice(0, MOST_LISTED)
      .map(({ from, to, kind }) => [`${from.domain} -> ${to.domain}`, kind, `${from.name} -> ${to.name}`]);
    lines.push(table(rows), ...(crossings.length > MOST_LISTED ? ['  … --json lists them all.'] : []));
  }
  output.result(lines.join('\n'), {
    top: module.name,
    findings: warnings.map(findingAsJson),
    crossings: crossings.map(({ from, to, kind }) => ({ from: endAsJson(from), to: endAsJson(to), kind })),
  });
}
