import fc from 'fast-check';
import { Bool, Bundle, Domain, instance, Module, range, SInt, UInt } from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import { ClearSequencer, StreamSynchronizer, streamSynchronizerDepth, streamSynchronizerPrefill } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { clocking } from 'plesio/testing';
import { describe, expect, test } from 'vitest';

const ONE_CLOCK = { clocks: { source: '10ns', destination: '10ns' }, reset: 5, metastability: false };
/** Each model, with the most edges by which it makes a change late. */
const models = fc.constantFrom(
  [{}, 1],
  [{ delays: 'half' }, 1],
  [{ delays: 'one' }, 1],
  [{ delays: 'oneAndHalf' }, 2],
  [{ delays: 'three' }, 3],
);
const wordsOf = (count) => range(count).map((index) => index + 1);

const designs = new Map();
function designOf(options) {
  const key = JSON.stringify(options);
  if (!designs.has(key)) designs.set(key, StreamSynchronizer({ type: UInt(16), ...options }));
  return designs.get(key);
}

/** Each word that comes out, with the edge at which it does. */
function collect(sim, { destination }) {
  const got = [];
  sim.fork(async () => {
    for (;;) {
      await sim.tick(1, destination);
      if (destination.valid.get()) got.push({ word: destination.data.get(), cycle: sim.cycles(destination) });
    }
  });
  return got;
}

async function strobe(sim, port, cycles = 1) {
  port.set(true);
  await sim.tick(cycles, port);
  port.set(false);
}

async function sendAll(sim, { source }, words) {
  for (const word of words) {
    source.data.set(word);
    await strobe(sim, source.valid);
  }
}

const burstThrough = (design, options, count) =>
  simulate(design, options, async (dut, sim) => {
    const got = collect(sim, dut);
    if (dut.destination.prefill) await strobe(sim, dut.destination.prefill);
    await sendAll(sim, dut, wordsOf(count));
    await sim.tick(count + 10, dut.destination);
    return {
      isWhole: got.map(({ word }) => word).join() === wordsOf(count).join(),
      hasGap: got.some(({ cycle }, index) => cycle !== got[0].cycle + index),
    };
  });

test.each([
  [{ stages: 0 }, '0ns', 1],
  [{ stages: 2, depth: 1 }, '0ns', 3],
  [{ stages: 3 }, '2ns', 4],
  [{ stages: 4, lockUp: 'flipFlop' }, '8ns', 5],
  [{ firstEdge: 'opposite' }, '8ns', 2],
  [{ firstEdge: 'opposite' }, '2ns', 3],
])('%o at a phase of %s: a word comes out at edge %i, and stays', (options, phase, edge) => {
  const clocks = { source: '10ns', destination: { frequency: '10ns', phase } };
  return simulate(designOf(options), { ...ONE_CLOCK, clocks }, async (dut, sim) => {
    const got = collect(sim, dut);
    await sendAll(sim, dut, [7]);
    const start = sim.cycles(dut.destination);
    await sim.tick(9);
    expect([got, dut.destination.data.get()]).toEqual([[{ word: 7, cycle: start + edge }], 7]);
  });
});

describe('the calculators', () => {
  test('give the worked figures', () => {
    const burst = { sourcePeriod: 100, destinationPeriod: 90, words: 11, lateEdges: 0 };
    expect(streamSynchronizerDepth({ ...burst, prefill: 2 })).toBe(4);
    expect([11, 12].map((words) => streamSynchronizerPrefill({ ...burst, words }))).toEqual([2, 3]);
    expect(streamSynchronizerDepth({ sourcePeriod: 0.1, destinationPeriod: 0.1, words: 9, lateEdges: 0 })).toBe(4);
    expect(() => streamSynchronizerDepth({ ...burst, sourcePeriod: 0 })).toThrow(/sourcePeriod must be a number above/);
    expect(() => streamSynchronizerPrefill({ ...burst, words: 0 })).toThrow(/words must be a whole number/);
  });

  test('size a buffer that passes a burst whole and without a gap, at any ratio and under missampling', () => {
    const period = fc.oneof(fc.integer({ min: 90, max: 110 }), fc.integer({ min: 25, max: 400 }));
    const crossing = fc.constantFrom({}, { stages: 3 }, { firstEdge: 'opposite' });
    const bursts = fc.record({
      sourcePeriod: period,
      destinationPeriod: period,
      words: fc.integer({ min: 8, max: 40 }),
    });
    return fc.assert(
      fc.asyncProperty(bursts, crossing, models, fc.nat(), async (burst, style, [metastability, lateEdges], seed) => {
        const prefill = streamSynchronizerPrefill({ ...burst, lateEdges });
        const depth = streamSynchronizerDepth({ ...burst, ...style, lateEdges, prefill });
        const destination = { frequency: `${burst.destinationPeriod}ns`, phase: `${seed % 360}deg` };
        const options = { clocks: { source: `${burst.sourcePeriod}ns`, destination }, seed, metastability };
        expect(await burstThrough(designOf({ ...style, depth, prefill }), options, burst.words)).toEqual({
          isWhole: true,
          hasGap: false,
        });
      }),
      { seed: 1, numRuns: 16 },
    );
  });
});

