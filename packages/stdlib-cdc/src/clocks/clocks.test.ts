import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import {
  Async,
  Bool,
  clockOf,
  currentDomain,
  deriveDomain,
  Domain,
  Input,
  instance,
  Module,
  mux,
  Output,
  range,
  Reg,
  UInt,
} from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import { ClockDivider, ClockGate, ClockSwitch, switchedDomain } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { afterAll, describe, expect, test } from 'vitest';

const folder = mkdtempSync(join(tmpdir(), 'plesio-clocks-'));
afterAll(() => rmSync(folder, { recursive: true }));

/** The finished pulses of the output `clock`, with their times in picoseconds. */
async function pulsesOf(design, options, testbench) {
  const vcd = join(folder, 'run.vcd');
  await simulate(design, { ...options, vcd }, testbench);
  const text = readFileSync(vcd, 'utf8');
  const [, count, unit] = /\$timescale\s+(\d+)\s*(\w+)/.exec(text);
  const scale = count * { fs: 1, ps: 1e3, ns: 1e6 }[unit];
  const [, code] = /\$var \w+ 1 (\S+) clock /.exec(text);
  const pulses = [];
  let now, rise;
  for (const line of text.split('\n')) {
    if (line.startsWith('#')) now = (line.slice(1) * scale) / 1000;
    else if (line === `1${code}`) rise = now;
    else if (line === `0${code}` && rise !== undefined) pulses.push({ rise, fall: now });
  }
  return pulses;
}

const rulesOf = (design) => checkCrossings(design).findings.map(({ rule }) => rule);

function countEdges(domain) {
  const count = Reg(UInt(16), { domain, reset: 0 });
  count.set(count.add(1));
  return count;
}

describe('ClockGate', () => {
  /** Changes the inputs at any time but an edge. Returns the rising edges before which one was high. */
  async function drive(sim, inputs, steps) {
    const wanted = [];
    sim.fork(async () => {
      for (;;) await sim.tick().then(() => inputs.some((port) => port.get()) && wanted.push(Number(sim.now / 1000n)));
    });
    await sim.wait('1ps');
    for (const [delay, levels] of [...steps, [1, [false, false]]]) {
      await sim.wait(`${100 * delay}ps`);
      inputs.forEach((port, index) => port.set(levels[index]));
    }
    await sim.tick(2);
    return wanted;
  }

  test('passes whole pulses, and just those before which enable or test was high', () => {
    const design = ClockGate({ test: true, runsInReset: false });
    const steps = fc.array(fc.tuple(fc.integer({ min: 1, max: 200 }), fc.tuple(fc.boolean(), fc.boolean())));
    return fc.assert(
      fc.asyncProperty(steps, fc.integer({ min: 1, max: 9 }), async (changes, tenths) => {
        let wanted;
        const clock = { frequency: '10ns', duty: `${10 * tenths}%` };
        const pulses = await pulsesOf(design, { clock }, async (dut, sim) => {
          wanted = await drive(sim, [dut.enable, dut.test], changes);
        });
        expect(pulses).toEqual(wanted.map((rise) => ({ rise, fall: rise + 1000 * tenths })));
      }),
      { seed: 1, numRuns: 60 },
    );
  });

  test('a bare AND in its place cuts a pulse short', async () => {
    const design = Module('Bare', { enable: Input(Bool), clock: Async(Output(Bool)) }, (io) => {
      io.clock.set(clockOf().and(io.enable));
    });
    const pulses = await pulsesOf(design, { clock: '10ns' }, (dut, sim) => drive(sim, [dut.enable], [[120, [true]]]));
    expect(pulses.map(({ rise, fall }) => fall - rise)).toEqual([100]);
  });

  test.each(['rising', 'falling'])('clocks a derived domain, and resets it while closed (%s)', (edge) => {
    const body = (io) => {
      const gate = instance(ClockGate());
      gate.enable.set(io.enable);
      io.count.set(countEdges(deriveDomain(currentDomain(), { clock: gate.clock, edge: 'rising' })));
    };
    const design = Module('Top', { enable: Input(Bool), count: Output(UInt(16)) }, body, { edge });
    expect(rulesOf(design)).toEqual([]);
    return simulate(design, { clock: '10ns', seed: 1 }, async (dut, sim) => {
      await sim.tick(2);
      const start = dut.count.get();
      for (const enable of [true, false, true, false]) {
        dut.enable.set(enable);
        await sim.tick(3);
      }
      expect([start, dut.count.get()]).toEqual([0, 6]);
    });
  });
});

