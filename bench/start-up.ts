import { median, printTable, timed } from './benchmark.js';
import { designFile, runPlesioCommand } from './command.js';
import type { Throughput } from './throughput.js';

const RUNS = 5;

/** From starting the command on a TypeScript file until it has simulated a cycle and ended. */
export async function printStartUp(results: readonly Throughput[], scratch: string): Promise<void> {
  const rows = [['Design', 'Plesio', "Verilator's build", 'Ratio']];
  for (const { benchmark, verilatorBuildSeconds } of results) {
    for (const flags of benchmark.name === 'domains' ? [[], ['--no-metastability']] : [[]]) {
      const args = ['sim', designFile(benchmark.name), '--cycles', '1', ...flags];
      const times: number[] = [];
      while (times.length < RUNS) times.push((await timed(() => runPlesioCommand(args, scratch)))[1]);
      const figures = [
        median(times).toFixed(2),
        verilatorBuildSeconds.toFixed(1),
        (median(times) / verilatorBuildSeconds).toFixed(3),
      ];
      rows.push([[benchmark.name, ...flags].join(' '), ...figures]);
    }
  }
  console.log('Seconds from the source to the first cycle:\n');
  printTable(rows);
}
