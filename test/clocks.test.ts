import {
  Async,
  Bool,
  clockOf,
  currentDomain,
  deriveDomain,
  dividedDomain,
  Domain,
  gatedDomain,
  Input,
  instance,
  invertedDomain,
  Memory,
  Module,
  Output,
  range,
  Reg,
  RegNext,
  UInt,
} from 'plesio';
import { simulate } from 'plesio/sim';
import { describe, expect, test } from 'vitest';
import { benchAround, CLOCK, verilogOf } from './support/designs.js';
import { lacks, lint, runIcarus } from './support/tools.js';

const Byte = UInt(8);
const MANUAL = { ...CLOCK, reset: 'manual' };
const NS = 1_000_000n;

function counterIn(domain, options = { reset: 0 }) {
  const count = Reg(Byte, { ...options, domain });
  count.set(count.add(1));
  return count;
}

const Counting = (options, start = { reset: 42 }) =>
  Module('Counting', { count: Output(Byte) }, (io) => io.count.set(counterIn(undefined, start)), options);

test('at coincident edges, all registers sample before any changes', () => {
  const design = Module('Swap', { a: Domain({ p: Output(Byte) }), b: Domain({ q: Output(Byte) }) }, ({ a, b }) => {
    const p = Reg(Byte, { init: 1, domain: a });
    const q = Reg(Byte, { init: 2, domain: b });
    p.set(q);
    q.set(p);
    a.p.set(p);
    b.q.set(q);
  });
  return simulate(design, { clocks: { a: '10ns', b: '10ns' }, reset: 'manual' }, async ({ a, b }, sim) => {
    await sim.tick();
    expect([a.p.get(), b.q.get()]).toEqual([2, 1]);
  });
});

describe('derived clocks, as a counter goes from 0 to 1', () => {
  const design = Module(
    'Derived',
    { enable: Input(Bool), gated: Output(Byte), toggled: Output(Byte), falling: Output(Byte) },
    (io) => {
      const here = currentDomain();
      const count = counterIn(here, { init: 0 });
      const toggle = Reg(Bool, { init: false });
      toggle.set(toggle.not());
      io.gated.set(RegNext(count, { init: 9, domain: deriveDomain(here, { clock: clockOf().and(io.enable) }) }));
      io.toggled.set(RegNext(count, { init: 9, domain: deriveDomain(here, { clock: toggle }) }));
      io.falling.set(RegNext(count, { init: 9, domain: invertedDomain(here) }));
    },
  );

  test('a gated one sees the old count, a divided one the new, and a falling edge comes later', () =>
    simulate(design, MANUAL, async (dut, sim) => {
      const all = () => [dut.gated.get(), dut.toggled.get(), dut.falling.get()];
      dut.enable.set(true);
      await sim.wait('9ns');
      expect(all(), 'the initial levels are no edges').toEqual([9, 9, 9]);
      await sim.tick();
      expect(all()).toEqual([0, 1, 9]);
      await sim.wait('5ns');
      expect(all()).toEqual([0, 1, 1]);
    }));

  test.skipIf(lacks('iverilog'))('and so in Icarus', () => {
    const steps = 'enable = 1; tick; #1 $display("%0d %0d %0d", gated, toggled, falling);';
    expect(runIcarus(design, benchAround(design, steps))).toEqual(['0 1 1']);
  });
});

describe.each(['sync', 'async-low', 'none'])('with a %s reset', (reset) => {
  const design = Module(
    'Slower',
    { enable: Input(Bool), gated: Output(Byte), half: Output(Byte), fifth: Output(Byte) },
    (io) => {
      const gated = gatedDomain(currentDomain(), io.enable);
      const half = dividedDomain(currentDomain(), 2);
      const fifth = dividedDomain(currentDomain(), 5);
      io.gated.set(counterIn(gated));
      io.half.set(counterIn(half));
      io.fifth.set(counterIn(fifth));
    },
    { reset },
  );

  test('gated and divided domains come out of reset and count their edges', () =>
    simulate(design, { ...CLOCK, seed: 5 }, async (dut, sim) => {
      for (const cycle of range(21)) {
        expect([dut.gated.get(), dut.half.get(), dut.fifth.get()]).toEqual([
          Math.ceil(cycle / 3),
          Math.floor(cycle / 2),
          Math.floor(cycle / 5),
        ]);
        dut.enable.set(cycle % 3 === 0);
        await sim.tick();
      }
    }));

  test.skipIf(lacks('verilator'))('and they lint', () => expect(lint(design)).toBe(''));
});