describe('ClockDivider', () => {
  const cases = [1, 2, 3, 4, 5, 7, 8, 9, 100, 101].flatMap((divisor) => [false, true].map((flag) => [divisor, flag]));

  test.each(cases)('by %i, symmetric %s: every edge is in its place', async (divisor, symmetric) => {
    const design = ClockDivider({ divisor, symmetric });
    const pulses = await pulsesOf(design, { clock: '10ns', seed: 1 }, (_, sim) => sim.tick(5 * divisor));
    const high = 10_000 * (symmetric || divisor === 1 ? divisor / 2 : Math.floor(divisor / 2));
    // Reset ends at the fourth edge.
    expect(pulses.filter(({ rise }) => rise > 40_000)).toEqual(
      [1, 2, 3, 4].map((cycle) => 40_000 + 10_000 * divisor * cycle).map((rise) => ({ rise, fall: rise + high })),
    );
  });

  test('a reset at any time leaves no phase shorter than an input period', async () => {
    const pulses = await pulsesOf(ClockDivider({ divisor: 7, symmetric: true }), { clock: '10ns' }, async (_, sim) => {
      for (const cycles of range(9)) await sim.tick(7 + cycles).then(() => sim.reset(1));
    });
    const phases = pulses.flatMap(({ rise, fall }, index) => [fall - rise, rise - (pulses[index - 1]?.fall ?? 0)]);
    expect(Math.min(...phases)).toBe(15_000);
  });

  test.each([1, 4, 5].flatMap((divisor) => ['sync', 'async-low'].map((reset) => [divisor, reset])))(
    'by %i, it clocks and resets a derived domain (%s)',
    (divisor, style) => {
      const body = (io) => {
        const { clock, reset } = instance(ClockDivider({ divisor, symmetric: true }));
        const slow = deriveDomain(currentDomain(), { clock, edge: 'rising', resetWhen: reset, reset: 'async' });
        io.count.set(countEdges(slow));
      };
      const design = Module('Top', { count: Output(UInt(16)) }, body, { reset: style });
      expect(rulesOf(design)).toEqual([]);
      return simulate(design, { clock: '10ns', seed: 1 }, async (dut, sim) => {
        await sim.tick(3);
        const start = dut.count.get();
        await sim.tick(10 * divisor);
        expect(dut.count.get() - start).toBe(10);
        await sim.reset(1);
        expect(dut.count.get()).toBe(0);
      });
    },
  );
});

