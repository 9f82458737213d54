import { range, UInt } from '@plesio/hdl-core';
import { describe, expect, test } from 'vitest';
import { benchOf } from '../../../../studies/consensus/bench.js';
import { winnerOf } from '../../../../studies/consensus/oracle.js';
import { NO_BREACH, oneBitCases, randomScripts, truthful } from '../../../../studies/consensus/scripts.js';

const QUICK = { precision: 4, receiverLatency: 1 };
const PROPOSALS = [
  [7, 7, 7, 2],
  [7, 7, 2, 2],
  [9, 9, 2, 3],
];
const HONEST = PROPOSALS.map((proposals) => ({ proposals, lie: truthful }));
const decisionsOf = ({ logs }, phase = 0) => logs.map(({ decisions }) => decisions[phase]);

test.each([
  [3, [174, 264, 354]],
  [1, [142, 212, 282]],
])('with receiverLatency %d, all decide on the vote in the cycles %j', async (receiverLatency, cycles) => {
  const { logs } = await benchOf({ precision: 4, receiverLatency }, []).play(HONEST, { seed: 1 });
  const decisions = PROPOSALS.map((proposals) => winnerOf(proposals) ?? 0);
  expect(logs).toEqual(range(4).map((node) => ({ node, decisions, cycles })));
});

describe('on skewed clocks, with liars that tell each receiver something else', () => {
  const bench = benchOf(QUICK, [3]);

  test.each([1, 2, 3])('four nodes survive one, with seed %d', async (seed) => {
    const outcome = await bench.play((random) => randomScripts(bench.algorithm, 8, 12, random), { seed });
    expect(outcome).toMatchObject({ breaches: NO_BREACH, unlike: [] });
  });

  test('also in a sample of all the lies about one bit', async () => {
    const { count, scriptOf } = oneBitCases(4);
    const scripts = range(64).map((index) => scriptOf((index * 12_347) % count));
    expect(count).toBe(32_768);
    expect(await bench.play(scripts, { seed: 4 })).toMatchObject({ breaches: NO_BREACH, unlike: [] });
  });

  test('seven nodes survive two, and decide every 600 ticks', async () => {
    const seven = benchOf({ ...QUICK, faults: 2, type: UInt(2) }, [1, 4]);
    const outcome = await seven.play((random) => randomScripts(seven.algorithm, 2, 4, random), { seed: 5 });
    expect(outcome).toMatchObject({ breaches: NO_BREACH, unlike: [] });
    expect(outcome.logs[0].cycles).toEqual([1202, 1802, 2402, 3002]);
  });
});

describe('agreement is lost', () => {
  test('among three nodes', async () => {
    const lie = ({ receiver, label }) => (label.length === 0 ? 1 : label[0] === 1 ? receiver : 0);
    const three = benchOf({ ...QUICK, nodes: 3, unchecked: true }, [2]);
    expect(decisionsOf(await three.play([{ proposals: [0, 1, 0], lie }], { seed: 1 }))).toEqual([0, 1]);
  });

  test('with one fault too many', async () => {
    const script = { proposals: [1, 1, 0, 0], lie: ({ receiver }) => (receiver === 0 ? 1 : 0) };
    const outcome = await benchOf(QUICK, [2, 3]).play([script], { seed: 1 });
    expect(decisionsOf(outcome)).toEqual([1, 0]);
    expect(outcome.breaches).toEqual({ agreement: [0], validity: [0], termination: [] });
  });

  test('with one round only', async () => {
    const script = { proposals: [1, 1, 0, 0], lie: ({ receiver }) => (receiver === 0 ? 1 : 0) };
    const hasty = benchOf({ ...QUICK, faults: 0, nodes: 4, unchecked: true }, [3]);
    expect(decisionsOf(await hasty.play([script], { seed: 1 }))).toEqual([1, 0, 0]);
  });
});
