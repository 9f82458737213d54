import { UsageError, writeFiles } from '@plesio/hdl-core/internal';
import { type ConstraintOptions, toConstraints } from '@plesio/toolchain';
import type { DesignFlags, LoadedDesign } from '../load/design.js';
import type { Output } from '../output.js';
import { intentOf, withFlags } from './check.js';
import { folderOf, type VerilogFlags } from './verilog.js';

export interface ConstraintFlags extends VerilogFlags {
  readonly tighten?: string;
}

export function tighteningOf({ tighten }: ConstraintFlags): ConstraintOptions['tighten'] {
  if (tighten === undefined) return undefined;
  // With no delays known, 0 would ask for a path that takes no time.
  if (Number(tighten) > 0 && Number(tighten) <= 1) return { alpha: Number(tighten) };
  throw new UsageError(`--tighten takes a part of the period above 0 and up to 1, such as 0.4, not '${tighten}'.`);
}

export function constraints(
  design: LoadedDesign,
  flags: DesignFlags & ConstraintFlags,
  output: Output,
  names?: ConstraintOptions['names'],
): void {
  const { name } = design.module;
  const tighten = tighteningOf(flags);
  const { xdc, sdc, assumed } = withFlags(() =>
    toConstraints(design.module, { ...intentOf(design, flags), names, tighten }),
  );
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
