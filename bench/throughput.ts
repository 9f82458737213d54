import { deepEqual } from 'node:assert/strict';
import { join } from 'node:path';
import { range } from 'plesio';
import { type Benchmark, median, printTable, timed } from './benchmark.js';
import { compileIcarus, freeRunningBench } from './peers/icarus.js';
import { runPlesio } from './peers/plesio.js';
import { buildVerilator } from './peers/verilator.js';

const PAIRS = 5;

export interface Throughput {
  readonly benchmark: Benchmark;
  /** Cycles in a second. */
  readonly plesio: number;
  readonly verilator: number;
  readonly icarus: number;
  /** Of each pair of runs, Plesio's speed over Verilator's. */
  readonly ratios: readonly number[];
  readonly verilatorBuildSeconds: number;
}

/** No time is reported unless all three simulators give the same outputs, and those pass the design's check. */
export async function measureThroughput(benchmark: Benchmark, scratch: string): Promise<Throughput> {
  const { name, design, cycles, slowCycles } = benchmark;
  const [runVerilator, verilatorBuildSeconds] = await timed(() =>
    buildVerilator(benchmark, join(scratch, name, 'verilator')),
  );
  const runIcarus = await compileIcarus(design, freeRunningBench(benchmark), join(scratch, name, 'icarus'));
  const slow = await runIcarus(slowCycles);
  benchmark.check(slow.outputs, slowCycles);
  deepEqual((await runPlesio(benchmark, slowCycles)).outputs, slow.outputs);

  const [ours, theirs]: number[][] = [[], []];
  while (ours.length < PAIRS) {
    const [plesio, verilator] = [await runPlesio(benchmark, cycles), runVerilator(cycles)];
    deepEqual(plesio.outputs, verilator.outputs);
    benchmark.check(plesio.outputs, cycles);
    ours.push(cycles / plesio.seconds);
    theirs.push(cycles / verilator.seconds);
  }
  const ratios = range(PAIRS).map((pair) => ours[pair] / theirs[pair]);
  return {
    benchmark,
    plesio: median(ours),
    verilator: median(theirs),
    icarus: slowCycles / slow.seconds,
    ratios,
    verilatorBuildSeconds,
  };
}

export function printThroughput(results: readonly Throughput[]): void {
  const thousands = (rate: number): string =>
    rate < 1e5 ? (rate / 1000).toFixed(1) : Math.round(rate / 1000).toLocaleString('en-US');
  console.log('Thousands of cycles in a second, and ratios:\n');
  printTable([
    ['Design', 'Plesio', 'Verilator', 'Icarus', 'To Verilator (range)', 'To Icarus'],
    ...results.map(({ benchmark, plesio, verilator, icarus, ratios }) => [
      benchmark.name,
      ...[plesio, verilator, icarus].map(thousands),
      `${median(ratios).toFixed(2)} (${Math.min(...ratios).toFixed(2)} to ${Math.max(...ratios).toFixed(2)})`,
      (plesio / icarus).toFixed(0),
    ]),
  ]);
  const mean = Math.exp(results.reduce((sum, { ratios }) => sum + Math.log(median(ratios)), 0) / results.length);
  console.log(`Geometric mean of the ratios to Verilator: ${mean.toFixed(2)}\n`);
}