describe('an asynchronous reset is a level', () => {
  describe.each(['async', 'async-low'])('%s', (reset) => {
    test('which acts from time 0, between edges, and with the clock stopped', () =>
      simulate(Counting({ reset }, { reset: 42, init: 0 }), MANUAL, async (dut, sim) => {
        sim.setReset(true);
        expect(dut.count.get()).toBe(42);
        sim.setReset(false);
        await sim.tick(3);
        await sim.wait('2ns');
        sim.setReset(true);
        sim.setReset(false);
        expect(dut.count.get()).toBe(42);
        await sim.tick();
        sim.stopClock();
        await sim.wait('1us');
        expect(dut.count.get()).toBe(43);
        sim.setReset(true);
        expect(dut.count.get()).toBe(42);
      }));

    test.skipIf(lacks('iverilog')).each([{ reset: 42 }, { reset: 42, init: 0 }])(
      'also in Icarus, with no edge at all: %o',
      (start) => {
        const design = Counting({ reset }, start);
        const bench = benchAround(design, '$display("%0d", count);').replace('\\rst  = 0', '\\rst  = 1');
        for (const generation of ['2005', '2012']) expect(runIcarus(design, bench, generation)).toEqual(['42']);
      },
    );
  });

  test('also when another register makes it', () => {
    const design = Module('Cleared', { clear: Input(Bool), count: Output(Byte) }, (io) => {
      const clearing = RegNext(io.clear, { reset: false });
      io.count.set(counterIn(deriveDomain(currentDomain(), { resetWhen: clearing, reset: 'async' }), { reset: 42 }));
    });
    return simulate(design, MANUAL, async (dut, sim) => {
      await sim.tick(2);
      dut.clear.set(true);
      expect(dut.count.get()).toBe(44);
      await sim.tick();
      expect(dut.count.get()).toBe(42);
    });
  });
});

test.each(['sync', 'sync-low'])('a %s reset waits for an edge', (reset) =>
  simulate(Counting({ reset }), CLOCK, async (dut, sim) => {
    await sim.tick();
    sim.setReset(true);
    await sim.wait('9ns');
    expect(dut.count.get()).toBe(43);
    await sim.tick();
    expect(dut.count.get()).toBe(42);
  }),
);

describe("a child's reset", () => {
  const parent = (reset, child) =>
    Module('Parent', { d: Domain({ count: Output(Byte) }, { reset }) }, ({ d }) => d.count.set(instance(child).count));

  test('takes the style of its domain', () => {
    expect(verilogOf(parent('async-low', Counting()))).toMatch(
      /always @\(posedge clk or negedge rst_n\)[^]*\.rst_n\(d_rst_n\)/,
    );
    expect(verilogOf(parent('none', Counting()))).toContain("reg  [7:0] count = 8'd42");
  });

  test('unless it demands one, and is then adapted', async () => {
    const design = parent('sync-low', Counting({ reset: 'async' }));
    expect(verilogOf(design)).toMatch(/or posedge rst\)[^]*\.rst\(!d_rst_n\)/);
    await simulate(design, CLOCK, async ({ d }, sim) => {
      await sim.tick(2);
      expect(d.count.get()).toBe(44);
    });
  });
});

describe('power-up', () => {
  const design = Module(
    'Loose',
    { noValue: Output(UInt(100)), word: Output(UInt(40)), withInit: Output(Byte), withReset: Output(Byte) },
    (io) => {
      const loose = Reg(UInt(100));
      loose.set(loose);
      io.noValue.set(loose);
      io.word.set(Memory(UInt(40), 4).read(3));
      io.withInit.set(Reg(Byte, { init: 1, reset: 2 }));
      io.withReset.set(Reg(Byte, { reset: 3 }));
    },
  );
  const stateWith = (options) =>
    simulate(design, { ...CLOCK, ...options }, (dut) => Object.values(dut).map((port) => port.getBig()));

  test('and reset values are apart', async () => {
    expect(await stateWith({ reset: 'manual' })).toEqual([0n, 0n, 1n, 0n]);
    expect(await stateWith({})).toEqual([0n, 0n, 2n, 3n]);
    expect(verilogOf(design)).not.toContain('ifndef');
  });

  test('is random under a seed, for what has no value of its own', async () => {
    const [first, again, other] = [
      await stateWith({ seed: 1 }),
      await stateWith({ seed: 1 }),
      await stateWith({ seed: 2 }),
    ];
    expect(again).toEqual(first);
    expect(first.map((value, index) => value === other[index])).toEqual([false, false, true, true]);
    expect(first[0] > 1n << 64n && first[0] < 1n << 100n && first[1] < 1n << 40n).toBe(true);
    expect(await stateWith({ seed: 1, startup: 'zero' })).toEqual([0n, 0n, 2n, 3n]);
    expect((await stateWith({ seed: 2, reset: 'manual' }))[2]).toBe(1n);
  });
});

