import fc from 'fast-check';
import { Bool, Bundle, Domain, elaborate, Enum, Input, Module, Output, range, Reg, SInt, UInt, Vec } from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import { crossValue, StatusCrossing, synchronize, ValueCrossing } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { clocking, send, valueOf } from 'plesio/testing';
import { describe, expect, test } from 'vitest';

const side = fc.constantFrom('source', 'destination');
const clocks = (source, destination) => ({ clocks: { source, destination }, metastability: false });
const periodOf = (settings, name) => parseInt(settings.clocks[name].frequency);

describe('ValueCrossing', () => {
  const [design, published] = [ValueCrossing({ resetValue: 200 }), ValueCrossing({ stages: 3 })];
  const WORDS = range(30).map((index) => (index * 37 + 1) % 256);

  /** What arrives of words that are `spacing` source cycles apart. */
  async function carried({ source, destination }, sim, words, spacing) {
    const got = [];
    sim.fork(async () => {
      for (;;)
        await sim.tick(1, destination).then(() => destination.valid.sampled() && got.push(destination.data.sampled()));
    });
    await send(source, words, { gaps: [spacing - 1] });
    await sim.tick(8, destination);
    return got;
  }

  test('carries every word at a quarter of the destination clock, also after a reset of one side', () =>
    fc.assert(
      fc.asyncProperty(clocking(design), fc.option(side, { freq: 2 }), (settings, reset) =>
        simulate(design, settings, async (dut, sim) => {
          if (reset) {
            await send(dut.source, [99]);
            await sim.reset(1, reset);
          }
          expect(dut.destination.data.get()).toBe(200);
          const spacing = Math.ceil((4 * periodOf(settings, 'destination')) / periodOf(settings, 'source'));
          expect(await carried(dut, sim, WORDS.slice(0, 6), spacing)).toEqual(WORDS.slice(0, 6));
          expect(dut.destination.data.get()).toBe(WORDS[5]);
        }),
      ),
      { seed: 1, numRuns: 60 },
    ));

  test.each([
    [design, '00100'],
    [published, '00010'],
  ])('the edge after which a word is valid: %#', (crossing, expected) =>
    simulate(crossing, clocks('10ns', '10ns'), async ({ source, destination }, sim) => {
      await send(source, [7]);
      const valid = [];
      while (valid.length < 5) await sim.tick().then(() => valid.push(+destination.valid.get()));
      expect(valid.join('')).toBe(expected);
    }),
  );

  test('with three stages, 4 periods between words are clean, and 3.9 or 3 corrupt', async () => {
    const run = (spacing, assertions) =>
      simulate(published, { ...clocks('1ns', '10ns'), assertions }, (dut, sim) => carried(dut, sim, WORDS, spacing));
    expect(await run(40, true)).toEqual(WORDS);
    for (const spacing of [39, 30]) {
      expect(await run(spacing, false)).not.toEqual(WORDS);
      await expect(run(spacing, true)).rejects.toThrow('more than 4 periods of the destination apart');
    }
  });
});

/** A count, beside its complement so that a mixture of two shows. */
const Count = Bundle({ up: UInt(12), down: UInt(12) });

/** Counts in every source cycle, and lists the values that the destination shows. */
function follow({ source, destination }, sim) {
  const shown = [];
  sim.fork(async () => {
    for (let up = 1; ; up++) {
      source.data.set({ up, down: 4095 - up });
      await sim.tick(1, source);
    }
  });
  sim.fork(async () => {
    for (;;) {
      await sim.tick(1, destination);
      const { up, down } = destination.data.get();
      if (up + down !== 4095 || up > source.data.get().up) throw new Error(`the source never had ${up} and ${down}`);
      if (up !== (shown.at(-1) ?? 0)) shown.push(up);
    }
  });
  return shown;
}

