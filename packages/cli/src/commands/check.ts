import { checkCrossings, type Crossing, estimateMtbf, type IntentOptions, type MtbfOptions } from '@plesio/analysis';
import { withIntentOptions } from '@plesio/analysis/internal';
import { elaborate } from '@plesio/hdl-core';
import { formatDiagnostics } from '@plesio/hdl-core/internal';
import { blameCall, pairsOf } from '../flags.js';
import type { DesignFlags, LoadedDesign } from '../load/design.js';
import { counted, endAsJson, findingAsJson, type Output, table, Verdict } from '../output.js';
import { mtbfSettingsOf, printMtbf } from './mtbf.js';

const MOST_LISTED = 40;

/** Verilog has been imported with its intent file already. */
export const intentOf = ({ isImported }: LoadedDesign, { intent, clock }: DesignFlags): IntentOptions => ({
  intent: isImported ? undefined : intent,
  clocks: Object.fromEntries(pairsOf('--clock', clock, 'clk=100MHz')),
});

export const mtbfOptionsOf = (design: LoadedDesign, flags: DesignFlags): MtbfOptions => ({
  ...intentOf(design, flags),
  mtbf: mtbfSettingsOf(flags),
});

/** Runs something that takes the options of `intentOf`, which are the call's fault if they are refused. */
export function withFlags<T>(action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw blameCall(error);
  }
}

function rowOf({ from, to, kind, form, stages, verdict, reason }: Crossing): string[] {
  const shape = form === 'none' ? kind : `${form}${stages === undefined ? '' : ` (${stages})`}`;
  return [
    verdict,
    `${from.domain} -> ${to.domain}`,
    shape,
    `${from.name} -> ${to.name}${reason === undefined ? '' : `: ${reason}`}`,
  ];
}

export function check(
  design: LoadedDesign,
  flags: DesignFlags,
  output: Output,
  { brief = false, showsMtbf = true } = {},
): void {
  const { module } = design;
  const netlist = withFlags(() => withIntentOptions(elaborate(module), mtbfOptionsOf(design, flags)));
  const { waived, crossings, ...found } = checkCrossings(netlist);
  const mtbf = withFlags(() => estimateMtbf(netlist));
  const findings = [...found.findings, ...elaborate(module).warnings];
  const errors = findings.filter(({ severity }) => severity === 'error').length;
  const counts = [
    errors === 0 ? 'no errors' : counted(errors, 'error'),
    ...(findings.length > errors ? [counted(findings.length - errors, 'warning')] : []),
    ...(waived.length > 0 ? [`${waived.length} waived`] : []),
  ];

  const lines = findings.length > 0 ? [formatDiagnostics(findings), ''] : [];
  const inventory = crossings.length > 0 ? ` in ${counted(crossings.length, 'crossing')}` : '';
  lines.push(`Checked ${module.name}: ${counts.join(', ')}${inventory}.`);
  if (crossings.length > 0 && !brief) {
    lines.push(table(crossings.slice(0, MOST_LISTED).map(rowOf)));
    if (crossings.length > MOST_LISTED) lines.push('  … --json lists them all.');
  }
  output.findings = { findings, waived };
  output.result(lines.join('\n'), {
    top: module.name,
    findings: findings.map(findingAsJson),
    waived: waived.map((finding) => ({ ...findingAsJson(finding), reason: finding.reason })),
    crossings: crossings.map((crossing) => ({
      ...crossing,
      from: endAsJson(crossing.from),
      to: endAsJson(crossing.to),
    })),
  });
  if (showsMtbf) printMtbf(mtbf, output, { brief });
  if (errors > 0) throw new Verdict(`The crossing check has found ${counted(errors, 'error')}.`);
}
