import { type NetlistFormat, type SynthesisResult, synthesize, type Target } from '@plesio/toolchain';
import type { LoadedDesign } from '../load/design.js';
import { counted, type Output, table } from '../output.js';

export interface SynthFlags {
  readonly target: Target;
  readonly netlist?: NetlistFormat;
}

export async function synth(
  { module }: LoadedDesign,
  { target, netlist }: SynthFlags,
  output: Output,
): Promise<SynthesisResult> {
  output.progress(`Synthesising ${module.name} for ${target} …`);
  const result = await synthesize(module, { target, netlists: netlist && [netlist] });
  const { cells } = result;
  const total = Object.values(cells).reduce((sum, count) => sum + count, 0);
  const rows = Object.entries(cells).map(([type, count]) => [type, String(count).padStart(6)]);
  output.result(`Synthesised for ${target}: ${counted(total, 'cell')}.\n${table(rows)}`.trimEnd(), {
    top: module.name,
    target,
    cells,
  });
  return result;
}