describe('with periods of 100 and 90, over 45 phases', () => {
  const runs = (options, count, assertions = true) =>
    Promise.all(
      range(45).map((step) => {
        const clocks = { source: '100ns', destination: { frequency: '90ns', phase: `${2 * step + 1}ns` } };
        return burstThrough(designOf(options), { clocks, metastability: false, assertions }, count);
      }),
    );

  test.each([
    [{ depth: 6, prefill: 2 }, 11, 0],
    [{ depth: 4, prefill: 2 }, 11, 0],
    [{ depth: 4 }, 11, 45],
    [{ depth: 4, prefill: 2 }, 12, 5],
    [{ depth: 4, prefill: 2 }, 22, 45],
  ])('%o: a burst of %i has a gap at %i', async (options, count, phases) => {
    const results = await runs(options, count);
    expect(results.filter(({ isWhole }) => !isWhole)).toEqual([]);
    expect(results.filter(({ hasGap }) => hasGap)).toHaveLength(phases);
  });

  test('a depth of 3 loses words at 35', async () => {
    const results = await runs({ depth: 3, prefill: 2 }, 40, false);
    expect(results.filter(({ isWhole }) => !isWhole)).toHaveLength(35);
  });
});

test('a source that stays the faster fails the simulation', () =>
  expect(burstThrough(designOf({ depth: 6 }), { clocks: { source: '9ns', destination: '10ns' } }, 99)).rejects.toThrow(
    /before the one in its slot has been taken/,
  ));

test('prefill holds the output back once, and shows that a cycle sooner without its register', async () => {
  const traceOf = (registeredPrefilling) =>
    simulate(designOf({ depth: 6, prefill: 3, registeredPrefilling }), ONE_CLOCK, async (dut, sim) => {
      const trace = { prefilling: '', valid: '' };
      for (const step of 'p.ww....w.......w.....') {
        dut.destination.prefill.set(step === 'p');
        dut.source.valid.set(step === 'w');
        await sim.tick();
        for (const name of Object.keys(trace)) trace[name] += Number(dut.destination[name].sampled());
      }
      return trace;
    });
  const valid = '0000000000001110000010';
  expect(await traceOf(false)).toEqual({ prefilling: '1111111111100000000000', valid });
  expect(await traceOf(true)).toEqual({ prefilling: '0111111111110000000000', valid });
});

test('a clear of the destination drops the word behind the one that is out', () =>
  simulate(designOf({ depth: 6 }), ONE_CLOCK, async (dut, sim) => {
    const got = collect(sim, dut);
    await sendAll(sim, dut, [0x60, 0x50, 0x40]);
    await sim.until(() => dut.destination.data.get() === 0x60);
    await strobe(sim, dut.destination.clear);
    await sim.tick();
    expect([dut.destination.data.get(), dut.destination.valid.get()]).toEqual([0, false]);
    await sim.tick(30);
    expect(got.map(({ word }) => word)).toEqual([0x60, 0x50]);
  }));

test.each([
  [1, 10],
  [20, 20],
])('a clear of the source for %i cycles zeroes the output one edge into %i of clearing', (length, cycles) =>
  simulate(designOf({ depth: 6 }), ONE_CLOCK, async (dut, sim) => {
    const { source, destination } = dut;
    await sendAll(sim, dut, [9]);
    await sim.tick(4);
    sim.fork(() => strobe(sim, source.clear, length));
    const seen = [];
    let sourceCycles = 0;
    for (; !source.cleared.get(); await sim.tick()) {
      if (destination.clearing.get()) seen.push(destination.data.get());
      sourceCycles += Number(source.clearing.get());
    }
    expect(seen).toEqual([9, ...Array(cycles - 1).fill(0)]);
    expect(sourceCycles).toBeGreaterThanOrEqual(cycles);
    // The very cycle of `cleared` may carry a word.
    await sendAll(sim, dut, [5]);
    await sim.tick(3);
    expect([destination.valid.get(), destination.data.get()]).toEqual([true, 5]);
  }),
);

