import {
  Async,
  Bool,
  clockedBy,
  Input,
  instance,
  Memory,
  Module,
  Output,
  range,
  Reg,
  UInt,
  Vec,
} from '@plesio/hdl-core';
import { simulate } from '@plesio/sim';
import {
  byzantine,
  clockSendersOf,
  driveCrystals,
  injectByzantine,
  injectFault,
  legalDelays,
  monitorCrystalClock,
  staggerReset,
  upsetOnRunts,
} from '@plesio/testing';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { fromBits } from '../logic/bits.js';
import { crystalClockBounds, RedundantCrystalClock } from './crystal-clock.js';

const frequency = ['18ns', '20ns', '22ns', '24ns'];
const EXACT = {
  frequency,
  ...{ cElementDelay: '60ps', flagDelay: '40ps', thresholdDelay: '60ps', orDelay: '40ps' },
  ...{ holdDelay: '800ps', remoteWireDelay: '1000ps' },
};
const bench = RedundantCrystalClock(EXACT);
const bounds = crystalClockBounds(bench);

const gapsOf = (times) => times.slice(1).map((time, at) => time - times[at]);
const meanGapOf = (times, count = 20) => (times.at(-1) - times.at(-1 - count)) / count;
const stopNode = (sim, node) => sim.force(`node${node}.clock`, Number(sim.levels(`node${node}.clock`)));

const run = (network, { faulty = [], time = '700ns', delays, act, start } = {}) =>
  simulate(network, { delays }, async (dut, sim) => {
    const crystals = driveCrystals(sim, dut.crystals, frequency.with(2, { frequency: frequency[2], start }));
    const monitor = monitorCrystalClock(sim, network, { faulty });
    await act?.(sim, crystals);
    await sim.wait(time);
    const ticks = monitor.ticks.filter((_, node) => !faulty.includes(node));
    const broken = monitor.guarantees().flatMap(({ name, holds }) => (holds ? [] : [name]));
    return { ticks, broken, halfPeriod: meanGapOf(ticks[0]), pulses: ticks.flatMap(gapsOf) };
  });

test('the calculator takes its delays from the netlist, and names what is broken', () => {
  expect(bounds).toMatchObject({
    ...{ local: { min: 1120, max: 1180 }, remote: { min: 1320, max: 1380 }, broken: [] },
    ...{ leader: 1, halfPeriod: 10_000, lead: { min: 7300 }, skew: 49_240, longestPulse: 44_120 },
  });
  const brokenBy = (options) => crystalClockBounds({ ...EXACT, ...options }).broken;
  expect(brokenBy({ holdDelay: ['0ps', '800ps'], minPulse: '1ns' })).toEqual(['interlock', 'pulse']);
  expect(brokenBy({ holdDelay: '4ns', frequency: '200MHz' })).toEqual(['locality', 'pace']);
  expect(() => RedundantCrystalClock({ holdDelay: '4ns' })).toThrow(/locality .* needs 4415 ps ≤ 1240 ps/);
  expect(() => RedundantCrystalClock({ nodes: 6, faults: 2 })).toThrow('needs 7 nodes ≤ 6 nodes');
});

test('all follow the second fastest crystal, with the fastest node ahead and the others a hop behind', async () => {
  const { ticks, broken } = await run(bench);
  expect([broken, ticks.map((times) => meanGapOf(times))]).toEqual([[], [10_000, 10_000, 10_000, 10_000]]);
  const hop = bounds.relayHop.min;
  expect(ticks.map((times) => times[60] - ticks[1][60])).toEqual([-bounds.lead.min, 0, hop, hop]);
});

test.each([0, 1, 2, 3])('the second fastest of the rest takes over when crystal or node %d stops', async (index) => {
  const halfPeriod = index < 2 ? 11_000 : 10_000;
  const crystal = await run(bench, { act: (sim, crystals) => sim.after('200ns', () => crystals.stop(index)) });
  expect([crystal.broken, crystal.ticks.map((times) => meanGapOf(times))]).toEqual([[], range(4).fill(halfPeriod)]);
  const node = await run(bench, { faulty: [index], act: (sim) => sim.after('200ns', () => stopNode(sim, index)) });
  expect(node).toMatchObject({ broken: [], halfPeriod });
});

test('a crystal that becomes the fastest, and then the slowest, hands over twice', async () => {
  const faster = (sim, crystals) => sim.after('100ns', () => crystals.retune(1, '16ns'));
  const slower = (sim, crystals) => faster(sim, crystals) && sim.after('300ns', () => crystals.retune(1, '23.5ns'));
  expect(await run(bench, { act: faster })).toMatchObject({ broken: [], halfPeriod: 9000 });
  expect(await run(bench, { act: slower, time: '1.2us' })).toMatchObject({ broken: [], halfPeriod: 11_000 });
});

