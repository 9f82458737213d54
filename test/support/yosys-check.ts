import type { Module, Netlist } from 'plesio';
import { toVerilog } from 'plesio/verilog';
import { isTimed, netlistOf } from '@plesio/hdl-core/internal';
import { runYosys } from '../../packages/toolchain/src/yosys.js';

/** What Yosys's `check` finds in a design's export, before any mapping. A design with gates may have loops. */
export async function problemsInYosys(design: Module | Netlist): Promise<string[]> {
  const { top, files, stubs } = toVerilog(design);
  const commands = [
    ...stubs.map(({ name }) => `read_verilog -lib ${name}`),
    ...files.map(({ name }) => `read_verilog ${name}`),
    `hierarchy -check -top ${top}`,
    'proc',
    'flatten',
    'tee -q -o check.txt check',
  ];
  const texts = Object.fromEntries([...stubs, ...files].map(({ name, text }) => [name, text]));
  const report = (await runYosys(commands, texts)).read('check.txt');
  const problems = report.match(/^Warning: .*/gm) ?? [];
  if (!report.includes(`Found and reported ${problems.length} problems`)) throw new Error(report);
  return isTimed(netlistOf(design)) ? problems.filter((problem) => !problem.includes('found logic loop')) : problems;
}
