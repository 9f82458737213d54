import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { checkCrossings } from '@plesio/analysis';
import { Async, Bool, Input, Output, range, UInt, Vec } from '@plesio/hdl-core';
import { simulate } from '@plesio/sim';
import { injectFault } from '@plesio/testing';
import { importVerilog, synthesize } from '@plesio/toolchain';
import { describe, expect, test } from 'vitest';
import { LabelingBench, labelingPulses, RoundLabeler, widestLabel } from './index.js';

function systemOf(given) {
  const options = { divisor: 2, skew: 1, width: 4, ...given };
  const { divisor, skew, width, nodes, faults, stages, clockBit = 0, consensus, phases, unchecked } = options;
  const pulses = labelingPulses({ width, nodes, faults, stages, clockBit, consensus, phases, unchecked });
  const modulus = options.modulus ?? pulses;
  const bench = LabelingBench(options);

  /** Starts the counters somewhere, and gives `testbench` a function that waits for a wrap and returns the labels. */
  const run = (seed, testbench, { isNoisy = false, ...settings } = {}) =>
    simulate(bench, { clock: '100MHz', seed, reset: 'manual', ...settings }, async (dut, sim) => {
      const random = sim.random('bench');
      // A wrap counts only if the clock rises in the round before it.
      const first = Math.floor(random() * (modulus - 2 ** clockBit));
      dut.first.set(first);
      await sim.reset(1);
      const noise = () => dut.noise.get().map(() => Math.floor(random() * 2 ** dut.labels.length));
      let left = (modulus - first) * divisor + skew + 1;
      return testbench(
        async () => {
          for (; isNoisy && left > 2 * divisor; left -= 2 * divisor) {
            dut.noise.set(noise());
            await sim.tick(2 * divisor);
          }
          await sim.tick(left);
          left = modulus * divisor;
          return dut.labels.get();
        },
        dut,
        sim,
      );
    });

  /** The wrap from which the labels agree and count up, for at least three wraps and up to the last. */
  const stableFrom = (seed, wraps = 5, settings = {}) =>
    run(
      seed,
      async (wrap) => {
        let [from, before] = [Infinity, NaN];
        for (let number = 1; number <= wraps; number++) {
          const [label, ...others] = await wrap();
          if (others.some((other) => other !== label)) from = Infinity;
          else if (from === Infinity || label !== (before + 1) % 2 ** width) from = number;
          before = label;
        }
        return from <= wraps - 2 ? from : Infinity;
      },
      settings,
    );

  const worstOf = async (runs, wraps, settings) => {
    let worst = 0;
    for (const seed of range(runs)) worst = Math.max(worst, await stableFrom(seed, wraps, settings));
    return worst;
  };
  return { bench, modulus, run, stableFrom, worstOf };
}

const SMALL = systemOf({});
const SOUND = systemOf({ faulty: 0 });

test('takes the published number of pulses', () => {
  const pulsesOf = ([nodes, faults, width, stages, clockBit]) =>
    labelingPulses({ nodes, faults, width, stages, clockBit });
  const sizes = [
    [4, 1, 4, 1],
    [4, 1, 4, 2],
    [8, 2, 17, 2],
    [7, 2, 6, 3],
    [10, 3, 8, 2],
    [8, 2, 17, 2, 1],
  ];
  expect(sizes.map(pulsesOf)).toEqual([48, 64, 132, 110, 112, 264]);
  expect([132, 134, 256].map((modulus) => widestLabel({ nodes: 8, modulus }))).toEqual([17, 17, 48]);
  expect(labelingPulses({ nodes: 8, width: 4, consensus: 'randomized' })).toBe(136);
});