describe('ClockSwitch', () => {
  const timings = (count) =>
    fc.array(
      fc.record({
        half: fc.oneof(fc.constantFrom(500, 8000), fc.integer({ min: 500, max: 8000 })),
        phase: fc.nat(999),
      }),
      { minLength: count + 1, maxLength: count + 1 },
    );
  const clocksOf = ([control, ...sources]) =>
    Object.fromEntries(
      [control, ...sources].map(({ half, phase }, index) => [
        index === 0 ? 'control' : `source${index - 1}`,
        { frequency: `${2 * half}ps`, phase: `${phase}ps` },
      ]),
    );
  const isPulseOf = ({ rise, fall }, { half, phase }) => fall - rise === half && (rise - phase) % (2 * half) === 0;
  const runtsIn = (pulses, sources) =>
    pulses.filter((pulse, index) => {
      const low = pulse.rise - (pulses[index - 1]?.fall ?? 0);
      return !sources.some((source) => isPulseOf(pulse, source) && low >= source.half);
    });
  const choose = async (sim, { control }, index) => {
    control.select.set(index);
    await sim.until(() => control.settled.get(), { limit: 500 });
  };
  const FIXED = [700, 1000, 1300].map((half) => ({ half, phase: 0 }));

  test.each([
    [2, 2, true],
    [3, 2, { delays: 'three' }],
    [5, 3, true],
  ])('%i sources, %i stages: no runt, however select moves, and it ends on the last choice', (count, stages, model) => {
    const design = ClockSwitch({ sources: count, stages });
    const choice = fc.nat(count - 1);
    const moves = fc.array(fc.tuple(choice, fc.oneof(fc.nat(4), fc.nat(60))), { minLength: 4 });
    return fc.assert(
      fc.asyncProperty(timings(count), moves, choice, fc.nat(), async (all, steps, last, seed) => {
        const sources = all.slice(1);
        const pulses = await pulsesOf(
          design,
          { clocks: clocksOf(all), seed, metastability: model },
          async (dut, sim) => {
            for (const [index, cycles] of steps) {
              dut.control.select.set(index);
              await sim.tick(cycles);
            }
            await choose(sim, dut, last);
            await sim.tick(4, `source${last}`);
          },
        );
        expect(runtsIn(pulses, sources)).toEqual([]);
        const [before, final] = pulses.slice(-2);
        expect([isPulseOf(final, sources[last]), final.rise - before.rise]).toEqual([true, 2 * sources[last].half]);
      }),
      { seed: 1, numRuns: 40 },
    );
  });

  test('a multiplexer in its place makes runts', async () => {
    const ports = {
      control: Domain({ select: Input(Bool) }),
      source0: Domain({}),
      source1: Domain({}),
      clock: Async(Output(Bool)),
    };
    const design = Module('Bare', ports, (io) => {
      io.clock.set(mux(io.control.select, clockOf(io.source1), clockOf(io.source0)));
    });
    const pulses = await pulsesOf(design, { clocks: clocksOf(FIXED) }, async ({ control }, sim) => {
      for (const step of range(10)) await sim.tick(9).then(() => control.select.set(step % 2 === 0));
    });
    expect(runtsIn(pulses, FIXED.slice(1))).not.toEqual([]);
  });

  test.each([2, 4])('with %i stages, a switch takes no longer than stated', (stages) => {
    const design = ClockSwitch({ stages });
    return fc.assert(
      fc.asyncProperty(timings(2), fc.nat(), (all, seed) =>
        simulate(design, { clocks: clocksOf(all), seed }, async (dut, sim) => {
          await choose(sim, dut, 0);
          await sim.tick(1, 'source1').then(() => sim.tick(stages + 1, 'source1'));
          const start = sim.now;
          dut.control.select.set(1);
          await sim.until(() => sim.peek('open1') === 1n && dut.clock.get(), { domain: 'source1' });
          const [control, old, next] = all.map(({ half }) => 2 * half);
          const bound = (stages + 1) * old + (stages + 2) * next + (stages + 3) * control;
          expect(Number(sim.now - start) / 1000).toBeLessThanOrEqual(bound);
        }),
      ),
      { seed: 1, numRuns: 50 },
    );
  });

  test('needs no other clock, stops past the last source, and leaves a dead one by reset', () =>
    simulate(ClockSwitch({ sources: 3 }), { clocks: clocksOf([...FIXED, FIXED[0]]), seed: 1 }, async (dut, sim) => {
      const runs = (source) => sim.tick(3, source).then(() => dut.clock.get() && !dut.reset.get());
      sim.stopClock('source2');
      await choose(sim, dut, 1);
      expect(await runs('source1')).toBe(true);
      await choose(sim, dut, 3);
      expect([await runs('source0'), await runs('source1')]).toEqual([false, false]);

      await choose(sim, dut, 0);
      sim.stopClock('source0');
      await expect(choose(sim, dut, 1)).rejects.toThrow(/Timeout/);
      await sim.reset(1, 'control');
      expect(dut.reset.get()).toBe(true);
      await choose(sim, dut, 1);
      expect(await runs('source1')).toBe(true);
    }));

  test('after a reset at any point of a switch, it starts afresh with one clock', () => {
    const design = ClockSwitch();
    return fc.assert(
      fc.asyncProperty(timings(2), fc.nat(20), fc.nat(1), fc.nat(), (all, cycles, last, seed) =>
        simulate(design, { clocks: clocksOf(all), seed }, async (dut, sim) => {
          await choose(sim, dut, 0);
          dut.control.select.set(1);
          await sim.tick(cycles).then(() => sim.reset(1, 'control'));
          expect([dut.clock.get(), dut.reset.get()]).toEqual([false, true]);
          await choose(sim, dut, last);
          await sim.tick(4, `source${last}`);
          expect([dut.clock.get(), dut.reset.get(), sim.peek(`open${1 - last}`)]).toEqual([true, false, 0n]);
        }),
      ),
      { seed: 1, numRuns: 50 },
    );
  });

  test('switchedDomain runs on the chosen clock, with a source as its control', () => {
    const ports = { slow: Domain({ fast: Input(Bool) }), fast: Domain({}), count: Async(Output(UInt(16))) };
    const design = Module('Top', ports, ({ slow, fast, count }) => {
      count.set(countEdges(switchedDomain([slow, fast], slow.fast, { control: slow })));
    });
    expect(rulesOf(design)).toEqual([]);
    return simulate(design, { clocks: { slow: '30ns', fast: '7.5ns' }, seed: 1 }, async (dut, sim) => {
      const counts = [];
      for (const isFast of [false, true, false]) {
        dut.slow.fast.set(isFast);
        await sim.tick(20);
        const start = dut.count.get();
        await sim.tick(10).then(() => counts.push(dut.count.get() - start));
      }
      expect(counts).toEqual([10, 40, 10]);
    });
  });
});

test.each([
  [ClockGate, { test: true }],
  [ClockDivider, { divisor: 3, symmetric: true }],
  [ClockSwitch, { sources: 16 }],
  [ClockSwitch, { sources: 3, stages: 16 }],
])('no finding (%#)', (block, options) => expect(rulesOf(block(options))).toEqual([]));

test.each([
  [ClockGate, { test: 1 }, /test must be one of/],
  [ClockDivider, { divisor: 0 }, /divisor must be a whole number from 1/],
  [ClockDivider, { divisor: 2.5 }, /divisor must be a whole number from 1/],
  [ClockSwitch, { sources: 1 }, /sources must be a whole number from 2 to 16/],
  [ClockSwitch, { stages: 1 }, /stages must be a whole number from 2 to 16/],
])('an illegal option is refused (%#)', (block, options, message) => expect(() => block(options)).toThrow(message));