const babble = (sim) => injectFault(sim, 'node3.clock', { kind: 'arbitrary', every: '700ps' });

test('a babbling node can hurry the others to the fastest crystal, and no further', async () =>
  expect(await run(bench, { faulty: [3], act: babble, time: '400ns' })).toMatchObject({
    broken: [],
    halfPeriod: 9000,
  }));

async function longestPulseOf(network, stops, start) {
  const stopAt = (time) => ({
    act: (sim, crystals) => sim.after(`${time}ns`, () => crystals.stop(0)),
    time: `${time + 100}ns`,
    start,
  });
  const runs = await Promise.all(stops.map((time) => run(network, stopAt(time))));
  return Math.max(...runs.flatMap(({ pulses }) => pulses));
}

// The two slow crystals are at their worst together about 1300 ns from their common start.
test('the longest pulse at a hand-over is within a tenth below its bound, and a deeper counter breaks that', async () => {
  const published = 3 * 11_000 + 10_000;
  const inPhase = await longestPulseOf(bench, [1300, 1309]);
  const shifted = await longestPulseOf(bench, [1300, 1309], '11.8ns');
  const ascending = [0.9 * bounds.longestPulse, inPhase, published, shifted, bounds.longestPulse];
  expect(ascending.toSorted((one, other) => one - other)).toEqual(ascending);
  const deeper = RedundantCrystalClock({ ...EXACT, crystalDebt: 3 });
  expect(await longestPulseOf(deeper, [769])).toBeGreaterThan(bounds.longestPulse);
});

test('a glitch of the leader makes a pulse of two hops, unless the delay line stretches it', async () => {
  const act = async (sim) => {
    await sim.edge('node1.clock', 'rising', 15);
    await sim.wait('200ps');
    sim.force('node1.clock', false);
  };
  const shortestWith = async (hold) => {
    const delays = Object.fromEntries(range(4).map((node) => [`node${node}.hold`, hold]));
    return Math.min(...(await run(bench, { faulty: [1], act, delays, time: '100ns' })).pulses);
  };
  const twoHops = bounds.relayHop.min + bounds.progressHop.min;
  expect([await shortestWith('0ps'), await shortestWith('800ps')]).toEqual([twoHops, twoHops]);
  expect(await shortestWith('4000ps')).toBeGreaterThanOrEqual(4000);
});

test.each([
  [4, 1, 8],
  [7, 2, 2],
])(
  'keeps every bound with %d nodes, under random delays, crystals, start times and faults',
  (nodes, faults, numRuns) => {
    const network = RedundantCrystalClock({ nodes, faults, frequency: '12ns' });
    const each = (arbitrary) => fc.tuple(...range(nodes).map(() => arbitrary));
    const scenario = fc.record({
      seed: fc.nat(),
      delays: legalDelays(network),
      halves: each(fc.integer({ min: 4000, max: 6000 })),
      phases: each(fc.integer({ min: 500, max: 6000 })),
      starts: each(fc.nat(500).map((time) => `${time}ps`)),
      bad: byzantine({ ...clockSendersOf(network), faults, pace: ['200ps', '30ns'], startWithin: '100ns' }),
    });
    const property = fc.asyncProperty(scenario, ({ seed, delays, halves, phases, starts, bad }) =>
      simulate(network, { seed, delays }, async (dut, sim) => {
        staggerReset(sim, dut.reset, starts);
        const crystals = halves.map((half, node) => ({ frequency: `${2 * half}ps`, start: `${phases[node]}ps` }));
        driveCrystals(sim, dut.crystals, crystals);
        injectByzantine(sim, bad);
        const monitor = monitorCrystalClock(sim, network, { faulty: bad.faulty });
        await sim.wait('400ns');
        monitor.check();
        const correct = range(nodes).filter((node) => !bad.faulty.includes(node));
        const made = correct.map((node) => Math.floor((400_000 - phases[node]) / halves[node]) + 1);
        for (const node of correct) {
          expect(monitor.ticks[node].length).toBeLessThanOrEqual(Math.max(...made));
          expect(monitor.ticks[node].length).toBeGreaterThanOrEqual(Math.min(...made) - 2);
        }
      }),
    );
    return fc.assert(property, { seed: 1, numRuns, endOnFailure: true, plugins: [fc.unbiased()] });
  },
);

