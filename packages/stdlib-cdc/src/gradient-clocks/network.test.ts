import { checkCrossings, skewTiming } from '@plesio/analysis';
import {
  Async,
  Bool,
  clockedBy,
  declareRelated,
  delay,
  Input,
  instance,
  Module,
  Output,
  range,
  Reg,
  RegNext,
  UInt,
} from '@plesio/hdl-core';
import { simulate } from '@plesio/sim';
import { monitorGradientClocks, monitorLocalSkew } from '@plesio/testing';
import { describe, expect, test } from 'vitest';
import { gradientSkewBounds } from './bounds.js';
import { FastModeController } from './fast-mode-controller.js';
import { GradientClockNetwork } from './gradient-clock-network.js';
import { PhaseOffsetMeter } from './phase-offset-meter.js';
import { TwoSpeedOscillator } from './two-speed-oscillator.js';

/** Ten times the default rates. Left alone, two clocks would be 20 ps apart after 200 ns. */
const QUICK = { drift: 1e-4, speedUp: 1e-3, uncertainty: '3ps' };
const AHEAD = ['40ps', '0ps', '40ps', '40ps'];

/** `bounds` are by default those of the circuit itself. */
const monitored = (options, settings, { time = '250ns', bounds = options, after, prepare = () => undefined } = {}) =>
  simulate(GradientClockNetwork(options), { seed: 1, ...settings }, async (_, sim) => {
    prepare(sim);
    const monitor = monitorGradientClocks(sim, gradientSkewBounds(bounds), { after });
    await sim.wait(time);
    return monitor;
  });

describe('keeps its skews, periods, codes and modes', () => {
  const TREE_WITH_CHORD = JSON.parse('[[0, 1], [0, 2], [0, 3], [3, 4], [4, 5], [2, 4], [0, 6]]');
  test.each([
    [{ nodes: 7, startSkew: '9.9ps' }, 'extreme', 1],
    [{ nodes: 5, startDelays: range(5).map((node) => `${9900 * node}fs`), wander: 1 }, 'edge', 2],
    [{ topology: 'ring', nodes: 5, startSkew: '9.9ps', meter: 'delay-line', pairs: 3 }, 'extreme', 3],
    [{ topology: 'ring', nodes: 4, startSkew: '9.9ps', pairs: 1, wander: 0.5 }, 'extreme', 4],
    [{ topology: 'grid', rows: 3, startSkew: '9.9ps', wander: 0.3 }, 'extreme', 5],
    [{ links: TREE_WITH_CHORD, startSkew: '9.9ps', wander: 0.5 }, 'instance', 6],
  ])('on %j with %s delays', async (graph, delays, seed) => {
    const { skews, decisions } = await monitored({ ...QUICK, ...graph }, { delays, seed });
    expect(skews.latest.number).toBeGreaterThan(495);
    expect(decisions.slow).toBeGreaterThan(100);
  });

  test.each([
    [{ startDelays: AHEAD }, 1],
    [{ topology: 'ring', startDelays: ['0ps', '90ps', '180ps', '90ps'] }, 2],
  ])('once it has settled from %j', async (start, seed) => {
    const { skews, decisions } = await monitored({ ...QUICK, ...start }, { seed }, { time: '300ns' });
    expect([skews.local > 0, skews.latest.local < 10_000]).toEqual([true, true]);
    expect([decisions.fast > 50, decisions.unknown > 0]).toEqual([true, true]);
  });
});

