import { range } from '@plesio/hdl-core';
import { simulate } from '@plesio/sim';
import {
  byzantine,
  clockSendersOf,
  injectByzantine,
  injectFault,
  legalDelays,
  monitorClockNetwork,
  monitorSkew,
  staggerReset,
} from '@plesio/testing';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { FaultTolerantClockNetwork, tickGeneratorBounds, WaitForAllClockNetwork } from './clock-network.js';
import { clockLinksOf } from './mesh.js';
import { tickBoundsOf } from './tick-bounds.js';
import { FaultTolerantTickGenerator } from './tick-generator.js';

const LONG = { stages: 8, remoteWireDelay: ['5000ps', '5300ps'] };
const five = FaultTolerantClockNetwork();
const eight = FaultTolerantClockNetwork({ nodes: 8, faults: 2 });
const pipelined = FaultTolerantClockNetwork({ ...LONG, ticksInFlight: 4 });

const SILENT = { kind: 'stuck', value: false };
const BABBLING = { kind: 'arbitrary', every: '170ps', at: '170ps' };

/** `faultOn` gives the fault on each wire of the faulty nodes. */
const run = (network, { faulty = [], faultOn = () => SILENT, delays = 'min', seed, time = '20ns', prepare } = {}) =>
  simulate(network, { delays, seed }, async (dut, sim) => {
    const monitor = monitorClockNetwork(sim, network, { faulty });
    for (const link of clockLinksOf(network))
      if (faulty.includes(link.from)) injectFault(sim, link.wire, faultOn(link));
    prepare?.(sim, dut);
    await sim.wait(time);
    const all = monitor.guarantees();
    return {
      ticks: monitor.ticks,
      broken: all.filter(({ holds }) => !holds).map(({ name }) => name),
      worst: Object.fromEntries(all.map(({ name, measured }) => [name, measured])),
    };
  });

describe('the calculator', () => {
  test('finds the delays of the model in the netlist, and the bounds from them', () => {
    const bounds = tickGeneratorBounds(five);
    const interval = (min, max) => ({ min, max });
    expect(bounds).toMatchObject({
      delays: {
        remote: interval(760, 1100),
        local: interval(220, 330),
        removal: interval(80, 150),
        flag: interval(80, 100),
        threshold: interval(280, 350),
      },
      ...{ minSpacing: 660, minDisable: 580, maxDisable: 780, localLoop: 930, remoteLoop: 1200, broken: [] },
      ...{ progress: 1700, quasiSimultaneity: 350, precision: 2, fill: { local: 4, remote: 3 } },
    });
    expect([bounds.bootSimultaneity(1), bounds.ticksWithin(17_000)]).toEqual([590, interval(8, 17)]);
    expect(Object.values(bounds.megahertz).map(Math.round)).toEqual([294, 417]);
    expect(tickGeneratorBounds(pipelined)).toMatchObject({
      ...{ minSpacing: 820, localLoop: 1130, remoteLoop: 5760, mostTicksInFlight: 4 },
      ...{ progress: 3020, quasiSimultaneity: 1630, precision: 7 },
    });
  });

  // Two nodes have the same paths as five, and take less time to build.
  const SMALL = { nodes: 2, faults: 0 };

  test('scales its times with the delays, and leaves its counts', () => {
    const [plain, scaled] = [1, 0.37].map((factor) => {
      const span = (...ends) => ends.map((end) => `${(end * factor).toFixed(3)}ps`);
      const gates = { cElementDelay: span(40, 50), flagDelay: span(80, 100), orDelay: span(40, 50) };
      const wires = { localWireDelay: span(100, 130), remoteWireDelay: span(600, 2100), bootSkew: span(500)[0] };
      return tickGeneratorBounds({ ...SMALL, ...gates, ...wires, thresholdDelay: span(200, 250) });
    });
    for (const name of ['minSpacing', 'remoteLoop', 'progress', 'quasiSimultaneity'])
      expect(scaled[name]).toBeCloseTo(0.37 * plain[name], 5);
    expect([scaled.precision, scaled.fill, scaled.broken]).toEqual([plain.precision, plain.fill, plain.broken]);
  });

  test.each([
    ['C1', { localWireDelay: ['100ps', '700ps'], remoteWireDelay: '2ns', wireJitter: '0ps' }, -110],
    ['C3', { remoteWireDelay: (from) => (from === 0 ? '300ps' : '600ps'), bootSkew: '0ps' }, -30],
    ['C4', { remoteWireDelay: ['600ps', '1200ps'] }, -40],
    ['C5', { cElementDelay: ['25ps', '50ps'] }, 0],
    ['CB', { bootSkew: '800ps' }, -40],
    ['capacity', { stages: 2 }, -1],
  ])('names %s and its slack', (name, options, slack) => {
    const { constraints } = tickGeneratorBounds({ ...SMALL, ...options });
    expect(constraints.filter(({ holds }) => !holds)).toMatchObject([{ name, slack }]);
  });

  test('has the network refuse a broken constraint, with its figures', () =>
    expect(() => FaultTolerantClockNetwork({ ticksInFlight: 1 })).toThrow(/constraint: C3 .* needs 1960 ps ≤ 1240 ps/));

  test('asks for deeper pipelines where two faults meet ticks in flight', () => {
    const { fill, broken } = tickBoundsOf({ ...tickGeneratorBounds(pipelined), nodes: 8, faults: 2 });
    expect([fill, broken]).toEqual([{ local: 13, remote: 10 }, ['capacity']]);
  });

  test('takes better known delays in place of its own', () =>
    expect(tickGeneratorBounds(five, { removal: ['80ps', '700ps'] }).broken).toEqual(['C2', 'C3']));

  test('refuses too few nodes, and more ticks in flight than stages', () => {
    for (const generator of [FaultTolerantClockNetwork, FaultTolerantTickGenerator]) {
      expect(() => generator({ nodes: 4 })).toThrow('size (nodes ≥ 3 × faults + 2) needs 5 nodes ≤ 4 nodes');
      expect(() => generator({ stages: 4, ticksInFlight: 5 })).toThrow('cannot hold');
    }
    expect(tickGeneratorBounds({ nodes: 4 }).broken).toEqual(['size']);
  });
});

