import fc from 'fast-check';
import { Bool, Bundle, Domain, Input, Module, Output, range, UInt, Vec } from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import { crossPulse, PulseCrossing } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { clocking } from 'plesio/testing';
import { expect, test } from 'vitest';

const Plain = PulseCrossing();
const periodOf = (options, side) => parseFloat(options.clocks[side].frequency);
const clocks = (source, destination) => ({ clocks: { source, destination }, seed: 1 });
const settle = (sim) => Promise.all(['source', 'destination'].map((side) => sim.tick(8, side)));

/** What the output shows in each cycle. */
function record(sim, { destination }) {
  const seen = [];
  sim.fork(async () => {
    for (;;) await sim.tick(1, destination).then(() => seen.push(destination.pulse.sampled()));
  });
  return seen;
}

async function pulse(sim, { source }, cycles, value = true, rest = false) {
  source.pulse.set(value);
  await sim.tick(1, source);
  source.pulse.set(rest);
  await sim.tick(cycles - 1, source);
}

const countOf = (design, options, spacing, pulses) =>
  simulate(design, options, async (dut, sim) => {
    await settle(sim);
    const seen = record(sim, dut);
    for (let sent = 0; sent < pulses; sent++) await pulse(sim, dut, spacing);
    await settle(sim);
    return seen.filter(Boolean).length;
  });

test.each([{}, { registered: true }, { stages: 3, firstEdge: 'opposite' }])(
  '%o: each pulse that is sent from ready on comes out for one cycle',
  (options) => {
    const design = PulseCrossing({ ...options, type: UInt(3), ready: true });
    expect(checkCrossings(design).findings).toEqual([]);
    const traffic = fc.array(fc.tuple(fc.nat(7), fc.nat(2)), { minLength: 1 });
    return fc.assert(
      fc.asyncProperty(clocking(design), traffic, (setting, steps) =>
        simulate(design, setting, async (dut, sim) => {
          const seen = record(sim, dut);
          // Two periods, the window of metastability, and the jitter.
          const spacing = Math.ceil((2.25 * periodOf(setting, 'destination')) / periodOf(setting, 'source'));
          await sim.until(() => dut.source.ready.get(), { domain: dut.source });
          for (const [bits, extra] of steps) await pulse(sim, dut, spacing + extra, bits, 0);
          await settle(sim);
          for (const bit of [1, 2, 4])
            expect(seen.filter((bits) => bits & bit)).toHaveLength(steps.filter(([bits]) => bits & bit).length);
          expect(seen.filter((bits, index) => bits & (seen[index + 1] ?? 0))).toEqual([]);
        }),
      ),
      { seed: 1, numRuns: 50 },
    );
  },
);

test.each([
  [{}, 2],
  [{ registered: true }, 3],
  [{ stages: 4 }, 4],
])('%o: the pulse follows edge %i after the toggle', (options, edge) =>
  simulate(PulseCrossing(options), clocks('10ns', '10ns'), async (dut, sim) => {
    await settle(sim);
    await pulse(sim, dut, 1);
    const seen = [];
    while (seen.length < 6) await sim.tick(1, 'destination').then(() => seen.push(dut.destination.pulse.get()));
    expect(seen).toEqual(range(6).map((index) => index + 1 === edge));
  }),
);

test.each(['0ns', '1ns', '5ns'])('exactly two periods apart is enough, at a phase of %s', async (phase) => {
  expect(await countOf(Plain, clocks('5ns', { frequency: '10ns', phase }), 4, 50)).toBe(50);
});

test('closer pulses fail the simulation, keep their count above one period, and are lost at a half', async () => {
  const options = clocks('5ns', { frequency: '10ns', phase: '3ns' });
  for (const spacing of [1, 2, 3])
    await expect(countOf(Plain, options, spacing, 4)).rejects.toThrow(/at least two destination periods apart/);
  expect(await countOf(Plain, { ...options, assertions: false }, 3, 40)).toBe(40);
  expect(await countOf(Plain, { ...options, assertions: false }, 1, 40)).toBeLessThanOrEqual(2);
});

test('a reset of one side makes no pulse, and later pulses arrive', () => {
  const sides = fc.constantFrom('source', 'destination');
  return fc.assert(
    fc.asyncProperty(clocking(Plain), sides, fc.boolean(), (setting, side, isOtherStopped) =>
      simulate(Plain, setting, async (dut, sim) => {
        const other = side === 'source' ? 'destination' : 'source';
        const seen = record(sim, dut);
        for (const sent of [1, 2]) {
          await settle(sim);
          await pulse(sim, dut, 1);
          await settle(sim);
          if (isOtherStopped) sim.stopClock(other);
          await sim.reset(1, side);
          sim.startClock(other);
          await settle(sim);
          expect(seen.filter(Boolean)).toHaveLength(sent);
        }
      }),
    ),
    { seed: 1, numRuns: 60 },
  );
});

test.each([
  ['rising', 2],
  ['falling', 3],
  ['both', 5],
])('with the trigger %s, an input that is high when reset ends is no edge', (trigger, count) =>
  simulate(PulseCrossing({ trigger }), clocks('7ns', '10ns'), async (dut, sim) => {
    dut.source.pulse.set(true);
    const seen = record(sim, dut);
    for (const side of [undefined, 'source', 'destination']) await sim.reset(2, side).then(() => settle(sim));
    expect(seen).not.toContain(true);
    for (const level of [false, true, false, true, false]) {
      dut.source.pulse.set(level);
      await settle(sim);
    }
    expect(seen.filter(Boolean)).toHaveLength(count);
  }),
);

test('crossPulse keeps the type of its signal', () => {
  const Events = Bundle({ start: Bool, stop: Bool });
  const design = Module(
    'Top',
    {
      source: Domain({ pulse: Input(Events) }),
      destination: Domain({ pulse: Output(Events) }, { reset: 'async-low' }),
    },
    ({ source, destination }) => destination.pulse.set(crossPulse(source.pulse, { from: source, to: destination })),
  );
  expect(checkCrossings(design).findings).toEqual([]);
  return simulate(design, clocks('3ns', '10ns'), async (dut, sim) => {
    await settle(sim);
    const seen = record(sim, dut);
    await pulse(sim, dut, 1, { start: false, stop: true }, { start: false, stop: false });
    await settle(sim);
    expect(seen.filter(({ start, stop }) => start || stop)).toEqual([{ start: false, stop: true }]);
  });
});

test.each([{ type: Vec(Bool, 2), trigger: 'both' }, { stages: 16 }])('has no finding (%#)', (options) => {
  expect(checkCrossings(PulseCrossing(options)).findings).toEqual([]);
});

test.each([
  [{ stages: 0 }, /stages must be a whole number from 2 to 16/],
  [{ trigger: 'low' }, /trigger must be one of/],
  [{ registered: 1 }, /registered must be one of/],
  [{ ready: 1 }, /ready must be one of/],
])('%o is refused', (options, message) => expect(() => PulseCrossing(options)).toThrow(message));
