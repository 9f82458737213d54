import { relative, sep } from 'node:path';
import { writeFiles } from '@plesio/hdl-core/internal';
import type { DesignFlags, LoadedDesign } from '../load/design.js';
import type { Output } from '../output.js';
import { check } from './check.js';
import { constraints } from './constraints.js';
import { sim } from './sim.js';
import { synth, type SynthFlags } from './synth.js';
import { verilog, type VerilogFlags } from './verilog.js';

export async function build(
  design: LoadedDesign,
  flags: DesignFlags & VerilogFlags & SynthFlags,
  output: Output,
): Promise<void> {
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