test('ticks at the times that its gates add up to', async () => {
  const first = async (network, delays, count) =>
    (await run(network, { delays, time: '7ns' })).ticks[0].slice(0, count);
  expect(await first(five, 'min', 3)).toEqual([360, 1560, 2760]);
  expect(await first(five, 'max', 3)).toEqual([450, 2100, 3750]);
  expect(await first(pipelined, 'min', 7)).toEqual([360, 1220, 2080, 2940, 3800, 6120, 6980]);
});

const ODD = { remoteWireDelay: ['2ns', '2.3ns'], ticksInFlight: 1, thresholdStyle: 'odd-even' };

test.each([
  ['5 nodes', () => five, 8],
  ['8 nodes', () => eight, 2],
  ['4 ticks in flight', () => pipelined, 2],
  ['1 tick in flight and sorting networks', () => FaultTolerantClockNetwork({ ...ODD, thresholdDelay: '70ps' }), 2],
])('keeps every bound with %s, under random delays, start times and faults', (_, make, numRuns) => {
  const network = make();
  const { nodes, faults, progress } = tickGeneratorBounds(network);
  const starts = fc.tuple(...range(nodes).map(() => fc.nat(500).map((time) => `${time}ps`)));
  const behaviours = byzantine({ ...clockSendersOf(network), faults, pace: ['30ps', '3ns'], startWithin: '10ns' });
  const property = fc.asyncProperty(fc.nat(), legalDelays(network), starts, behaviours, (seed, delays, times, bad) =>
    simulate(network, { seed, delays }, async (dut, sim) => {
      staggerReset(sim, dut.reset, times);
      injectByzantine(sim, bad);
      const monitor = monitorClockNetwork(sim, network, { faulty: bad.faulty });
      await sim.wait(`${15 * progress}ps`);
      monitor.check();
      expect(monitor.guarantees().filter(({ measured }) => Number.isNaN(measured))).toEqual([]);
    }),
  );
  return fc.assert(property, { seed: 1, numRuns, endOnFailure: true, plugins: [fc.unbiased()] });
});

/** Two slow nodes, and two faulty ones that hurry the other four. */
const SPLIT = {
  faulty: [6, 7],
  faultOn: ({ to }) => (to < 4 ? BABBLING : SILENT),
  delays: Object.fromEntries([
    ['*', 'min'],
    ...clockLinksOf(eight).flatMap(({ from, to, wire }) =>
      [4, 5].some((slow) => slow === from || slow === to) ? [[wire, 'max']] : [],
    ),
  ]),
};

test('a directed run reaches the precision, and the local fill at the entrance of a pipeline', async () => {
  let [fill, fullest] = [1, 1];
  const prepare = (sim) => {
    sim.watch('node0.join.counter3.localTick', () => (fullest = Math.max(fullest, ++fill)));
    sim.watch('node0.join.counter3.removed', () => fill--);
  };
  const { broken, worst } = await run(eight, { ...SPLIT, prepare });
  expect([broken, worst.precision, worst['quasi-simultaneity'], fullest]).toEqual([[], 2, 220, 4]);
});

