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
  verilog(design, flags, output);
  constraints(design, flags, output, 'export');
  await synth(design, flags, output);
}
