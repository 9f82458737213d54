import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeVerilog } from 'plesio/verilog';
import { type Benchmark, type Measurement, RESET_EDGES } from '../benchmark.js';
import { parseOutputs, pinsOf, runTool } from './tools.js';

/** No design here uses falling edges, so a clock is lowered together with another's rise, and costs no eval of its own. */
function driverFor(benchmark: Benchmark): string {
  const { clocks, resets, outputs } = pinsOf(benchmark);
  const each = (line: (pin: string, index: number) => string): string => clocks.map(line).join('\n  ');
  const step =
    clocks.length === 1
      ? `top.${clocks[0]} = 0; top.eval(); top.${clocks[0]} = 1; top.eval(); edges[0]++;`
      : `uint64_t now = next[0];
  for (uint64_t time : next) now = std::min(now, time);
  bool again = false;
  ${each((pin, index) => `again |= top.${pin} && next[${index}] == now; top.${pin} = 0;`)}
  if (again) top.eval();
  ${each((pin, index) => `if (next[${index}] == now) { top.${pin} = 1; next[${index}] += ${benchmark.periods[index]}; edges[${index}]++; }`)}
  top.eval();`;
  return `#include <algorithm>
#include <chrono>
#include <cstdio>
#include "Vtop.h"

static uint64_t next[] = {${benchmark.periods.join(', ')}}, edges[${clocks.length}];

static inline void step(Vtop& top) {
  ${step}
}

int main(int, char** argv) {
  Vtop top;
  ${resets.map((pin) => `top.${pin} = 1;`).join(' ')}
  top.eval();
  while (*std::min_element(edges, edges + ${clocks.length}) < ${RESET_EDGES}) step(top);
  ${resets.map((pin) => `top.${pin} = 0;`).join(' ')}
  const uint64_t end = edges[0] + strtoull(argv[1], nullptr, 10);
  const auto started = std::chrono::steady_clock::now();
  while (edges[0] < end) step(top);
  printf("seconds %.9f\\n", std::chrono::duration<double>(std::chrono::steady_clock::now() - started).count());
  ${outputs.map((pin) => `printf("${pin} = %llu\\n", (unsigned long long)top.${pin});`).join('\n  ')}
}
`;
}

/** Builds the export with Verilator on all cores, and returns the function that runs it. */
export function buildVerilator(benchmark: Benchmark, folder: string): (cycles: number) => Measurement {
  const files = writeVerilog(benchmark.design, folder);
  writeFileSync(join(folder, 'driver.cpp'), driverFor(benchmark));
  const speed = [
    '-O3',
    '--x-assign',
    'fast',
    '--x-initial',
    'fast',
    '-CFLAGS',
    '-march=native',
    '-MAKEFLAGS',
    'OPT_FAST=-O3 OPT_GLOBAL=-O3',
  ];
  runTool(
    'verilator',
    ['--cc', '--exe', '--build', '-j', '0', '--prefix', 'Vtop', ...speed, ...files, 'driver.cpp'],
    folder,
  );
  return (cycles) => {
    const text = runTool(join(folder, 'obj_dir', 'Vtop'), [String(cycles)], folder);
    return { outputs: parseOutputs(text), seconds: Number(/^seconds (.*)$/m.exec(text)?.[1]) };
  };
}