describe('it fails', () => {
  test('with one silent node too many', async () => {
    const { ticks, broken } = await run(five, { faulty: [3, 4] });
    expect([ticks[0], broken]).toEqual([[360], expect.arrayContaining(['progress', 'lower accuracy'])]);
  });

  test('with one babbling node too many', async () => {
    const { worst, broken } = await run(five, { faulty: [3, 4], faultOn: () => BABBLING });
    expect([worst.unforgeability, broken]).toEqual([700, expect.arrayContaining(['unforgeability', 'upper accuracy'])]);
  });

  test('with a local loop that is slower than the remote one', async () => {
    const slow = range(4).map((input) => [`node0.join.feedback${input}`, '1000ps']);
    const { ticks, worst, broken } = await run(five, { delays: Object.fromEntries([['*', 'min'], ...slow]) });
    expect([ticks[0][5] - ticks[0][4], worst.precision >= 4]).toEqual([1600, true]);
    expect(broken).toEqual(expect.arrayContaining(['precision', 'quasi-simultaneity', 'remote fill']));
  });

  test('with a broken interlock', async () => {
    const slow = { 'node0.join.feedback0': '1500ps', 'node0.join.feedback1': '1500ps' };
    const prepare = (sim) => {
      for (const wire of ['wire3to0', 'wire4to0'])
        for (const [time, level] of [
          ['100ps', true],
          ['800ps', false],
        ])
          sim.after(time, () => sim.force(wire, level));
    };
    const { broken } = await run(five, { delays: { '*': 'min', ...slow }, faulty: [1, 2, 3, 4], prepare, time: '3ns' });
    expect(broken).toContain('justification');
  });

  test('without the catch-up rule', async () => {
    const prepare = (sim) => {
      for (const node of range(6))
        for (const parity of ['Even', 'Odd']) sim.force(`node${node}.join.catchUp${parity}.out`, false);
    };
    const { worst, broken } = await run(eight, { ...SPLIT, prepare });
    expect([worst.precision >= 4, broken]).toEqual([true, expect.arrayContaining(['precision'])]);
  });

  test('with wires whose delay jumps from edge to edge, but not if each keeps its own', async () => {
    const network = FaultTolerantClockNetwork({ stages: 8, remoteWireDelay: ['600ps', '4000ps'], wireJitter: '0ps' });
    const brokenWith = async (delays) => {
      const runs = range(3).map((seed) =>
        run(network, { seed, delays, faulty: [4], time: '80ns', faultOn: () => BABBLING }),
      );
      return (await Promise.all(runs)).flatMap(({ broken }) => broken);
    };
    expect(await brokenWith('extreme')).toEqual([]);
    expect(await brokenWith('edge')).toEqual(expect.arrayContaining(['overflow', 'progress']));
  });

  test('with pipelines that are too short for the ticks in flight', async () => {
    const network = FaultTolerantClockNetwork({ ...LONG, ticksInFlight: 4, stages: 4, unchecked: true });
    expect(tickGeneratorBounds(network).broken).toContain('capacity');
    const laggard = {
      delays: { '*': 'min', node4: 'max', wire4to0: 'max' },
      prepare: (sim, dut) => staggerReset(sim, dut.reset, ['0ps', '0ps', '0ps', '0ps', '500ps']),
    };
    expect((await run(network, laggard)).broken).toContain('overflow');
    expect((await run(pipelined, laggard)).broken).toEqual([]);
  });

  test('with a silent node, once two edges on another wire are lost', async () => {
    const prepare = (sim) => injectFault(sim, 'wire0to1', { ...SILENT, at: '3ns', for: '2ns' });
    const faultOn = () => ({ ...SILENT, at: '10ns' });
    for (const alone of [{ prepare }, { faulty: [4], faultOn }])
      expect((await run(five, alone)).broken).not.toContain('progress');
    expect((await run(five, { prepare, faulty: [4], faultOn })).broken).toContain('progress');
  });

  test('with two nodes that start late, and says so', async () => {
    const late = (...times) => run(five, { faulty: [4], prepare: (sim, dut) => staggerReset(sim, dut.reset, times) });
    expect((await late('0ps', '0ps', '0ps', '0ps', '5ns')).broken).toEqual([]);
    await expect(late('0ps', '0ps', '0ps', '5ns', '5ns')).rejects.toThrow('still in reset with ticks at their inputs');
  });
});

test('waiting for all keeps the skew within the spread of a loop, and stops with one dead node', () =>
  simulate(WaitForAllClockNetwork(), { seed: 1, delays: 'edge' }, async (_, sim) => {
    const { progress, remoteLoop } = tickGeneratorBounds(five);
    const clocks = range(5).map((node) => `clocks[${node}]`);
    const monitor = monitorSkew(sim, clocks, { edge: 'any', max: `${progress - remoteLoop}ps` });
    await sim.wait('30ns');
    const before = Math.min(...monitor.ticks);
    sim.force('node4.clock', Number(sim.levels('node4.clock')));
    await sim.wait('30ns');
    expect([before > 17, Math.max(...monitor.ticks) - before <= 2]).toEqual([true, true]);
  }));