describe('StatusCrossing', () => {
  const [design, published] = [2, 3].map((stages) =>
    StatusCrossing({ type: Count, stages, resetValue: { up: 0, down: 4095 } }),
  );

  test('shows only values that the source had, in order, and starts again after a reset of one side', () =>
    fc.assert(
      fc.asyncProperty(clocking(design), side, fc.nat(8), (settings, reset, delay) =>
        simulate(design, settings, async (dut, sim) => {
          const shown = follow(dut, sim);
          await sim.until(() => shown.length >= 4, { limit: 1000 });
          await sim.tick(delay, reset);
          await sim.reset(1, reset);
          expect(dut.destination.data.get().up).toBe(0);
          const count = shown.length;
          await sim.until(() => shown.length >= count + 4, { limit: 1000 });
          const values = shown.filter((up) => up > 0);
          expect(values).toEqual([...new Set(values)].sort((a, b) => a - b));
        }),
      ),
      { seed: 2, numRuns: 40 },
    ));

  test('with three stages, shows every value that lasts ten slower periods', () =>
    fc.assert(
      fc.asyncProperty(clocking(published), (settings) =>
        simulate(published, settings, async ({ source, destination }, sim) => {
          const ratio = Math.max(1, periodOf(settings, 'destination') / periodOf(settings, 'source'));
          const shown = new Set();
          await sim.tick(4, destination);
          await sim.tick(4, source);
          sim.fork(async () => {
            for (;;) await sim.tick(1, destination).then(() => shown.add(destination.data.get().up));
          });
          for (const up of range(8)) {
            source.data.set({ up, down: 0 });
            await sim.tick(Math.ceil(10 * ratio), source);
          }
          await sim.tick(6, destination);
          expect([...shown]).toEqual(range(8));
        }),
      ),
      { seed: 3, numRuns: 30 },
    ));

  test.each([
    [3, '0ns', 9],
    [3, '3ns', 8],
    [2, '0ns', 7],
    [2, '3ns', 6],
  ])('%i stages, equal clocks %s apart: a sample every %i cycles', (stages, phase, cycles) =>
    simulate(stages === 3 ? published : design, clocks('10ns', { frequency: '10ns', phase }), async (dut, sim) => {
      const shown = follow(dut, sim);
      await sim.until(() => shown.length === 6);
      expect(shown.slice(2).map((up, index) => up - shown[index + 1])).toEqual(Array(4).fill(cycles));
    }),
  );

  test('a count that crosses bit by bit does show mixtures', () => {
    const ports = { source: Domain({ data: Input(Count) }), destination: Domain({ data: Output(Count) }) };
    const bitwise = Module('Bitwise', ports, ({ source, destination }) => {
      const resetValue = { up: 0, down: 4095 };
      const copy = Reg(Count, { domain: source, reset: resetValue });
      copy.set(source.data);
      destination.data.set(synchronize(copy, { domain: destination, resetValue }));
    });
    return expect(
      simulate(bitwise, { clocks: { source: '10ns', destination: '7.1ns' }, seed: 1 }, async (dut, sim) => {
        follow(dut, sim);
        await sim.tick(200);
      }),
    ).rejects.toThrow('the source never had');
  });
});

describe('crossValue', () => {
  const Config = Bundle({ mode: Enum('off', 'slow', 'fast'), gains: Vec(SInt(5), 2), enable: Bool });
  const ports = (reset) => ({
    bus: Domain({ config: Input(Config), level: Output(UInt(4)) }, { reset }),
    core: Domain({ config: Output(Config), level: Input(UInt(4)) }),
  });
  const Settings = (reset) =>
    Module('Settings', ports(reset), ({ bus, core }) => {
      core.config.set(crossValue(bus.config, { from: bus, to: core }));
      bus.level.set(crossValue(core.level.add(1), { from: core, to: bus, stages: 3, resetValue: 9 }));
    });

  test.each(['sync', 'async-low', 'none'])('keeps words of any type up to date, with the reset %s', (reset) => {
    const design = Settings(reset);
    expect(checkCrossings(design).findings).toEqual([]);
    return fc.assert(
      fc.asyncProperty(clocking(design), valueOf(Config), (settings, config) =>
        simulate(design, { ...settings, resetSkew: undefined }, async ({ bus, core }, sim) => {
          expect(bus.level.get()).toBe(9);
          bus.config.set(config);
          core.level.set(4);
          for (const domain of [bus, core, bus, core, bus]) await sim.tick(7, domain);
          expect([core.config.get(), bus.level.get()]).toEqual([config, 5]);
        }),
      ),
      { seed: 4, numRuns: 8 },
    );
  });

  test('a value from another domain than the one named is found', () => {
    const design = Module('Swapped', ports('sync'), ({ bus, core }) => {
      core.config.set(crossValue(bus.config, { from: bus, to: core }));
      bus.level.set(crossValue(core.level, { from: bus, to: bus }));
    });
    expect(checkCrossings(design).findings.map(({ rule }) => rule)).toContain('unsynchronized');
  });
});

test.each([{ type: Bool, resetValue: true }, { type: UInt(0) }, { type: Count, stages: 4 }])(
  'no finding: %#',
  (options) => {
    for (const design of [ValueCrossing(options), StatusCrossing(options)])
      expect([...elaborate(design).warnings, ...checkCrossings(design).findings]).toEqual([]);
  },
);

test.each([
  [() => ValueCrossing({ stages: 1 }), 'stages must be a whole number from 2 to 16'],
  [() => StatusCrossing({ width: 8 }), "has no option 'width'"],
  [() => elaborate(StatusCrossing({ resetValue: 256 })), '256'],
])('an illegal option is refused: %#', (make, message) => expect(make).toThrow(message));
