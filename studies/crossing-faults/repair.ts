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
import { BUFFER, exercise, repairedTrafficOf, TIMED, TRAFFIC, trafficOf, type Tuned, withSlack } from './chips.js';
import { Courier, EQUAL, Reference, type TwoClocks } from './circuits.js';
import { randomNamed } from './random.js';

const [CHIPS, SELF_REPAIRS, TAPS] = [24, 3, 4];

/** What the chip reports, and its traffic afterwards. */
const selfRepairOf = (chip: Tuned, dictionary: FaultDictionary): Promise<{ outcome: string; traffic: number[] }> =>
  simulate(insertSelfRepair(chip, dictionary).module, TRAFFIC, async (dut, sim) => {
    sim.setReset(true);
    for (const pin of [dut.repairReset, dut.repairStart]) {
      pin.set(true);
      await sim.wait('6ns');
      pin.set(false);
    }
    await sim.waitFor(dut.repairDone, true);
    const outcome = `${dut.repairStatus.get()} ${dut.repairFlopId.get()} ${dut.repairTap.get()}`;
    await sim.reset();
    return {
      outcome,
      traffic: await exercise(
        sim,
        chip.module.ports.a.ports.x.inner.width,
        (x) => dut.a.x.set(x),
        () => dut.b.out.get(),
      ),
    };
  });

/** One chip in five is slower than all the buffers together. */
async function rowOf(name: string, original: Module<TwoClocks>): Promise<Row> {
  const tuned = insertClockTuning(insertScan(original), { taps: TAPS, delay: `${BUFFER}ps` });
  const dictionary = buildFaultDictionary(await generateCrossingTests(tuned));
  const [random, good] = [randomNamed(name), await trafficOf(original)];
  const counts = { kept: 0, curable: 0, least: 0, matching: 0, givenUp: 0, onChip: 0, wrong: 0 };
  for (let index = 0; index < CHIPS; index++) {
    const fault = dictionary.faults[Math.floor(random() * dictionary.faults.length)];
    const slack = -0.5 - Math.floor(random() * (TAPS + 1) * BUFFER);
    const tap = Math.ceil(-slack / BUFFER) - 1;
    const chip = withSlack(tuned, fault, slack);
    const result = await withTester(chip, TIMED, (tester) => repairCrossing(dictionary, tester));
    counts.kept += Number(result.hasFailed && result.suspects.includes(fault));
    counts.wrong += Number(!isDeepStrictEqual(await repairedTrafficOf(chip, { flopId: 0, tap: 0 }), good));
    counts.curable += Number(tap < TAPS);
    counts.givenUp += Number(tap >= TAPS && result.status === 'unrepairable');
    if (result.status === 'repaired') {
      counts.least += Number(result.flipFlop === fault.to && result.tap === tap);
      counts.matching += Number(isDeepStrictEqual(await repairedTrafficOf(chip, result), good));
    }
    if (index >= SELF_REPAIRS) continue;
    const { outcome, traffic } = await selfRepairOf(chip, dictionary);
    // A design without a reset goes on from what the last pattern has left in it.
    const works = original.ports.a.options.reset === 'none' || isDeepStrictEqual(traffic, good);
    counts.onChip += Number(
      tap < TAPS ? outcome === `repaired ${fault.flopId} ${tap}` && works : outcome === 'unrepairable 0 0',
    );
  }
  const { kept, curable, least, matching, givenUp, onChip, wrong } = counts;
  const shares = [
    [kept, CHIPS],
    [least, curable],
    [matching, curable],
    [givenUp, CHIPS - curable],
    [onChip, SELF_REPAIRS],
  ];
  return {
    cells: [name, `${wrong} of ${CHIPS}`, ...shares.map(([count, all]) => `${count} of ${all}`)],
    holds: wrong > 0 && shares.every(([count, all]) => count === all),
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
      'Traffic is wrong',
      'Detected, and among the suspects',
      'Least delay',
      'Then it matches',
      'Called unrepairable',
      'The same on chip',
    ],
    rows,
    notes: [
      'Logic hides some faults from traffic. The ValueCrossing is driven faster than it allows, so that a late word shows.',
    ],
  };
}
