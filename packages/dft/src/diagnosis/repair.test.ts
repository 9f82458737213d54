import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { range } from 'plesio';
import {
  buildFaultDictionary,
  buildTestKit,
  diagnoseCrossingFault,
  diagnosticResolution,
  injectCrossingFault,
  insertClockTuning,
  insertScan,
  insertSelfRepair,
  readFaultDictionary,
  repairCrossing,
  withTester,
} from 'plesio/dft';
import { simulate } from 'plesio/sim';
import { describe, expect, test } from 'vitest';
import { writeFile } from '@plesio/hdl-core/internal';
import { Random } from '@plesio/sim/internal';
import {
  BUFFER,
  repairedTrafficOf,
  TIMED,
  TRAFFIC,
  trafficOf,
  withSlack,
} from '../../../../studies/crossing-faults/chips.js';
import { Courier, FiveInARow, Reference } from '../../../../studies/crossing-faults/circuits.js';
import { referenceKit, responsesOf } from '../../../../test/support/dft.js';
import { inFolder } from '../../../../test/support/tools.js';
import { dictionaryText } from './file.js';

const R0 = { from: 's0', to: 'r0', edge: 'rise' };
const R1 = { from: 's1', to: 'r1', edge: 'rise' };
const repair = (chip, dictionary, options = TIMED) =>
  withTester(chip, options, (tester) => repairCrossing(dictionary, tester));
const withTightSuccessor = (chip, slack) => withSlack(chip, { from: 'r0', to: 'y', edge: 'fall' }, slack);

describe('diagnosis', () => {
  test.each([false, true])(
    'keeps the true fault, and clears a good chip, with faultSimulation %s',
    async (faultSimulation) => {
      const { scanned, tests } = await referenceKit();
      const dictionary = buildFaultDictionary(tests, { faultSimulation });
      const diagnose = (chip) => withTester(chip, {}, (tester) => diagnoseCrossingFault(dictionary, tester));
      expect(await diagnose(scanned)).toEqual({ hasFailed: false, suspects: [], applied: dictionary.entries.length });
      const found = [];
      for (const { from, to, edge } of dictionary.faults)
        found.push(
          (await diagnose(injectCrossingFault(scanned, { from, to, edge }))).suspects.map((each) => each.to).join(),
        );
      expect(found).toEqual(['r0', 'r1', 'r2,r3', 'r2,r3']);
      expect(diagnosticResolution(scanned, dictionary).classes).toEqual([1, 1, 2, 2]);
    },
  );

  test('would lose the true fault if a failure cleared the faults that its entry does not list', async () => {
    const { scanned, tests } = await referenceKit();
    const ofThird = new Set(tests.patternsOf(2).map((pattern) => JSON.stringify(pattern)));
    const pattern = tests.patternsOf(3).find((each) => !ofThird.has(JSON.stringify(each)));
    const chip = injectCrossingFault(scanned, { from: 's2', to: 'r2', edge: 'rise' });
    expect(await responsesOf(chip, [pattern])).not.toEqual(await responsesOf(scanned, [pattern]));
  });

  test('misses a slow crossing if the capture does not follow at speed', async () => {
    const { dictionary } = await referenceKit();
    const failsAt = (period) =>
      withTester(
        withSlack(insertScan(Reference(), { clocks: { a: period, b: period } }), R0, -35),
        TIMED,
        async (tester) => (await diagnoseCrossingFault(dictionary, tester)).hasFailed,
      );
    expect([await failsAt('1ns'), await failsAt('2ns')]).toEqual([true, false]);
  });

  test('takes an unknown response for an error, and refuses the dictionary of another design', async () => {
    const { tuned, dictionary } = await referenceKit();
    const flipFlops = { '*': { clockToOutput: '100ps', setup: '30ps', onViolation: 'log' } };
    await expect(repair(withSlack(tuned, R0, 10), dictionary, { flipFlops })).rejects.toThrow("'scanOut' is x");
    await expect(repair(insertClockTuning(insertScan(FiveInARow())), dictionary)).rejects.toThrow(
      'made for Reference with other logic',
    );
  });

  test('reads its file back, and refuses one that is foreign, newer or damaged', async () => {
    const { dictionary } = await referenceKit();
    const text = dictionaryText(dictionary);
    const read = (content) =>
      inFolder((folder) => readFaultDictionary(writeFile(join(folder, 'dictionary.json'), content)));
    expect(read(text)).toEqual(dictionary);
    expect(() => read('[]')).toThrow('not a fault dictionary');
    expect(() => read(text.replace('"version": 1', '"version": 2'))).toThrow(
      'has version 2, and this Plesio reads version 1',
    );
    expect(() => read(text.slice(0, 200))).toThrow('no valid JSON');
    expect(() => read(text.replace('"state":"', '"state":"x'))).toThrow('Entry 0');
  });
});

