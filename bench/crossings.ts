import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { median, printTable } from './benchmark.js';
import { designFile, runPlesioCommand } from './command.js';
import { type CheckSample, SHAPE_NAMES } from './designs/crossed.js';
import { domains } from './designs/domains.js';
import { runPlesio } from './peers/plesio.js';

const PAIRS = 9;
const count = (value: number): string => value.toLocaleString('en-US');

/** The eight-domain design with metastability, as a share of its speed without. */
export async function printMetastability(): Promise<void> {
  const ratios: number[] = [];
  while (ratios.length < PAIRS) {
    const [ideal, doubting] = [
      await runPlesio(domains, domains.cycles),
      await runPlesio(domains, domains.cycles, true),
    ];
    for (const { outputs } of [ideal, doubting]) domains.check(outputs, domains.cycles);
    ratios.push(ideal.seconds / doubting.seconds);
  }
  const [middle, least, most] = [median(ratios), Math.min(...ratios), Math.max(...ratios)].map((ratio) =>
    ratio.toFixed(2),
  );
  console.log(`With metastability, domains runs at ${middle} of its speed without (${least} to ${most}).\n`);
}

export function printCheckGrowth(scratch: string): void {
  const measure = (shape: string, size: number): CheckSample => {
    runPlesioCommand(['sim', designFile('crossed'), '-p', `shape=${shape}`, '-p', `size=${size}`], scratch);
    return JSON.parse(readFileSync(join(scratch, 'sample.json'), 'utf8')) as CheckSample;
  };
  const rows = SHAPE_NAMES.map((shape) => {
    const [small, large] = [10_000, 100_000].map((size) => measure(shape, size));
    return [
      shape,
      ...[large.registers, large.crossings, large.findings].map(count),
      `${small.seconds.toFixed(2)} to ${large.seconds.toFixed(1)}`,
      (large.seconds / small.seconds).toFixed(1),
    ];
  });
  console.log('The crossing check, from a tenth of the size to the whole:\n');
  printTable([['Design', 'Registers', 'Crossings', 'Findings', 'Seconds', 'Growth'], ...rows]);
}
