import { join } from 'node:path';
import { median, printTable, timed } from './benchmark.js';
import { COMMAND, designFile } from './command.js';
import { runTool } from './peers/tools.js';

const SEEDS = 400;
const PAIRS = 3;

/** One campaign on one core and on two. `taskset` keeps Node's own threads off the other core too. */
export async function printCampaign(scratch: string): Promise<void> {
  const secondsOn = async (cores: number): Promise<number> => {
    const flags = ['--seeds', String(SEEDS), '--jobs', String(cores), '-o', join(scratch, 'campaign.jsonl')];
    const command = [process.execPath, COMMAND, 'campaign', designFile('property'), ...flags];
    return (await timed(() => runTool('taskset', ['-c', `0-${cores - 1}`, ...command], scratch)))[1];
  };
  const pairs: number[][] = [];
  while (pairs.length < PAIRS) pairs.push([await secondsOn(1), await secondsOn(2)]);
  const ratios = pairs.map(([one, two]) => one / two);
  console.log(`Seconds for a campaign of ${SEEDS} seeds:\n`);
  printTable([
    ['One core', 'Two cores', 'Ratio (range)'],
    [
      ...[0, 1].map((index) => median(pairs.map((pair) => pair[index])).toFixed(1)),
      `${median(ratios).toFixed(2)} (${Math.min(...ratios).toFixed(2)} to ${Math.max(...ratios).toFixed(2)})`,
    ],
  ]);
}
