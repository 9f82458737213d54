// Runs the benchmarks that are named on the command line, or all. docs/performance.md has the method.
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { printCampaign } from './campaign.js';
import { printCheckGrowth, printMetastability } from './crossings.js';
import { BENCHMARKS } from './designs/index.js';
import { printGrowth } from './growth.js';
import { printReport } from './report.js';
import { printStartUp } from './start-up.js';
import { printTestbench } from './testbench.js';
import { measureThroughput, printThroughput, type Throughput } from './throughput.js';
import { printTimed } from './timed.js';

const known = [
  ...BENCHMARKS.map(({ name }) => name),
  'testbench',
  'growth',
  'metastability',
  'check',
  'campaign',
  'report',
  'timed',
];
const wanted = process.argv.length > 2 ? process.argv.slice(2) : known;
const unknown = wanted.find((name) => !known.includes(name));
if (unknown !== undefined) {
  console.error(`There is no benchmark '${unknown}'. There are ${known.join(', ')}.`);
  process.exit(2);
}

const scratch = mkdtempSync(join(tmpdir(), 'plesio-bench-'));
try {
  console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.versions.node}\n`);
  const results: Throughput[] = [];
  for (const benchmark of BENCHMARKS.filter(({ name }) => wanted.includes(name))) {
    console.error(`Measuring ${benchmark.name} …`);
    results.push(await measureThroughput(benchmark, scratch));
  }
  if (results.length > 0) {
    printThroughput(results);
    await printStartUp(results, scratch);
  }
  if (wanted.includes('testbench')) await printTestbench(scratch);
  if (wanted.includes('growth')) printGrowth(scratch);
  if (wanted.includes('metastability')) await printMetastability();
  if (wanted.includes('check')) printCheckGrowth(scratch);
  if (wanted.includes('campaign')) await printCampaign(scratch);
  if (wanted.includes('report')) await printReport(scratch);
  if (wanted.includes('timed')) await printTimed(scratch);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
