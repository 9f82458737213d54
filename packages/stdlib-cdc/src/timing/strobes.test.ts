import fc from 'fast-check';
import { Bool, instance, Module, Output, range } from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import { cyclesIn, PulseShaper, StrobeDivider, StrobeGenerator, TickGenerator } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { describe, expect, test } from 'vitest';

const CLOCK = { clock: '100MHz', seed: 1 };
const RUNS = { seed: 1, numRuns: 15 };
const levels = fc.array(fc.boolean(), { minLength: 50, maxLength: 50 });
const highIn = (trace) => range(trace.length).filter((cycle) => trace[cycle]);
const risesIn = (trace) => highIn(trace).filter((cycle) => !trace[cycle - 1]);

/** The cycles in which `output` is high, while `input` follows a trace. */
async function respond(sim, input, output, trace) {
  const seen = [];
  for (const level of trace) {
    input?.set(level);
    seen.push(output.get());
    await sim.tick();
  }
  return highIn(seen);
}

const responds = (design, [input, output], model, prepare = () => undefined) =>
  fc.assert(
    fc.asyncProperty(levels, (trace) =>
      simulate(design, CLOCK, async (dut, sim) => {
        prepare(dut);
        const expected = model(trace).filter((cycle) => cycle < trace.length);
        expect(await respond(sim, dut[input], dut[output], trace)).toEqual(expected);
      }),
    ),
    { ...RUNS, endOnFailure: true },
  );

test('cyclesIn rounds up, and never for a floating-point error', () => {
  expect(cyclesIn('1ms', '125MHz')).toBe(125_000);
  expect(cyclesIn('70ns', '100MHz')).toBe(7);
  expect(cyclesIn('0.7Hz', '2.1Hz')).toBe(3);
  expect(cyclesIn('48kHz', '10ns')).toBe(2084);
});

describe('StrobeGenerator', () => {
  const everyFrom = (period) => () => range(50).map((n) => (n + 1) * period);

  test.each([
    [{ period: 1 }, 1],
    [{ period: 7 }, 7],
    [{ clock: '100MHz', period: '25MHz' }, 4],
    [{ clock: '100MHz', period: '30MHz' }, 4],
    [{ clock: '125MHz', period: '80ns' }, 10],
  ])('with %o has a period of %i', (options, period) =>
    simulate(StrobeGenerator(options), CLOCK, async ({ strobe }, sim) => {
      const expected = range(40).filter((cycle) => cycle > 0 && cycle % period === 0);
      expect(await respond(sim, undefined, strobe, range(40))).toEqual(expected);
    }),
  );

  test('disagrees with a model that rounds down', () =>
    expect(
      responds(StrobeGenerator({ clock: '100MHz', period: '30MHz' }), ['none', 'strobe'], everyFrom(3)),
    ).rejects.toThrow(/Property failed/));

  test.each([1, 3, 4])('counts a period of %i from each rising edge of sync', (period) =>
    responds(StrobeGenerator({ period, sync: true }), ['sync', 'strobe'], (trace) => {
      const starts = risesIn(trace).map((cycle) => cycle + 1);
      const since = (cycle) => cycle - (starts.findLast((start) => start <= cycle) ?? 0);
      return range(trace.length).filter((cycle) => cycle > 0 && since(cycle) % period === 0);
    }),
  );
});

describe('StrobeDivider', () => {
  const divides = (design, ratio, eventsIn) =>
    responds(
      design,
      ['in', 'out'],
      (trace) => eventsIn(trace).flatMap((cycle, n) => ((n + 1) % Math.max(1, ratio) === 0 ? [cycle + 1] : [])),
      (dut) => dut.ratio.set(ratio),
    );
  const [OnEdges, OnLevels] = [StrobeDivider({ width: 3 }), StrobeDivider({ width: 3, trigger: 'high' })];

  test.each([0, 1, 2, 7])('passes one event in %i', async (ratio) => {
    await divides(OnEdges, ratio, risesIn);
    await divides(OnLevels, ratio, highIn);
  });

  test('disagrees with a model that counts high cycles', () =>
    expect(divides(OnEdges, 2, highIn)).rejects.toThrow(/Property failed/));

  test('passes the next event when the ratio falls below the count', () =>
    simulate(OnLevels, CLOCK, async (dut, sim) => {
      dut.ratio.set(7);
      expect(await respond(sim, dut.in, dut.out, Array(5).fill(true))).toEqual([]);
      dut.ratio.set(2);
      expect(await respond(sim, dut.in, dut.out, Array(6).fill(true))).toEqual([1, 3, 5]);
    }));
});

