import { writeFiles } from '@plesio/hdl-core/internal';
import { type ConstraintOptions, toConstraints } from '@plesio/toolchain';
import type { DesignFlags, LoadedDesign } from '../load/design.js';
import type { Output } from '../output.js';
import { intentOf, withFlags } from './check.js';
import { folderOf, type VerilogFlags } from './verilog.js';

export function constraints(
  design: LoadedDesign,
  flags: DesignFlags & VerilogFlags,
  output: Output,
  names?: ConstraintOptions['names'],
): void {
  const { name } = design.module;
  const { xdc, sdc, assumed } = withFlags(() => toConstraints(design.module, { ...intentOf(design, flags), names }));
  const files = writeFiles(folderOf(flags), [
    { name: `${name}.xdc`, text: xdc },
    { name: `${name}.sdc`, text: sdc },
  ]);
  if (assumed.length > 0)
    output.progress(
      `The constraints take ${assumed.join(', ')} to run at 100 MHz. Declare a frequency, or pass --clock ${assumed[0]}=…`,
    );
  output.result(['Wrote the timing constraints:', ...files.map((path) => `  ${path}`)].join('\n'), {
    top: name,
    constraints: files,
  });
}
