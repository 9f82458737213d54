// Ten thousand seeded runs of each crossing block, with metastability on. A number after the name sets another count.
import { checkCrossings } from 'plesio/analysis';
import * as lib from 'plesio/lib';
import { benchesOf } from './crossings/benches.js';
import type { Row, Study } from './support/study.js';

const RUNS = Number(process.argv.at(3) ?? 10_000);

const study: Study = async function* () {
  const rows: Row[] = [];
  for (const [name, bench] of Object.entries(benchesOf(lib))) {
    const { length: findings } = checkCrossings(bench.design).findings;
    const { runs, events, failure } = await bench.run(RUNS);
    rows.push({
      cells: [name, ...[findings, runs, events].map(String), failure?.split('\n')[0] ?? 'none'],
      holds: findings === 0 && runs === RUNS && failure === undefined,
    });
  }
  yield {
    title: 'The crossing blocks under random clocks and traffic',
    columns: ['Block', 'Findings', 'Runs', 'Metastable events', 'Failure'],
    rows,
    notes: [
      'Ratios reach 1:16 either way and clocks stall, but for the blocks that need a known ratio, which get 1:4.',
    ],
  };
};

export default study;