test.each([
  { depth: 5, lockUp: 'latch' },
  { depth: 1, firstEdge: 'opposite' },
  { depth: 3, stages: 3, registeredClearing: false },
])('%o: no word from before a clear comes after it, and all after the last one arrive', (options) => {
  const design = designOf(options);
  const clears = fc.array(fc.tuple(fc.constantFrom('source', 'destination'), fc.nat(30), fc.nat(5)), {
    maxLength: 3,
  });
  return fc.assert(
    fc.asyncProperty(clocking(design), models, clears, (clocks, [model], requests) =>
      simulate(design, { ...clocks, metastability: { ...clocks.metastability, ...model } }, async (dut, sim) => {
        const { source, destination } = dut;
        const got = collect(sim, dut);
        let [sent, taken, mayStart] = [0, 0, true];
        const sendGroup = async () => {
          await sendAll(
            sim,
            dut,
            range(options.depth).map(() => ++sent),
          );
          await sim.tick(options.depth + 8, destination);
        };
        const traffic = sim.fork(async () => {
          while (mayStart) await sendGroup();
        });
        const marks = [];
        sim.fork(async () => {
          for (;;) {
            await sim.tick(1, destination);
            // What the source has taken by now is from before this clear.
            if (destination.cleared.get()) marks.push({ cycle: sim.cycles(destination), last: taken });
          }
        });
        sim.fork(async () => {
          for (;;) await sim.tick(1, source).then(() => source.valid.sampled() && (taken = source.data.sampled()));
        });

        for (const [side, gap, extra] of requests)
          await sim.tick(gap, side).then(() => strobe(sim, dut[side].clear, 1 + extra));
        for (const side of ['source', 'destination', 'source', 'destination']) await sim.tick(24, side);
        mayStart = false;
        await traffic;
        const first = sent + 1;
        for (let group = 0; group < 3; group++) await sendGroup();

        const words = got.map(({ word }) => word);
        expect(words).toEqual([...new Set(words)].sort((a, b) => a - b));
        expect(words.filter((word) => word >= (requests.length > 0 ? first : 0))).toEqual(
          wordsOf(sent).slice(requests.length > 0 ? first - 1 : 0),
        );
        for (const { cycle, last } of marks) expect(got.filter((e) => e.cycle >= cycle && e.word <= last)).toEqual([]);
      }),
    ),
    { seed: 1, numRuns: 25 },
  );
});

test('a reset of one side alone fails the simulation, and staggered resets of both do not', async () => {
  const run = (isSourceReset) =>
    simulate(designOf({ depth: 6 }), ONE_CLOCK, async (dut, sim) => {
      await sendAll(sim, dut, wordsOf(8));
      sim.setReset(true, 'destination');
      await sendAll(sim, dut, wordsOf(isSourceReset ? 8 : 0));
      await sim.reset(4, isSourceReset ? undefined : 'destination');
      await sim.tick();
      const got = collect(sim, dut);
      await sendAll(sim, dut, [77]);
      await sim.tick(8);
      return got.map(({ word }) => word);
    });
  expect(await run(true)).toEqual([77]);
  await expect(run(false)).rejects.toThrow(/both sides must be reset together/);
});

describe.each([ClearSequencer, StreamSynchronizer])('block %#', (block) => {
  test.each([
    { stages: 0 },
    { stages: 4, returnStages: 3, tail: 1 },
    { firstEdge: 'opposite', registeredClearing: false, resetRules: 'advised' },
    { lockUp: 'flipFlop' },
    { lockUp: 'latch', stages: 16, tail: 40 },
  ])('%o has no finding', (options) => expect(checkCrossings(block(options)).findings).toEqual([]));

  test('with no stage, it refuses unrelated clocks', () => {
    const design = Module('Top', { source: Domain({}), destination: Domain({}) }, (io) => {
      const inner = instance(block({ stages: 0 }), io);
      for (const port of [inner.source.clear, inner.destination.clear, inner.source.valid]) port?.set(false);
      inner.source.data?.set(0);
    });
    expect(
      checkCrossings(design)
        .findings.map(({ message }) => message)
        .join(),
    ).toMatch(/related/);
  });

  test.each([
    [{ stages: 1 }, /stages must be/],
    [{ returnStages: 17 }, /returnStages must be a whole number from 2 to 16/],
    [{ firstEdge: 'opposite', returnStages: 0 }, /returnFirstEdge 'opposite' needs returnStages/],
    [{ tail: 0 }, /tail must be a whole number from 1/],
    [{ lockUp: 'both' }, /lockUp must be one of/],
    [{ resetRules: 'none' }, /resetRules must be one of/],
  ])('%o is refused', (options, message) => expect(() => block(options)).toThrow(message));
});

test.each([
  { depth: 1, type: Bool },
  { depth: 2, prefill: 1, registeredPrefilling: false },
  { depth: 37, prefill: 36, type: Bundle({ left: SInt(24), right: SInt(24) }) },
])('no finding (%#)', (options) => expect(checkCrossings(StreamSynchronizer(options)).findings).toEqual([]));

test.each([
  [{ depth: 0 }, /depth must be a whole number from 1 to 256/],
  [{ depth: 4, prefill: 4 }, /prefill must be a whole number from 0 to 3/],
])('%o is refused', (options, message) => expect(() => StreamSynchronizer(options)).toThrow(message));