test('catches up with a node that is ahead, its neighbours first', async () => {
  const design = GradientClockNetwork({ startDelays: AHEAD, uncertainty: '0ps', variation: 0, margin: '5ps' });
  await simulate(design, { seed: 1, delays: 'max' }, async (_, sim) => {
    const steps = [];
    let closeAt;
    const links = range(3).map((node) => [node, node + 1]);
    const onTick = ({ local, times }) => {
      if (local < 9000) closeAt ??= times[0] / 1e6;
      const modes = sim.levels('modes');
      if (!modes.includes('x') && !steps.includes(modes)) steps.push(modes);
    };
    monitorLocalSkew(
      sim,
      range(4).map((node) => `clocks[${node}]`),
      links,
      { onTick },
    );
    await sim.wait('330ns');
    expect([steps.slice(0, 3), closeAt]).toEqual([['0000', '0101', '1101'], expect.closeTo(310, -1)]);
  });
});

test('starts again after a reset', () =>
  simulate(GradientClockNetwork(), { seed: 1 }, async (dut, sim) => {
    await sim.wait('5.1ns');
    await sim.reset();
    expect([dut.clocks.get(), dut.modes.get()]).toEqual([0, 0]);
    const { skews } = monitorGradientClocks(sim, gradientSkewBounds());
    await sim.wait('5ns');
    expect(skews.latest.number).toBe(10);
  }));

test('asserts that enable stays low until the rings have stopped', () => {
  const run = simulate(GradientClockNetwork(), { seed: 1 }, async (dut, sim) => {
    await sim.wait('2ns');
    dut.enable.set(false);
    await sim.wait('400ps');
    dut.enable.set(true);
    await sim.wait('1ns');
  });
  return expect(run).rejects.toThrow('enable stays low until the clock has come to rest');
});

describe('a counter that crosses a link with no synchronizer', () => {
  const options = { ...QUICK, nodes: 2, startSkew: '9.9ps' };
  const timing = { clockToOutput: '5ps', setup: '20ps', hold: '10ps' };
  const linkOf = (path) =>
    Module('Link', { enable: Async(Input(Bool)), taken: Async(Output(UInt(8))) }, (io) => {
      const network = instance(GradientClockNetwork(options));
      network.enable.set(io.enable);
      const [sender, receiver] = range(2).map((node) => clockedBy(network.clocks.bit(node)));
      declareRelated(sender, receiver);
      const count = Reg(UInt(8), { init: 1, domain: sender, timing: { clockToOutput: timing.clockToOutput } });
      count.set(count.add(1));
      const received = RegNext(delay(count, path), { init: 0, domain: receiver, timing });
      io.taken.set(received);
    });
  const isMet = (logic) => {
    const { localSkew, shortestPeriod } = gradientSkewBounds(options);
    return skewTiming({ ...timing, logic, skew: `${localSkew}ps`, bothWays: true, clock: `${shortestPeriod}ps` }).isMet;
  };
  const run = (path, seed) =>
    simulate(linkOf(path), { seed, delays: 'extreme' }, async (_, sim) => {
      monitorGradientClocks(sim, gradientSkewBounds(options), { instance: 'network' });
      const words = [];
      sim.watch('taken', (levels) => words.push(parseInt(levels, 2)));
      await sim.wait('100ns');
      return words;
    });

  test('arrives whole if the path fits the local skew, and has no finding', async () => {
    const path = ['26ps', '454ps'];
    expect([isMet(path), checkCrossings(linkOf(path)).findings]).toEqual([true, []]);
    for (const seed of [1, 2]) expect(await run(path, seed)).toEqual(range(200).map((step) => step + 1));
  });

  test('violates the timing of its receiver on a path that is too short', async () => {
    expect(isMet('0ps')).toBe(false);
    await expect(run('0ps', 1)).rejects.toThrow(/(Hold|Set-up) violation.*'received'/);
  });
});