test.each([
  [{ nodes: 6, faults: 2 }, 'nodes must be at least 3 × faults + 1 = 7, not 6'],
  [{ nodes: 8, width: 17, modulus: 130 }, 'modulus must be at least 132'],
  [{ modulus: 202, clockBit: 1 }, 'modulus must be a multiple of 4'],
  [{ phases: 1 }, 'phases must be at least faults + 1 = 2'],
  [{ consensus: 'none' }, 'keep the labels apart'],
  [{ consensus: 'randomized' }, 'needs the option index'],
  [{ index: 4 }, 'index must be a whole number from 0 to 3'],
  [{ timing: { halfPeriod: '9ns', skew: '0ns', delay: '6ns', hold: '3ns' } }, 'halfPeriod > delay + hold'],
])('refuses %j', (options, message) => expect(() => RoundLabeler(options)).toThrow(message));

describe('from any state, labels agree at the second wrap and count up', () => {
  test.each([
    { nodes: 4, width: 4, stages: 1 },
    { nodes: 8, width: 17, divisor: 8, skew: 3 },
    { nodes: 7, width: 2, stages: 3, modulus: 100 },
    { nodes: 5, faults: 1, width: 1, clockBit: 1, skew: 3, unchecked: true },
  ])('against the adversary and against noise, with %j', async (options) => {
    const { worstOf } = systemOf(options);
    expect(await worstOf(40)).toBe(2);
    expect(await worstOf(5, 5, { isNoisy: true })).toBeLessThanOrEqual(2);
  });

  test('through the overflow, as the monitor confirms one wrap later', () =>
    SMALL.run(1, async (wrap, dut) => {
      await wrap();
      const [start] = await wrap();
      for (let step = 1; step <= 20; step++) {
        expect(await wrap()).toEqual(range(3).fill((start + step) % 16));
        if (step > 1) expect(dut.correct.get()).toBe(true);
      }
    }));

  test('some wraps later with the randomised consensus', async () =>
    expect(await systemOf({ consensus: 'randomized' }).worstOf(40, 12)).toBeLessThanOrEqual(8));

  test('after synthesis too', async () => {
    const { cells, netlists } = await synthesize(RoundLabeler({ width: 4 }), {
      target: 'generic',
      netlists: ['verilog'],
    });
    const flipFlops = Object.entries(cells).reduce((sum, [type, count]) => sum + (/DFF/.test(type) ? count : 0), 0);
    expect(flipFlops).toBe(12 + 2 + 1 + 4 + 4 + 4 + 8 + 4);
    expect(netlists.verilog).not.toMatch(/initial|reg .*=/);
    const folder = mkdtempSync(join(tmpdir(), 'labeler-'));
    try {
      writeFileSync(join(folder, 'netlist.v'), netlists.verilog);
      const ports = {
        count: Async(Input(UInt(6))),
        rx: Async(Input(Vec(Bool, 4))),
        tx: Async(Output(Bool)),
        label: Async(Output(UInt(4))),
      };
      const labeler = await importVerilog(join(folder, 'netlist.v'), { ports });
      expect(await systemOf({ labeler }).worstOf(100)).toBe(2);
    } finally {
      rmSync(folder, { recursive: true });
    }
  });
});

describe('a system that runs', () => {
  test.each([1, 2, 3, 4])('takes a scrambled node back, and is not disturbed, with seed %d', (seed) =>
    SOUND.run(seed, async (wrap, _, sim) => {
      const victim = seed % 4;
      await wrap();
      const [start] = await wrap();
      sim.fork(async () => {
        await sim.tick(29 * seed);
        sim.scramble(`node${victim}`);
      });
      expect((await wrap()).toSpliced(victim, 1)).toEqual(range(3).fill((start + 1) % 16));
      expect(await wrap()).toEqual(range(4).fill((start + 2) % 16));
    }),
  );

  test.each([
    [[9, 9, 2, 9], 10],
    [[0b1110, 0b1101, 0b1011, 0b0111], 1],
  ])('goes from the labels %j to %d', (labels, next) =>
    SOUND.run(1, async (wrap, dut, sim) => {
      await wrap();
      await wrap();
      labels.forEach((label, node) => sim.deposit(`node${node}.current`, label));
      expect(await wrap()).toEqual(range(4).fill(next));
    }),
  );

  test('changes its label only at the wrap, and keeps to its schedule whatever it hears', async () => {
    const steps = 'Load FillCompare Compare Trust FillAdopt Adopt Announce Flag Value Tally King Conclude'.split(' ');
    const phase = '6 6 7 8 8 9 10 10';
    for (const seed of range(3)) {
      await SMALL.run(seed, async (wrap, dut, sim) => {
        const [random, labels] = [sim.random('noise'), await wrap()];
        const rounds = [];
        for (let round = 0; round < SMALL.modulus / 2; round++) {
          expect(dut.labels.get()).toEqual(labels);
          rounds.push(range(12).filter((at) => Number(sim.peek(`node1.in${steps[at]}`))));
          dut.noise.set([Math.floor(8 * random())]);
          await sim.tick(4);
        }
        expect(rounds.join(' ')).toBe(`0 1 1 2 2 2 2 3 4 4 5 5 5 5 ${phase} ${phase} 11 `);
      });
    }
  });
});

