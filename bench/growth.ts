import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { median, printTable } from './benchmark.js';
import { designFile, runPlesioCommand } from './command.js';
import type { Sample } from './designs/sized.js';

const RUNS = 3;

const megabytes = (bytes: number): string => Math.round(bytes / 1e6).toLocaleString('en-US');
const count = (value: number): string => value.toLocaleString('en-US');

export function printGrowth(scratch: string): void {
  const vcd = join(scratch, 'growth.vcd');
  const measure = (stage: string, size: number): Sample => {
    runPlesioCommand(
      ['sim', designFile('sized'), '-p', `stage=${stage}`, '-p', `size=${size}`, '-p', `vcd=${vcd}`],
      scratch,
    );
    return JSON.parse(readFileSync(join(scratch, 'sample.json'), 'utf8')) as Sample;
  };

  const typical = (stage: string, size: number): Sample => {
    const runs = Array.from({ length: RUNS }, () => measure(stage, size));
    return {
      cells: runs[0].cells,
      seconds: median(runs.map((run) => run.seconds)),
      peakBytes: Math.max(...runs.map((run) => run.peakBytes)),
    };
  };

  const samples = ['elaborate', 'compile', 'export'].map(
    (stage) => [stage, typical(stage, 100_000), typical(stage, 1_000_000)] as const,
  );
  console.log(`From ${count(samples[0][1].cells)} to ${count(samples[0][2].cells)} cells:\n`);
  printTable([
    ['Stage', 'Seconds', 'Growth', 'Peak megabytes', 'Growth'],
    ...samples.map(([stage, small, large]) => [
      stage,
      `${small.seconds.toFixed(2)} to ${large.seconds.toFixed(1)}`,
      (large.seconds / small.seconds).toFixed(1),
      `${megabytes(small.peakBytes)} to ${megabytes(large.peakBytes)}`,
      (large.peakBytes / small.peakBytes).toFixed(1),
    ]),
  ]);

  console.log('A run that writes a waveform:\n');
  const runs = [100_000, 1_000_000].map((cycles) => [
    count(cycles),
    megabytes(measure('run', cycles).peakBytes),
    megabytes(statSync(vcd).size),
  ]);
  printTable([['Cycles', 'Peak megabytes', 'Megabytes written'], ...runs]);
}