describe('clock generators', () => {
  const edgesOf = (clock, count, seed = 0) =>
    simulate(Counting(), { clock, reset: 'manual', seed }, async (_, sim) => {
      const times = [];
      while (times.length < count) times.push(await sim.tick().then(() => sim.now));
      return times;
    });

  test.each([
    ['3125ps', 1000, 3_125_000_000n],
    ['2.01ns', 1, 2_010_000n],
    // The period is 66,666,666⅔ fs: each edge is rounded down, and nothing builds up.
    ['15MHz', 1, 66_666_666n],
    ['15MHz', 15_000_000, 10n ** 15n],
    ['1Hz', 100, 10n ** 17n],
  ])('keep exact time: %s, %i periods', (clock, periods, time) =>
    simulate(Counting(), { clock, reset: 'manual' }, async (_, sim) => {
      await sim.tick(periods);
      expect(sim.now).toBe(time);
    }),
  );

  test.each(['2.5ns', '90deg', '25%'])('take a phase of %s', async (phase) => {
    expect(await edgesOf({ frequency: '100MHz', phase }, 2)).toEqual([12_500_000n, 22_500_000n]);
  });

  test('take a duty cycle', () => {
    const design = Module('Echo', { level: Async(Output(Bool)) }, (io) => io.level.set(clockOf()));
    return simulate(design, { clock: { frequency: '10ns', duty: 0.3 } }, async (dut, sim) => {
      await sim.wait('2.999ns');
      expect(dut.level.get()).toBe(true);
      await sim.wait('1ps');
      expect(dut.level.get()).toBe(false);
    });
  });

  test('jitter around their ideal edges, by seed', async () => {
    const clock = { frequency: '10ns', jitter: '100ps' };
    const times = await edgesOf(clock, 500, 1);
    const offsets = times.map((time, index) => Number(time - BigInt(index + 1) * 10n * NS));
    expect(Math.max(...offsets.map(Math.abs))).toBeLessThanOrEqual(100_000);
    expect([Math.min(...offsets) < -90_000, Math.max(...offsets) > 90_000]).toEqual([true, true]);
    expect(await edgesOf(clock, 500, 1)).toEqual(times);
    expect(await edgesOf(clock, 500, 2)).not.toEqual(times);
  });

  test('drift slowly within their bound', async () => {
    const times = await edgesOf({ frequency: '10ns', drift: '1%' }, 2000);
    const periods = times.slice(1).map((time, index) => Number(time - times[index]));
    expect(Math.min(...periods)).toBeGreaterThanOrEqual(9_900_000);
    expect(Math.max(...periods)).toBeLessThanOrEqual(10_100_001);
    expect(Math.max(...periods) - Math.min(...periods)).toBeGreaterThan(100_000);
    expect(Math.max(...periods.slice(1).map((period, index) => Math.abs(period - periods[index])))).toBeLessThan(
      13_000,
    );
  });

  const Two = Module('Two', { fast: Domain({}), slow: Domain({}) }, () => undefined);
  test.each([
    [Counting(), { clock: '0ns' }, /a frequency or a period above 0/],
    [Counting(), { clock: '-5MHz' }, /above 0/],
    [Counting(), { clock: NaN }, /not NaN/],
    [Counting(), { clock: 100 }, /100 has no unit[^]*'100MHz'/],
    [Counting(), { clock: { frequency: '1MHz', phase: 90 } }, /has no unit/],
    [Counting(), { clock: { frequency: '1MHz', duty: 1 } }, /duty .* between 0 and 1/],
    [Counting(), { clock: { frequency: '10ns', jitter: '3ns' } }, /could use up its low phase/],
    [Counting(), { clok: '1MHz' }, /no option 'clok'/],
    [Counting(), { ...CLOCK, engine: 'fast' }, /engine must be one of/],
    [Counting(), {}, /Nothing drives the clock 'clk'/],
    [Two, { clocks: { fast: '1MHz' } }, /Nothing drives the clock 'slow'/],
    [Two, { clocks: { fast: '1MHz', slow: '1MHz', other: '1MHz' } }, /no clock 'other'/],
    [Two, { clocks: { fast: '1MHz', fast_clk: '2MHz', slow: '1MHz' } }, /only one generator/],
    [Two, CLOCK, /one domain/],
  ])('refuse what cannot be: %#', (design, options, message) =>
    expect(simulate(design, options, () => undefined)).rejects.toThrow(message),
  );

  test('run side by side in any number', () => {
    const names = range(12).map((index) => `d${index}`);
    const design = Module(
      'Many',
      Object.fromEntries(names.map((name) => [name, Domain({ count: Output(Byte) })])),
      (io) => {
        for (const name of names) io[name].count.set(counterIn(io[name], { init: 0 }));
      },
    );
    const clocks = Object.fromEntries(names.map((name, index) => [name, `${index + 4}ns`]));
    return simulate(design, { clocks, reset: 'manual' }, async (dut, sim) => {
      await sim.tick(50, dut.d11);
      expect(names.map((name) => dut[name].count.get())).toEqual(
        names.map((_, index) => Math.floor(750 / (index + 4))),
      );
    });
  });
});
