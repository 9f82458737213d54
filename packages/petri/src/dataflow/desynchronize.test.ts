import { Bool, Bundle, delay, range, UInt } from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import { Dataflow, desynchronize, singleClock } from 'plesio/petri';
import { expect, test } from 'vitest';
import { Example, Filter, randomDesign, Router } from '../../../../studies/localities/designs.js';
import {
  keptCellsOf,
  onOneClock,
  TIMING,
  withoutClock,
  withRandomFifos,
  wordsFor,
} from '../../../../studies/localities/runs.js';
import { lacks, lint } from '../../../../test/support/tools.js';

const Byte = UInt(8);
const COUNT = 10;

async function compare(design, seed, options) {
  const [words, result] = [wordsFor(design, COUNT, seed), withRandomFifos(design, seed, options)];
  const expected = await onOneClock(design, words);
  return { ...(await withoutClock(result, words, expected, seed)), expected, result, words };
}

test('the running example gets its six localities, with one pulse in each for each reaction', async () => {
  const { outputs, expected, pulses, hazards, result, words } = await compare(Example, 1);
  expect([outputs, pulses, hazards]).toEqual([expected, new Array(6).fill(COUNT), 0]);
  expect(outputs.O7).toEqual(words.In2.map((word) => ~((word << 3) | (word >> 5)) & 255));
  expect(result.channels.toSorted()).toEqual(['Ix1', 'Ix2', 'a_In', 'b_In', 'c_In', 'd_In']);
  expect(Object.values(result.checks).map(({ result }) => result)).toEqual(['holds', 'holds', 'holds']);
});

test('a feedback starts with its first word', async () => {
  const { outputs, expected, words } = await compare(Filter, 2);
  const line = [5, 3, ...words.sample];
  const totals = range(COUNT).reduce(
    (all, at) => [...all, (line[at + 2] + 2 * line[at + 1] + line[at] + (all[at] >> 1)) & 255],
    [7],
  );
  expect([outputs, expected]).toEqual(new Array(2).fill({ filtered: totals.slice(1) }));
});

test('an island in a branch pulses only for its own words, and a merge keeps their order', async () => {
  const { outputs, expected, pulses, hazards, result, words } = await compare(Router, 3);
  const odds = words.word.filter((word) => word % 2 === 1).length;
  const pulsesOf = (name) => pulses[result.localities.findIndex((locality) => locality.outputs.includes(name))];
  expect([outputs, hazards, outputs.odds.length]).toEqual([expected, 0, odds]);
  expect(['isOdd', 'tripled', 'swapped', 'joined_true'].map(pulsesOf)).toEqual([COUNT, odds, COUNT - odds, COUNT]);
  expect([result.circuit, singleClock(Router)].flatMap((design) => checkCrossings(design).findings)).toEqual([]);
});

test.each(range(3))('random design %i gives the words of its original', async (seed) => {
  const { outputs, expected, hazards } = await compare(randomDesign(seed), seed, { limit: 200 });
  expect([outputs, hazards]).toEqual([expected, 0]);
});

test('logic that is slower than stated breaks the circuit, and a short pulse is refused', async () => {
  const Slow = Dataflow('Slow', { word: Byte }, ({ word }, { node }) => ({
    late: node('slow', Byte, [word], (x) => delay(x, '5ns')),
  }));
  const words = { word: range(COUNT).map((at) => at + 1) };
  const run = (options) =>
    withoutClock(desynchronize(Slow, options), words, { late: words.word }, 0).then(
      ({ outputs }) => outputs.late,
      String,
    );
  expect(await run({ timing: { ...TIMING, logic: '5ns' } })).toEqual(words.word);
  expect(await run({ timing: TIMING })).not.toEqual(words.word);
  expect(() => desynchronize(Slow, { timing: { logic: '5ns' }, computeDelay: '1ns' })).toThrow(
    /needs 5140 ps ≤ 1000 ps/,
  );
});

test('it synthesises with every gate and delay line kept', async () => {
  const Small = Dataflow('Small', { word: UInt(2) }, ({ word }, { node, channel }) => ({
    out: channel(
      'cut',
      node('next', UInt(2), [word], (x) => x.add(1)),
    ),
  }));
  const { designed, synthesised } = await keptCellsOf(desynchronize(Small, { stages: 1 }).circuit);
  expect([designed > 12, synthesised]).toEqual([true, designed]);
});

test.skipIf(lacks('verilator'))('its export lints', () =>
  expect(lint(desynchronize(Router, { limit: 1 }).circuit)).toBe(''),
);

test.each([
  [() => ({}), 'has no output'],
  [({ a }) => ({ a }), 'two ports called a'],
  [({ a }, { channel }) => ({ out: channel('a', a) }), "'a' is used twice"],
  [(_, { node }) => ({ out: node('n', Byte, [], () => 0) }), 'at least one operand'],
  [(_, { feedback }) => ({ out: feedback('f', Byte, 0) }), 'is never set'],
  [({ go }, { feedback }) => feedback('f', Bundle({ go: Bool }), { go: false }).set(go), 'needs one type'],
  [({ a }, { choose }) => choose('c', a, a), 'a flow of Bool'],
  [({ a, go }, { choose, node }) => node('n', Byte, [a, choose('c', go, a)[0]], () => 0), 'only when c is true'],
  [
    ({ a, go }, { choose, merge }) => merge('m', choose('c', go, a)[0], choose('d', go, a)[1]),
    'each branch of one choice',
  ],
  [() => ({ out: 5 }), 'Expected a flow'],
])('description %# is refused', (body, message) =>
  expect(() => Dataflow('Bad', { a: Byte, go: Bool }, body)).toThrow(message),
);

test('a depth for a channel that does not exist is refused', () =>
  expect(() => desynchronize(Filter, { stages: { partal: 1 }, limit: 1 })).toThrow(
    /no channel 'partal'[^]*partial_In/,
  ));