describe('with real flip-flops and wires', () => {
  const timing = { clockToOutput: '1ns', setup: '500ps', hold: '200ps' };
  // A step takes 40 ns, and the skew is 10 ns.
  const wired = (wireDelay) => systemOf({ faulty: 0, stages: 1, divisor: 4, wireDelay });

  test('no correct node breaks the timing of another, until skew and delay fill a step', async () => {
    const settings = { flipFlops: { '*': timing }, startup: 'random' };
    expect(await wired(['0ns', '28ns']).stableFrom(1, 4, { ...settings, delays: 'extreme' })).toBeLessThanOrEqual(2);
    await expect(wired('28.8ns').stableFrom(1, 4, settings)).rejects.toThrow(/line\d_stage1/);
  });

  test('a faulty node that makes first stages metastable does no harm', () => {
    const stage = { tau: '1ns', halfWindow: '3ns', clockToOutput: '4ns', outcome: 'coin' };
    const flipFlops = Object.fromEntries([1, 2, 3].map((node) => [`node${node}.link.line0_stage1`, stage]));
    return SMALL.run(
      1,
      async (wrap, dut, sim) => {
        for (const node of [1, 2, 3])
          injectFault(sim, `node${node}.rx_0`, { kind: 'arbitrary', every: ['5ns', '30ns'] });
        await wrap();
        const [start] = await wrap();
        for (const step of [1, 2, 3]) expect(await wrap()).toEqual(range(3).fill((start + step) % 16));
        expect(sim.timingCounts().metastable).toBeGreaterThan(20);
      },
      { engine: 'timed', flipFlops },
    );
  });
});

describe('some runs never stabilise', () => {
  test.each([
    ['with a modulus that is one round short', { modulus: 62 }],
    ['with one faulty node too many', { faulty: 2 }],
    ['without consensus', { consensus: 'none' }],
    ['if every king is faulty', { phases: 1 }],
    ['with a skew of more than a step', { skew: 3, faulty: 0 }],
  ])('%s', async (_, options) =>
    expect(await systemOf({ ...options, unchecked: true }).worstOf(40, 12, { assertions: false })).toBe(Infinity),
  );

  test('if the wrap does not restart the schedule', async () => {
    const labelsAfter = (isCut) =>
      SOUND.run(
        1,
        async (wrap, dut, sim) => {
          // The label is still installed, as only the flip-flop of the first step is held.
          for (const node of isCut ? range(4) : []) sim.force(`node${node}.inLoad`, false);
          const labels = [await wrap(), await wrap(), await wrap()];
          return labels[2].map((label, node) => (label - labels[1][node] + 16) % 16);
        },
        { engine: 'timed' },
      );
    expect([await labelsAfter(false), await labelsAfter(true)]).toEqual([range(4).fill(1), range(4).fill(0)]);
  });
});

test('the randomised labeler has no finding either', () =>
  expect(checkCrossings(RoundLabeler({ consensus: 'randomized', index: 2, clockBit: 1 })).findings).toEqual([]));
