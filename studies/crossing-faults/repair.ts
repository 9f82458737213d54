import { isDeepStrictEqual } from 'node:util';
import type { Module } from 'plesio';
import {
  buildFaultDictionary,
  type FaultDictionary,
  generateCrossingTests,
  insertClockTuning,
  insertScan,
  insertSelfRepair,
  repairCrossing,
  withTester,
} from 'plesio/dft';
import { simulate } from 'plesio/sim';
import type { Row, Table } from '../support/study.js';
import { BUFFER, repairedTrafficOf, TIMED, TRAFFIC, trafficOf, type Tuned, withSlack } from './chips.js';
import { Courier, EQUAL, Reference, type TwoClocks } from './circuits.js';
import { randomNamed } from './random.js';

const [CHIPS, SELF_REPAIRS, TAPS] = [24, 3, 4];

const selfRepairOf = (chip: Tuned, dictionary: FaultDictionary): Promise<string> =>
  simulate(insertSelfRepair(chip, dictionary).module, TRAFFIC, async (dut, sim) => {
    sim.setReset(true);
    for (const pin of [dut.repairReset, dut.repairStart]) {
      pin.set(true);
      await sim.wait('6ns');
      pin.set(false);
    }
    await sim.waitFor(dut.repairDone, true);
    return `${dut.repairStatus.get()} ${dut.repairFlopId.get()} ${dut.repairTap.get()}`;
  });

/** One chip in five is slower than all the buffers together. */
async function rowOf(name: string, original: Module<TwoClocks>): Promise<Row> {
  const tuned = insertClockTuning(insertScan(original), { taps: TAPS, delay: `${BUFFER}ps` });
  const dictionary = buildFaultDictionary(await generateCrossingTests(tuned));
  const [random, good] = [randomNamed(name), await trafficOf(original)];
  const counts = { kept: 0, curable: 0, least: 0, matching: 0, givenUp: 0, onChip: 0 };
  for (let index = 0; index < CHIPS; index++) {
    const fault = dictionary.faults[Math.floor(random() * dictionary.faults.length)];
    const slack = -0.5 - Math.floor(random() * (TAPS + 1) * BUFFER);
    const tap = Math.ceil(-slack / BUFFER) - 1;
    const chip = withSlack(tuned, fault, slack);
    const result = await withTester(chip, TIMED, (tester) => repairCrossing(dictionary, tester));
    counts.kept += Number(result.hasFailed && result.suspects.includes(fault));
    counts.curable += Number(tap < TAPS);
    counts.givenUp += Number(tap >= TAPS && result.status === 'unrepairable');
    if (result.status === 'repaired') {
      counts.least += Number(result.flipFlop === fault.to && result.tap === tap);
      counts.matching += Number(isDeepStrictEqual(await repairedTrafficOf(chip, result), good));
    }
    if (index < SELF_REPAIRS)
      counts.onChip += Number(
        (await selfRepairOf(chip, dictionary)) ===
          (tap < TAPS ? `repaired ${fault.flopId} ${tap}` : 'unrepairable 0 0'),
      );
  }
  const { kept, curable, least, matching, givenUp, onChip } = counts;
  const shares = [
    [kept, CHIPS],
    [least, curable],
    [matching, curable],
    [givenUp, CHIPS - curable],
    [onChip, SELF_REPAIRS],
  ];
  return {
    cells: [name, ...shares.map(([count, all]) => `${count} of ${all}`)],
    holds: shares.every(([count, all]) => count === all),
  };
}

export async function repairTable(): Promise<Table> {
  const rows = [await rowOf('Eight flip-flops, equal clocks', Reference())];
  for (const [name, clocks] of Object.entries({
    'equal clocks': EQUAL,
    'a × 3': { a: '1ns', b: '3ns' },
    'b × 2': { a: '2ns', b: '1ns' },
  }))
    rows.push(await rowOf(`ValueCrossing, ${name}`, Courier(clocks)));
  return {
    title: `Chips with one random crossing that is up to ${(TAPS + 1) * BUFFER} ps too slow, and ${TAPS} buffers of ${BUFFER} ps (simulated)`,
    columns: [
      'Design',
      'Detected, and among the suspects',
      'Least delay',
      'Traffic matches',
      'Called unrepairable',
      'The same on chip',
    ],
    rows,
  };
}
