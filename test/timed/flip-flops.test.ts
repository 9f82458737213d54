import {
  Async,
  Bool,
  clockOf,
  currentDomain,
  delay,
  deriveDomain,
  Domain,
  Input,
  Module,
  Output,
  range,
  Reg,
  RegNext,
  UInt,
  withDomain,
} from 'plesio';
import { simulate } from 'plesio/sim';
import { describe, expect, test } from 'vitest';

const withinSigmas = (count, expected) => expect(Math.abs(count - expected)).toBeLessThan(4 * Math.sqrt(expected));

describe('clock skew', () => {
  const timing = { clockToOutput: '300ps', setup: '100ps', hold: '50ps' };
  /** A toggling register, logic, and a register whose clock comes `skew` later. All in femtoseconds. */
  const run = (period, logic, skew) => {
    const design = Module('Path', { y: Output(Bool) }, (io) => {
      const [launching, capturing] = [1e6, 1e6 + skew].map((lag) =>
        deriveDomain(currentDomain(), { clock: delay(clockOf(), `${lag}fs`), reset: 'none' }),
      );
      const toggle = Reg(Bool, { domain: launching, init: false, timing });
      toggle.set(toggle.not());
      io.y.set(RegNext(delay(toggle, `${logic}fs`), { domain: capturing, init: false, timing, name: 'captured' }));
    });
    return simulate(design, { clock: `${period}fs` }, (_, sim) => sim.tick(6));
  };

  test.each([-200_000, 0, 150_000])('of %d fs moves the least period, to the femtosecond', async (skew) => {
    const least = 300_000 + 600_000 + 100_000 - skew;
    await run(least, 600_000, skew);
    await expect(run(least - 1, 600_000, skew)).rejects.toThrow(
      /Set-up violation .* 'captured' changed 99.999 ps before its clock's edge, and it needs 100 ps/,
    );
  });

  test.each([2e6, 2e8])('breaks a shift register at one skew, with a period of %d fs', async (period) => {
    await run(period, 0, 249_999);
    await expect(run(period, 0, 250_000)).rejects.toThrow('Hold violation');
  });
});

const Sampler = Module('Sampler', { d: Async(Input(Bool)), q: Output(Bool) }, (io) =>
  io.q.set(RegNext(io.d, { init: false, name: 'flop' })),
);

describe('a flip-flop that resolves late', () => {
  const late = { clockToOutput: '200ps', tau: '50ps', halfWindow: '40ps' };
  /** The changes of `q` when `d` rises so many picoseconds from the edge, as `level@picoseconds` from it. */
  const changes = (offset, timing, seed = 1) =>
    simulate(
      Sampler,
      { reset: 'manual', clock: '10ns', seed, flipFlops: { flop: { ...late, ...timing } } },
      async (dut, sim) => {
        const seen = [];
        sim.watch(dut.q, (level, time) => seen.push(`${level}@${Math.round(Number(time) / 1000) - 10_000}`));
        sim.after(`${10_000 + offset}ps`, () => dut.d.set(true));
        await sim.wait('19ns');
        return seen.join(' ');
      },
    );

  test.each([
    [-41, {}, '1@200'],
    [41, {}, ''],
    [-4, {}, 'x@200 1@315'],
    [4, {}, 'x@200 0@315'],
    [-0.4, { meanwhile: 'hold' }, '1@430'],
    [0.4, { meanwhile: 'hold' }, ''],
    [-34, { balance: '-30ps' }, 'x@200 1@315'],
    [-26, { balance: '-30ps' }, 'x@200 0@315'],
  ])('at %d ps with %j gives %j', async (offset, timing, expected) =>
    expect(await changes(offset, timing)).toBe(expected),
  );

  test('takes a finite time at the very middle, and tosses a coin on request', async () => {
    const ties = await Promise.all(range(20).map((seed) => changes(10, { balance: '10ps' }, seed)));
    for (const tie of ties) expect(tie).toMatch(/^x@200 [01]@\d{3,4}$/);
    const coins = await Promise.all(range(20).map((seed) => changes(-4, { outcome: 'coin' }, seed)));
    expect(new Set(coins)).toEqual(new Set(['x@200 0@315', 'x@200 1@315']));
  });

  test('forgets that at its next edge', () =>
    simulate(
      Sampler,
      { reset: 'manual', clock: '1ns', flipFlops: { flop: { ...late, tau: '5ns' } } },
      async (dut, sim) => {
        const seen = [];
        sim.watch(dut.q, (level, time) => seen.push(`${level}@${time}`));
        sim.after('1001ps', () => dut.d.set(true));
        await sim.wait('50ns');
        expect(seen).toEqual(['x@1200000', '1@2200000']);
      },
    ));
});