test('a metastable C-element behind a crystal disturbs no other node', async () => {
  let counts;
  const act = (sim, crystals) => {
    crystals.retune(0, '628.32ps');
    counts = upsetOnRunts(sim, 'node0.crystalCounter.remote.element0', { tau: '200ps' });
  };
  const { broken, halfPeriod } = await run(bench, { faulty: [0], act, time: '1us' });
  expect([broken, halfPeriod, counts.upsets > 0]).toEqual([[], 10_000, true]);
});

describe('it fails', () => {
  const inEveryNode = (act) => (sim) =>
    range(4).forEach((node) => ['Even', 'Odd'].forEach((parity) => act(sim, `node${node}.catchUp${parity}`, node)));

  test('without the relay rule', async () => {
    const { broken } = await run(bench, { act: inEveryNode((sim, relay) => sim.force(`${relay}.out`, false)) });
    expect(broken).toEqual(expect.arrayContaining(['skew', 'overflow']));
  });

  test('without the crystals, which then set no pace', async () => {
    const { halfPeriod } = await run(RedundantCrystalClock({ ...EXACT, useCrystal: false }), { time: '50ns' });
    expect(halfPeriod).toBe(bounds.progressHop.min);
  });

  test('with a babbler, if one node ahead is enough to relay', async () => {
    // A node is never ahead of itself, so holding that input high lowers the threshold by one.
    const lower = inEveryNode((sim, relay, node) => sim.force(`${relay}.in[${node}]`, true));
    const act = (sim) => [lower, babble].forEach((each) => each(sim));
    const { halfPeriod, broken } = await run(bench, { faulty: [3], act, time: '100ns' });
    expect([halfPeriod < 2000, broken]).toEqual([true, expect.arrayContaining(['unforgeability'])]);
  });

  test('with a node that waits for no quorum', async () => {
    const act = (sim) => ['Even', 'Odd'].forEach((parity) => sim.force(`node0.advance${parity}.out`, true));
    expect((await run(bench, { act })).broken).toContain('justification');
  });

  test('with long wires', async () => {
    const halfPeriodWith = async (wire) => {
      const wires = clockSendersOf(bench).senders.flat();
      return (await run(bench, { delays: Object.fromEntries(wires.map((path) => [path, wire])) })).halfPeriod;
    };
    expect([await halfPeriodWith('6ns'), await halfPeriodWith('12ns')]).toEqual([11_000, 12_380]);
  });

  test('with one dead node too many', async () => {
    const act = (sim) => sim.after('300ns', () => [0, 2].forEach((node) => stopNode(sim, node)));
    expect((await run(bench, { faulty: [0, 2], act })).broken).toContain('progress');
  });
});

/** Three counters, each on its own clock. Each votes on what all three wrote `lag` cycles ago. */
function replicasOf(lag) {
  const Count = UInt(3);
  const ports = { reset: Async(Input(Bool)), crystals: Async(Input(UInt(4))), voted: Async(Output(Vec(Count, 3))) };
  return Module('Replicas', ports, (io) => {
    const source = instance(bench, { name: 'source' });
    source.reset.set(fromBits(range(4).map(() => io.reset)));
    source.crystals.set(io.crystals);
    const replicas = range(3).map((node) => {
      const domain = clockedBy(source.clocks.bit(node), { resetWhen: io.reset });
      const count = Reg(UInt(8), { reset: 0, domain, name: `count${node}` });
      count.set(count.add(1));
      const buffer = Memory(Count, 8, { init: [] }).named(`buffer${node}`);
      // The lap, which tells a fresh entry from a stale one.
      buffer.write(count.slice(2, 0), count.slice(5, 3), { domain });
      return { count, buffer };
    });
    replicas.forEach(({ count }, node) => {
      const [a, b, c] = replicas.map(({ buffer }) => buffer.read(count.sub(lag).slice(2, 0)));
      io.voted[node].set(a.and(b).or(c.and(a.or(b))));
    });
  });
}

test('replicas on its clocks agree under a vote through buffers that cover the skew, and not without', async () => {
  const wrongVotesWith = (lag) =>
    simulate(replicasOf(lag), {}, async (dut, sim) => {
      driveCrystals(sim, dut.crystals, frequency);
      sim.after('400ns', () => sim.force('source.node1.clock', false));
      let [votes, wrong] = [0, 0];
      for (const node of [0, 2])
        sim.watch(`count${node}`, (levels) => {
          votes++;
          wrong += dut.voted[node].get() !== Math.max(0, parseInt(levels, 2) - lag) >> 3;
        });
      await sim.wait('1200ns');
      expect(votes).toBeGreaterThan(100);
      return wrong;
    });
  expect(await wrongVotesWith(1 + Math.ceil(bounds.skew / (2 * bounds.halfPeriod)))).toBe(0);
  expect(await wrongVotesWith(1)).toBeGreaterThan(0);
});
