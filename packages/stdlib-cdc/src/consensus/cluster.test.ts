import { checkCrossings } from '@plesio/analysis';
import { Bool, Bundle, range, SInt, UInt } from '@plesio/hdl-core';
import { simulate } from '@plesio/sim';
import { clocking, consensusSendersOf } from '@plesio/testing';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { benchOf } from '../../../../studies/consensus/bench.js';
import { decisionsOfCorrect, decisionsOnSeven, votesOfCorrect } from '../../../../studies/consensus/controls.js';
import { winnerOf } from '../../../../studies/consensus/oracle.js';
import { SABOTAGE, sabotageOf } from '../../../../studies/consensus/sabotage.js';
import { NO_BREACH, oneBitCases, randomScripts, truthful } from '../../../../studies/consensus/scripts.js';
import { ByzantineConsensusCluster } from './byzantine-consensus-cluster.js';
import { ConsensusMember } from './consensus-member.js';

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
    const seven = benchOf({ ...QUICK, faults: 2, type: UInt(1) }, [1, 4]);
    const outcome = await seven.play((random) => randomScripts(seven.algorithm, 1, 4, random), { seed: 5 });
    expect(outcome).toMatchObject({ breaches: NO_BREACH, unlike: [] });
    expect(outcome.logs[0].cycles).toEqual([1202, 1802, 2402, 3002]);
  });
});

describe('with set-up and hold, the others agree, and see no violation among them', () => {
  const sabotage = sabotageOf({ ...QUICK, type: UInt(2) }, [1]);

  test.each(Object.keys(SABOTAGE))('despite %s', async (kind) => {
    const { breaches, violations, falseWords } = await sabotage(kind, { seed: 1, phases: 1 });
    expect([breaches, violations.betweenCorrect, falseWords > 0]).toEqual([NO_BREACH, 0, kind !== 'nothing']);
  });
});

describe('with a payload of two lanes, and wires that take time', () => {
  const type = Bundle({ isValid: Bool, level: SInt(9) });
  const delays = { period: '4ns', message: ['3ns', '3.5ns'], memory: '1ns' };
  const Cluster = ByzantineConsensusCluster({
    type,
    precision: 1,
    inputRegister: true,
    delays,
    wireDelay: ['1ns', '1.5ns'],
  });
  const [options] = fc.sample(fc.noBias(clocking(Cluster)), { seed: 2, numRuns: 1 });

  test('each message is sampled as its receiver strobes, and the rounds do not depend on a faulty node', async () => {
    const traceWith = (silenced) =>
      simulate(Cluster, { ...options, reset: 'manual' }, async (dut, sim) => {
        for (const node of Object.values(dut)) node.proposal.set({ isValid: true, level: -200 });
        for (const branch of silenced) sim.force(branch, 0);
        const trace = [];
        for (; !dut.node0.decisionStrobe.get(); await sim.tick(1, dut.node0)) {
          const rounds = (name) => sim.peek(`member0.node.rounds.${name}`);
          if (rounds('messageStrobe')) expect(sim.peek('member0.receiver2.rx_strobe')).toBe(1n);
          trace.push([rounds('roundTick'), rounds('messageTick')]);
        }
        dut.node0.decision.expect({ isValid: true, level: -200 });
        return trace;
      });
    expect(await traceWith(consensusSendersOf(Cluster)[3])).toEqual(await traceWith([]));
  });

  test('clocks that run during reset fail the run', () =>
    expect(simulate(Cluster, options, (_, sim) => sim.tick(5))).rejects.toThrow(
      'ticks are on the wires as reset ends',
    ));
});

test('only the cells of the twelve rings between nodes cross, and the check refuses one cell less', () => {
  const { findings, crossings } = checkCrossings(ByzantineConsensusCluster({ type: Bool }));
  expect(findings).toEqual([]);
  expect(crossings).toMatchObject(range(12 * 9).map(() => ({ form: 'bounded-skew', verdict: 'safe' })));
  const shallow = checkCrossings(ByzantineConsensusCluster({ type: Bool, depth: 8, unchecked: true }));
  expect(shallow.findings).toMatchObject(range(12).map(() => ({ rule: 'skew-too-large' })));
});

test.each([
  [{ nodes: 3 }, 'nodes ≥ 3 × faults + 1'],
  [{ depth: 8 }, 'depth must be at least 9'],
  [{ latencyTicks: 19 }, 'that of the links, which is 20, not 19'],
  [{ paddingSlots: 1 }, 'With paddingSlots 1'],
  [{ type: UInt(513) }, 'The width of type'],
])('refuses %#', (options, message) => {
  for (const Block of [ByzantineConsensusCluster, ConsensusMember]) expect(() => Block(options)).toThrow(message);
});

describe('agreement is lost', () => {
  test('with rings of depth 8 at the full lead, and validity with rounds for a latency of 19', async () => {
    expect(await decisionsOnSeven({})).toEqual([7, 7, 7, 7]);
    const shallow = await decisionsOnSeven({ depth: 8, unchecked: true });
    expect(shallow.map((decision) => decision === 7)).toEqual([false, true, true, true]);
    expect(await decisionsOnSeven({ latencyTicks: 19, unchecked: true })).toEqual([0, 0, 0, 0]);
  });

  test('among replicated voters with a two-faced replica, though not in a cluster', async () => {
    expect(await votesOfCorrect(false)).toEqual(['free', 'free']);
    expect(await votesOfCorrect(true)).toEqual(['halt', 'free']);
    expect(await decisionsOfCorrect()).toEqual(['free', 'free', 'free']);
  });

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