/** A toggle that crosses through `stages` flip-flops, and then reaches two more over unequal delays. */
const crossing = (stages) =>
  Module('Crossing', { source: Domain({}), sink: Domain({ disagreements: Output(UInt(24)) }) }, ({ source, sink }) => {
    const toggle = Reg(Bool, { domain: source, reset: false });
    toggle.set(toggle.not());
    withDomain(sink, () => {
      const last = range(stages).reduce(
        (previous, index) => RegNext(previous, { reset: false, name: `stage${index}` }),
        toggle,
      );
      const [near, far] = ['0ps', '400ps'].map((lag, index) =>
        RegNext(delay(last, lag), { reset: false, name: `user${index}` }),
      );
      const count = Reg(UInt(24), { reset: 0 });
      count.set(count.add(near.xor(far).asUInt().resize(24)));
      sink.disagreements.set(count);
    });
  });

describe('over many changes', () => {
  // The sizes of Chu, "RTL Hardware Design Using VHDL", but with a change in nearly every cycle.
  const run = (seed) =>
    simulate(
      crossing(1),
      {
        seed,
        clocks: { source: { frequency: '31.4159ns', jitter: '5ns' }, sink: '20ns' },
        flipFlops: { stage0: { clockToOutput: '1ns', tau: '500ps', halfWindow: '500ps' } },
      },
      async (_, sim) => {
        const spans = [];
        sim.onTimingEvent(({ kind, span }) => kind === 'metastable' && spans.push(span / 1e6));
        await sim.wait(`${100_000 * 31.4159}ns`);
        return spans;
      },
    );

  test('events come at the rate of the window, and last an exponential time', async () => {
    const spans = await run(1);
    withinSigmas(spans.length, 5000);
    for (const time of [0.5, 1, 2])
      withinSigmas(spans.filter((span) => span > time).length, 5000 * Math.exp(-time / 0.5));
    expect(spans.reduce((sum, span) => sum + span) / spans.length / 0.5).toBeCloseTo(1, 1);
    expect(await run(1)).toEqual(spans);
  });

  test('one stage makes its users disagree at the predicted rate, and two far less often', async () => {
    const [cycles, period, tau, halfWindow, clockToOutput] = [150_000, 1000, 200, 60, 200];
    const stage = {
      clockToOutput: `${clockToOutput}ps`,
      tau: `${tau}ps`,
      halfWindow: `${halfWindow}ps`,
      meanwhile: 'hold',
    };
    const failures = (stages) =>
      simulate(
        crossing(stages),
        {
          seed: 2,
          clocks: { source: { frequency: '3141.59ps', jitter: '300ps' }, sink: `${period}ps` },
          flipFlops: Object.fromEntries(range(stages).map((index) => [`stage${index}`, stage])),
          metastability: false,
        },
        (dut, sim) => sim.tick(cycles, dut.sink).then(() => dut.sink.disagreements.get()),
      );
    // They disagree when the late edge falls between their two deadlines.
    const lateBy = (slack) => (cycles * halfWindow * Math.exp(-slack / tau)) / 3141.59;
    const [one, two] = [await failures(1), await failures(2)];
    withinSigmas(one, lateBy(period - clockToOutput - 400) - lateBy(period - clockToOutput));
    expect(two).toBeLessThan(one / 30);
  });
});

test('without a tau, a violation can be logged, and gives an unknown bit', () =>
  simulate(
    Sampler,
    {
      reset: 'manual',
      clock: '10ns',
      flipFlops: { '*': { clockToOutput: '200ps', setup: '100ps', onViolation: 'log' } },
    },
    async (dut, sim) => {
      sim.after('9950ps', () => dut.d.set(true));
      await sim.wait('11ns');
      expect(sim.levels(dut.q)).toBe('x');
      expect(sim.timingEvents()).toEqual([{ kind: 'setup', path: 'flop', bit: 0, time: 10_000_000n, span: 50_000 }]);
      expect(sim.timingCounts()).toEqual({ setup: 1, hold: 0, metastable: 0, unknown: 0 });
    },
  ));

test('an asynchronous reset may begin at any time, but may not end just before an edge', async () => {
  const timing = { clockToOutput: '300ps', setup: '100ps', hold: '50ps' };
  const design = Module('Cleared', { clear: Async(Input(Bool)), y: Output(Bool) }, (io) => {
    const domain = deriveDomain(currentDomain(), { resetWhen: io.clear, reset: 'async' });
    io.y.set(RegNext(Bool.of(true), { domain, reset: false, timing }));
  });
  const clearing = (from, length) =>
    simulate(design, { clock: '10ns', reset: 'manual' }, async (dut, sim) => {
      await sim.wait(from);
      dut.clear.set(true);
      await sim.wait(length);
      dut.y.expect(false);
      dut.clear.set(false);
      await sim.tick(2);
    });
  await clearing('19.95ns', '3ns');
  await clearing('20.02ns', '3ns');
  await expect(clearing('17ns', '2.95ns')).rejects.toThrow('Set-up violation');
});