describe('PulseShaper', () => {
  test.each([
    [1, 0, 'rising'],
    [3, 4, 'rising'],
    [5, 2, 'rising'],
    [1, 1, 'high'],
    [2, 7, 'high'],
  ])('with duration %i and hold-off %i, on %s', (duration, holdOff, trigger) =>
    responds(PulseShaper({ duration, holdOff, trigger }), ['in', 'out'], (trace) => {
      const accepted = [];
      for (const cycle of (trigger === 'high' ? highIn : risesIn)(trace))
        if (cycle - (accepted.at(-1) ?? -Infinity) >= holdOff) accepted.push(cycle);
      return range(trace.length).filter((cycle) => accepted.some((at) => cycle > at && cycle <= at + duration));
    }),
  );

  test('gives the published waveform', () =>
    simulate(PulseShaper({ clock: '100MHz', duration: '25ns', holdOff: '40ns' }), CLOCK, async (dut, sim) => {
      const trace = range(14).map((cycle) => [0, 2, 6, 7, 8, 9, 10].includes(cycle));
      expect(await respond(sim, dut.in, dut.out, trace)).toEqual([1, 2, 3, 7, 8, 9]);
    }));

  test('takes no level that was high during reset for an edge', () =>
    simulate(PulseShaper(), CLOCK, async (dut, sim) => {
      dut.in.set(true);
      await sim.reset(1);
      expect(await respond(sim, dut.in, dut.out, [true, true, false, true, true])).toEqual([4]);
    }));
});

describe('TickGenerator', () => {
  test.each([
    [2, 1, 1, 1000],
    [5, 4, 300, 3],
    [4, 2, 1000, 1],
  ])('at %i MHz, %i cycles long, sped up by %i', (megahertz, duration, speedUp, milliseconds) => {
    const periods = { microsecond: megahertz, millisecond: 1000 * megahertz, second: 1000 * megahertz * milliseconds };
    const windows = [0, 1, 2, milliseconds, 2 * milliseconds].map((n) => n * periods.millisecond);
    const cycles = [...new Set(windows.flatMap((at) => range(24).map((offset) => Math.max(0, at + offset - 8))))];
    return simulate(TickGenerator({ clock: `${megahertz}MHz`, duration, speedUp }), CLOCK, async (dut, sim) => {
      let now = 0;
      for (const cycle of cycles.sort((a, b) => a - b)) {
        if (cycle > now) await sim.tick(cycle - now);
        now = cycle;
        for (const [name, period] of Object.entries(periods))
          expect(dut[name].get(), `${name} in cycle ${cycle}`).toBe(cycle >= period && cycle % period < duration);
      }
    });
  });

  test('counts from power-up in a domain without a reset', () => {
    const body = (io) => io.tick.set(instance(TickGenerator({ clock: '5MHz' })).microsecond);
    return simulate(
      Module('Free', { tick: Output(Bool) }, body, { reset: 'none' }),
      { ...CLOCK, reset: 'manual' },
      async ({ tick }, sim) => {
        expect(await respond(sim, undefined, tick, range(16))).toEqual([5, 10, 15]);
      },
    );
  });
});

test('no options bring a finding', () => {
  const designs = [StrobeGenerator({ period: 1, sync: true }), PulseShaper({ duration: 1, holdOff: 9 })];
  expect(designs.flatMap((design) => checkCrossings(design).findings)).toEqual([]);
});

test.each([
  [StrobeGenerator, { period: 0 }, /period must be a whole number from 1/],
  [StrobeGenerator, { period: '1ms' }, /period '1ms' needs the option clock/],
  [StrobeGenerator, { clock: '1MHz', period: '2MHz' }, /period must be at least 1 period of the clock/],
  [StrobeGenerator, { clock: 100 }, /clock 100 has no unit/],
  [StrobeDivider, { width: 0 }, /width must be a whole number from 1/],
  [PulseShaper, { duration: 0 }, /duration must be a whole number from 1/],
  [PulseShaper, { trigger: 'low' }, /trigger must be one of/],
  [TickGenerator, { clock: '12.5MHz' }, /clock must be a whole number of megahertz/],
  [TickGenerator, { clock: '4MHz', duration: 4 }, /duration.* from 1 to 3/],
  [TickGenerator, { speedUp: 1001 }, /speedUp must be a whole number from 1 to 1,000/],
])('illegal option %# is refused', (generator, options, message) => {
  expect(() => generator(options)).toThrow(message);
});
