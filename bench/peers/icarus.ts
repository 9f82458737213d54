import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Module } from 'plesio';
import { toVerilog, writeVerilog } from 'plesio/verilog';
import { type Benchmark, type Measurement, RESET_EDGES, timed } from '../benchmark.js';
import { parseOutputs, pinsOf, runTool } from './tools.js';

/** Compiles a testbench that reads `+cycles`. The time that Icarus takes to load it is measured, and taken off each run. */
export async function compileIcarus(
  design: Module,
  testbench: string,
  folder: string,
  isTimed = false,
): Promise<(cycles: number) => Promise<Measurement>> {
  const files = writeVerilog(toVerilog(design, { timed: isTimed }), folder);
  writeFileSync(join(folder, 'testbench.v'), testbench);
  runTool('iverilog', ['-g2005', '-o', 'run.vvp', 'testbench.v', ...files], folder);
  const run = (cycles: number): Promise<[string, number]> =>
    timed(() => runTool('vvp', ['-n', 'run.vvp', `+cycles=${cycles}`], folder));
  const [, loading] = await run(0);
  return async (cycles) => {
    const [text, seconds] = await run(cycles);
    return { outputs: parseOutputs(text), seconds: seconds - loading };
  };
}

/** Time is counted in half picoseconds, so that there is a moment just after each edge. */
export function freeRunningBench(benchmark: Benchmark): string {
  const { clocks, resets, outputs } = pinsOf(benchmark);
  const { periods, design } = benchmark;
  const generators = clocks.map(
    (pin, index) =>
      `reg ${pin} = 0; initial begin #${2 * periods[index]}; forever begin ${pin} = !${pin}; #${periods[index]}; end end`,
  );
  return `module testbench;
  integer cycles;
  reg reset = 1;
  ${generators.join('\n  ')}
  ${design.name} dut (${[...clocks.map((pin) => `.${pin}(${pin})`), ...resets.map((pin) => `.${pin}(reset)`)].join(', ')});
  initial begin
    if (!$value$plusargs("cycles=%d", cycles)) $finish;
    #${2 * RESET_EDGES * Math.max(...periods) + 1} reset = 0;
    repeat (cycles) @(posedge ${clocks[0]});
    #1 ${outputs.map((pin) => `$display("${pin} = %0d", dut.${pin});`).join(' ')}
    $finish;
  end
endmodule
`;
}
