import { synthesize, type Target } from '@plesio/toolchain';
import type { LoadedDesign } from '../load/design.js';
import { counted, type Output, table } from '../output.js';

export interface SynthFlags {
  readonly target: Target;
}

export async function synth({ module }: LoadedDesign, { target }: SynthFlags, output: Output): Promise<void> {
  output.progress(`Synthesising ${module.name} for ${target} …`);
  const { cells } = await synthesize(module, { target });
  const total = Object.values(cells).reduce((sum, count) => sum + count, 0);
  const rows = Object.entries(cells).map(([type, count]) => [type, String(count).padStart(6)]);
  output.result(`Synthesised for ${target}: ${counted(total, 'cell')}.\n${table(rows)}`.trimEnd(), {
    top: module.name,
    target,
    cells,
  });
}