describe('fails', () => {
  const PAIR = { ...QUICK, nodes: 2 };
  const holdsSkew = (design, settings, { prepare = () => undefined, after } = {}) =>
    simulate(design, { seed: 1, ...settings }, async (_, sim) => {
      prepare(sim);
      monitorLocalSkew(sim, ['clocks[0]', 'clocks[1]'], [[0, 1]], { maxLocal: '20ps', after });
      await sim.wait('500ns');
    });
  const TOO_FAR = 'the local skew may be at most 20 ps';
  const oneDrifts = {
    delays: { '*': 'typical', 'node0.oscillator.starved': 'min', 'node1.oscillator.starved': 'max' },
  };

  test('if fast mode cannot outrun the drift', async () => {
    await holdsSkew(GradientClockNetwork(PAIR), oneDrifts);
    const weak = GradientClockNetwork({ ...PAIR, speedUp: PAIR.drift / 2, unchecked: true });
    await expect(holdsSkew(weak, oneDrifts)).rejects.toThrow(TOO_FAR);
  });

  test('with the mode inverted', () => {
    const prepare = (sim) => range(2).forEach((node) => sim.invert(`node${node}.oscillator.mode`));
    return expect(holdsSkew(GradientClockNetwork(PAIR), oneDrifts, { prepare })).rejects.toThrow(TOO_FAR);
  });

  test("with the meters' sign flipped", async () => {
    const pairOf = (flip) =>
      Module('Pair', { enable: Async(Input(Bool)), clocks: Async(Output(UInt(2))) }, (io) => {
        const rings = range(2).map((node) => instance(TwoSpeedOscillator(QUICK), { name: `ring${node}` }));
        rings.forEach((ring, node) => {
          const domain = clockedBy(ring.clock, { resetWhen: io.enable.not() });
          const meter = instance(PhaseOffsetMeter(QUICK), { domain });
          const controller = instance(FastModeController({ degree: 1 }));
          ring.enable.set(io.enable);
          meter.neighbour.set(rings[1 - node].taps);
          controller.codes[0].set(meter.code);
          rings[node ^ flip].mode.set(controller.mode);
          io.clocks.bit(node).set(ring.clock);
        });
      });
    const settings = { delays: { '*': 'typical', 'ring0.starved': 'min', 'ring1.starved': 'max' } };
    await holdsSkew(pairOf(0), settings);
    await expect(holdsSkew(pairOf(1), settings)).rejects.toThrow(TOO_FAR);
  });

  test('with measurements that are 25 ps off', () => {
    const design = GradientClockNetwork({ ...PAIR, startDelays: ['0ps', '40ps'] });
    const late = range(8).map((index) => [`node${index >> 2}.oscillator.tap${index % 4}`, '30ps']);
    const settings = { delays: { '*': 'typical', ...Object.fromEntries(late) } };
    return expect(holdsSkew(design, settings, { after: '100ns' })).rejects.toThrow(/were (29|30)\.\d+ ps apart/);
  });

  test('under the slow condition, with a threshold below twice the error', () => {
    const options = { nodes: 2, uncertainty: '8ps', startSkew: '0ps', unchecked: true };
    const delays = { '*': 'typical', 'node0.meter0.link': 'max' };
    return expect(monitored(options, { delays })).rejects.toThrow('node 0 had to run slow');
  });

  test('under the slow condition, if no node minds those behind it', async () => {
    const options = { ...QUICK, nodes: 3, startDelays: ['0ps', '12ps', '40ps'] };
    const prepare = (sim) => range(2).forEach((level) => sim.force(`node1.controller.noneBehind${level}`, true));
    await monitored(options, {}, { time: '10ns' });
    await expect(monitored(options, {}, { prepare })).rejects.toThrow('node 1 had to run slow');
  });

  test('to measure within its error, with delay lines that vary by 5 %', async () => {
    const options = { nodes: 2, meter: 'delay-line', pairs: 3, startDelays: ['0ps', '50ps'], unchecked: true };
    const delays = { '*': 'max', 'node1.meter0.strobe': 'min' };
    await monitored({ ...options, variation: 0.01 }, { delays }, { time: '10ns' });
    await expect(monitored({ ...options, variation: 0.05 }, { delays })).rejects.toThrow('but the meter read');
  });
});