describe('repair', () => {
  test('gives a random slow crossing the least delay, after which traffic is right again', async () => {
    const { design, dictionary } = await buildTestKit(Courier());
    const [random, good] = [new Random(5, 0), await trafficOf(Courier())];
    const isStillWrong = [];
    while (isStillWrong.length < 4) {
      const fault = dictionary.faults[random.uint32() % dictionary.faults.length];
      const slack = -1.5 - (random.uint32() % 78);
      const chip = withSlack(design, fault, slack);
      const result = await repair(chip, dictionary);
      expect(result).toMatchObject({ status: 'repaired', flipFlop: fault.to, tap: Math.ceil(-slack / BUFFER) - 1 });
      expect(result.suspects).toContain(fault);
      expect(await repairedTrafficOf(chip, result)).toEqual(good);
      const flopId = (result.flopId % design.tuning.receivers.length) + 1;
      isStillWrong.push(!isDeepStrictEqual(await repairedTrafficOf(chip, { ...result, flopId }), good));
    }
    expect(isStillWrong).toEqual([true, true, true, true]);
  });

  test('works through the scan chain too, and with drivers that take time', async () => {
    const { scanned, dictionary } = await referenceKit();
    const chip = withSlack(insertClockTuning(scanned, { load: 'scan', taps: 3, driverDelay: '70ps' }), R1, -35);
    expect(await repair(chip, dictionary)).toMatchObject({ status: 'repaired', flipFlop: 'r1', tap: 1, trials: 2 });
  });

  test('has a window: one buffer is too few, and four break the next stage', async () => {
    const { tuned, dictionary } = await referenceKit();
    const chip = withTightSuccessor(withSlack(tuned, R0, -35), 70);
    const works = await withTester(chip, TIMED, async (tester) => {
      const outcomes = [];
      for (const tap of range(4)) {
        await tester.configure({ flopId: 1, tap });
        outcomes.push(!(await diagnoseCrossingFault(dictionary, tester)).hasFailed);
      }
      return outcomes;
    });
    expect(works).toEqual([false, true, true, false]);
  });

  test('calls a chip unrepairable where no delay helps, and a good one healthy', async () => {
    const { tuned, dictionary } = await referenceKit();
    const statusOf = async (...args) => (await repair(args[0], dictionary, args[1])).status;
    expect(await statusOf(withSlack(tuned, R0, 5))).toBe('healthy');
    expect(await statusOf(withSlack(tuned, R0, -85))).toBe('unrepairable');
    expect(await statusOf(withSlack(withSlack(tuned, R0, -5), R1, -5))).toBe('unrepairable');
    expect(await statusOf(withTightSuccessor(withSlack(tuned, R0, -35), 30))).toBe('unrepairable');
    expect(await statusOf(injectCrossingFault(tuned, { ...R0, kind: 'hold', delay: '150ps' }))).toBe('unrepairable');
    // The delay that it needs would break the hold time of the other edge.
    expect(await statusOf(withSlack(tuned, R0, -105), { flipFlops: { '*': { clockToOutput: '30ps' } } })).toBe(
      'unrepairable',
    );
  });
});

describe('a chip that repairs itself', () => {
  const outcomeOf = async (spoil) => {
    const { tuned, dictionary } = await referenceKit({ a: '2ns', b: '1ns' });
    return simulate(insertSelfRepair(spoil(tuned), dictionary).module, TRAFFIC, async (dut, sim) => {
      for (const pin of [dut.repairReset, dut.repairStart]) {
        pin.set(true);
        await sim.tick(2, dut.a);
        pin.set(false);
      }
      await sim.waitFor(dut.repairDone, true);
      return `${dut.repairStatus.get()} ${dut.repairFlopId.get()} ${dut.repairTap.get()}`;
    });
  };

  test('ends healthy, with the least delay, or unrepairable', async () => {
    expect(await outcomeOf((chip) => chip)).toBe('healthy 0 0');
    expect(await outcomeOf((chip) => withSlack(chip, { from: 's2', to: 'r3', edge: 'rise' }, -45))).toBe(
      'repaired 4 2',
    );
    expect(await outcomeOf((chip) => withTightSuccessor(withSlack(chip, R0, -35), 30))).toBe('unrepairable 0 0');
  });
});
