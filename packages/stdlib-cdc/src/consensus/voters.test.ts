import { Bool, Bundle, Domain, Enum, InOut, Module, range, UInt } from '@plesio/hdl-core';
import { simulate } from '@plesio/sim';
import { injectFault, receive, send } from '@plesio/testing';
import { describe, expect, test } from 'vitest';
import { labelsOf, resolve, winnerOf } from '../../../../studies/consensus/oracle.js';
import { highTime, pulsesUnderSkew } from '../../../../studies/consensus/voters.js';
import { PipelineStage } from '../streams/index.js';
import { EigResolver } from './eig-resolver.js';
import { MajorityVoter } from './majority-voter.js';
import { TripleModularRedundancy } from './triple-modular-redundancy.js';

describe.each(['plurality', 'strict'])('the rule %s', (rule) => {
  test.each([
    [1, 2],
    [2, 2],
    [3, 2],
    [4, 2],
    [5, 2],
    [6, 1],
  ])('is kept for all votes of %d inputs of %d bits', (inputs, width) =>
    simulate(MajorityVoter({ type: UInt(width), inputs, rule, defaultValue: 1 }), {}, async (dut) => {
      const all = labelsOf(2 ** width, inputs);
      const results = all.map((votes) => (dut.votes.set(votes), [dut.value.get(), dut.found.get()]));
      expect(results).toEqual(all.map((votes) => winnerOf(votes, rule)).map((won) => [won ?? 1, won !== undefined]));
    }),
  );

  test.each([{ faults: 1 }, { faults: 1, nodes: 5 }, { faults: 2 }])(
    'resolves a tree as explicit labels do, whatever the skipped positions hold, with %j',
    ({ faults, nodes = 3 * faults + 1 }) => {
      const algorithm = { faults, nodes, rule, defaultValue: 2 };
      const labels = labelsOf(nodes, faults + 1);
      return simulate(EigResolver({ type: UInt(2), ...algorithm }), { seed: 1 }, async (dut, sim) => {
        const random = sim.random('leaves');
        const decisions = range(60).map(() => {
          const leanings = range(nodes).map(() => Math.floor(4 * random() ** 2));
          const level = labels.map(([origin]) => (random() < 0.5 ? leanings[origin] : Math.floor(4 * random())));
          const leaves = new Map(labels.map((label, position) => [label.join(), level[position]]));
          const expected = (label) => resolve(algorithm, (leaf) => leaves.get(leaf.join()), label);
          dut.level.set(level);
          expect(dut.proposals.get()).toEqual(range(nodes).map((origin) => expected([origin])));
          expect(dut.value.get()).toBe(expected([]));
          return dut.value.get();
        });
        expect(new Set(decisions).size).toBeGreaterThan(1);
      });
    },
  );
});

test('a vote is on whole words, of any type', () => {
  const type = Bundle({ signal: Enum('free', 'halt'), speed: UInt(4) });
  const safe = { signal: 'halt', speed: 0 };
  return simulate(MajorityVoter({ type, defaultValue: safe }), {}, async (dut) => {
    // Bit by bit, these would give free at 7.
    dut.votes.set([3, 5, 6].map((speed) => ({ signal: 'free', speed })));
    expect([dut.value.get(), dut.found.get()]).toEqual([safe, false]);
  });
});

describe('TripleModularRedundancy', () => {
  const words = range(20).map((index) => 7 * index + 1);
  const Stages = TripleModularRedundancy({ replica: PipelineStage() });
  const carried = (faults) =>
    simulate(Stages, { engine: 'timed', clock: '100MHz', seed: 1 }, async ({ lanes: [lane] }, sim) => {
      for (const [path, fault] of faults) injectFault(sim, path, fault);
      return (await Promise.all([send(lane.push, words), receive(lane.pop, words.length, { gaps: [0, 2] })]))[1];
    });

  test.each([0, 1, 2])('masks noise in replica %d of a stream stage, in both directions', async (index) => {
    const noise = { kind: 'arbitrary', every: ['3ns', '17ns'] };
    const ports = ['push_data', 'push_valid', 'pop_ready'];
    expect(await carried(ports.map((port) => [`replica${index}.${port}`, noise]))).toEqual(words);
  });

  test('does not mask two', async () =>
    expect(await carried([0, 2].map((index) => [`replica${index}.push_data`, { kind: 'flipped' }]))).toEqual(
      words.map((word) => 255 - word),
    ));

  test('with three voters, loses only one lane with a voter', () =>
    simulate(TripleModularRedundancy({ voters: 3 }), { engine: 'timed', clock: '100MHz' }, async (dut, sim) => {
      sim.force('voter1_gray.value', 9);
      dut.lanes.forEach((lane, index) => lane.enable.set(index !== 2));
      await sim.tick(2);
      expect(dut.lanes.map((lane) => lane.gray.get())).toEqual([3, 9, 3]);
      dut.lanes[1].enable.set(false);
      await sim.tick();
      expect(dut.found.get()).toEqual([false, false, false]);
    }));

  test.each([
    [PipelineStage, 'must be a module'],
    [Module('Two', { a: Domain({}) }, () => undefined), "the Domain group 'a'"],
    [Module('Pin', { sda: InOut(Bool) }, () => undefined), "'sda' is tri-state"],
  ])('refuses what it cannot vote on (%#)', (replica, message) =>
    expect(() => TripleModularRedundancy({ replica })).toThrow(message),
  );
});

test('a plain vote loses the pulse of three correct replicas on skewed clocks, or shows a spike', async () => {
  const { plain, replica0_pulse } = await pulsesUnderSkew();
  expect([highTime(replica0_pulse), highTime(plain)]).toEqual([10, 0]);
  expect(highTime((await pulsesUnderSkew(0.5)).plain)).toBe(0.5);
});
