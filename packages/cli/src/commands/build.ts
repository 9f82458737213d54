import { relative, sep } from 'node:path';
import { writeFiles } from '@plesio/hdl-core/internal';
import type { DesignFlags, LoadedDesign } from '../load/design.js';
import type { Output } from '../output.js';
import { check } from './check.js';
import { type ConstraintFlags, constraints, tighteningOf } from './constraints.js';
import { sim } from './sim.js';
import { synth, type SynthFlags } from './synth.js';
import { verilog } from './verilog.js';

export async function build(
  design: LoadedDesign,
  flags: DesignFlags & ConstraintFlags & SynthFlags,
  output: Output,
): Promise<void> {
  // A bad flag is refused before the long steps.
  tighteningOf(flags);
  check(design, flags, output, { brief: true });
  if (design.testbench) await sim(design, {}, output);
  else output.result('No testbench is exported, so nothing was simulated.', { testbench: 'none' });
  const sources = verilog(design, flags, output);
  constraints(design, flags, output, 'export');

  const { name } = design.module;
  const listed = sources.map((path) => `${relative(flags.output, path).replaceAll(sep, '/')}\n`);
  const [fileList] = writeFiles(flags.output, [{ name: `${name}.f`, text: listed.join('') }]);
  const synthesised = await synth(design, flags, output);
  // The target is in the name, so that an intent file called after the top is never replaced.
  const files = Object.entries(synthesised.netlists).map(([format, text]) => ({
    name: `${name}.${flags.target}.${format}`,
    text,
  }));
  const netlists = writeFiles(flags.output, files);
  const lines = [fileList, ...netlists].map((path) => `  ${path}`);
  output.result(['Wrote the file list and the netlist:', ...lines].join('\n'), { fileList, netlists });
}
