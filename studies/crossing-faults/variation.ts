import { generateCrossingTests, insertClockTuning, insertScan, withTester } from 'plesio/dft';
import type { Row, Table } from '../support/study.js';
import { BUFFER, TIMED, wireWith, withSlack } from './chips.js';
import { FiveInARow, PAPER } from './circuits.js';
import { normal, randomNamed } from './random.js';

/** Chips with a violation, by the number of chips, when the receiving flip-flop is varied. */
const PUBLISHED = [
  [2000, 1009],
  [4000, 2061],
  [6000, 3061],
  [8000, 4050],
  [10_000, 5033],
];
/** In picoseconds. It is fitted to the 8 chips that one buffer leaves. */
const DEVIATION = BUFFER / 3.156;

export async function variationTable(): Promise<Table> {
  const tuned = insertClockTuning(insertScan(FiveInARow()), { taps: 2, delay: `${BUFFER}ps` });
  const { faults, patterns } = await generateCrossingTests(tuned, { edges: 'rise' });
  const good = await withTester(tuned, TIMED, (tester) => tester.apply(patterns[0]));
  const design = withSlack(tuned, faults[0], 0);
  const random = randomNamed('variation');

  /** For each chip, how many buffers it needs; 3 if two are too few. */
  async function needsOf(chips: number, meanSlack: number): Promise<number[]> {
    const needs: number[] = [];
    while (needs.length < chips) {
      const delays = { crossingFault: { rise: wireWith(meanSlack + DEVIATION * normal(random)), fall: '0ps' } };
      const buffers = await withTester(design, { ...TIMED, delays }, async (tester) => {
        let count = 0;
        for (; (await tester.apply(patterns[0])).state !== good.state; count++) {
          if (count === 2) return 3;
          await tester.configure({ flopId: 1, tap: count });
        }
        return count;
      });
      needs.push(buffers);
    }
    return needs;
  }

  const row = (
    quantity: string,
    published: string,
    [least, most]: readonly number[],
    needs: readonly number[],
    buffers: number,
  ): Row => {
    const failing = needs.filter((count) => count > buffers).length;
    return {
      cells: [quantity, published, `${least} to ${most}`, String(failing), 'simulated, calibrated'],
      holds: failing >= least && failing <= most,
    };
  };
  const needs = await needsOf(10_000, 0);
  const around = (chips: number): number[] => [-2, 2].map((side) => Math.round(chips / 2 + side * Math.sqrt(chips)));
  return {
    title: `Chips whose crossing misses its set-up time (${PAPER})`,
    columns: ['Chips', 'Published', 'Allowed', 'Measured', 'How'],
    rows: [
      ...PUBLISHED.map(([chips, failing]) =>
        row(`Of ${chips}, untuned`, String(failing), around(chips), needs.slice(0, chips), 0),
      ),
      row('Of 10000, with one buffer', '8', [1, 20], needs, 1),
      row('Of 10000, with two', '0', [0, 0], needs, 2),
      row('Of 2000, with a mean slack of six deviations', '', [0, 0], await needsOf(2000, 6 * DEVIATION), 0),
    ],
    notes: [
      'Not reproduced: the paper varies transistors. Here each chip draws its slack from a normal law around 0, whose deviation is',
      'fitted to the published 8. So this tests scan, burst and tuning in timed simulation, and is no independent result.',
    ],
  };
}
