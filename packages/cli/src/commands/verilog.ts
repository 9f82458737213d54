import { writeVerilog } from '@plesio/backend-verilog';
import { UsageError } from '@plesio/hdl-core/internal';
import type { LoadedDesign } from '../load/design.js';
import { counted, type Output } from '../output.js';

export interface VerilogFlags {
  readonly output: string;
}

export function verilog({ module }: LoadedDesign, flags: VerilogFlags, output: Output): void {
  if (flags.output === '') throw new UsageError('-o takes a folder, but is empty.');
  const files = writeVerilog(module, flags.output);
  output.result([`Wrote ${counted(files.length, 'Verilog file')}:`, ...files.map((file) => `  ${file}`)].join('\n'), {
    top: module.name,
    files,
  });
}
