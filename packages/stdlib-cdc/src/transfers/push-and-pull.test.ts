import fc from 'fast-check';
import { Bool, Bundle, elaborate, range, UInt } from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import { HandshakePull, HandshakePush, TimedPull, TimedPush } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { clocking, monitor, receive, send, valueOf } from 'plesio/testing';
import { describe, expect, test } from 'vitest';

const type = Bundle({ value: UInt(12), last: Bool });
const words = fc.array(valueOf(type), { minLength: 2, maxLength: 6 });
const gaps = fc.array(fc.nat(12), { maxLength: 4 });
const side = fc.constantFrom('talker', 'listener');
const counted = (count, first = 1) => range(count).map((index) => ({ value: first + index, last: index % 2 === 0 }));
const clocks = (talker, listener) => ({ clocks: { talker, listener }, metastability: false });
const spacings = (times) => [...new Set(times.slice(2).map((time, index) => Number(time - times[index + 1]) / 1e7))];

/** Enough for a listener that is 16 times slower, with jitter. */
const LONG_HOLD = 53;

/** The words that come with `valid`, from now on. */
function collect(port, sim) {
  const got = [];
  sim.fork(async () => {
    for (;;) await sim.tick(1, port).then(() => port.valid.sampled() && got.push(port.data.sampled()));
  });
  return got;
}

/** Has `count` starts taken, and returns when. */
async function ask(talker, sim, count, idle = []) {
  const times = [];
  for (const index of range(count)) {
    await sim.tick(idle[index % idle.length] ?? 0, talker);
    talker.start.set(true);
    await sim.until(() => talker.ready.get(), { domain: talker });
    await sim.tick(1, talker);
    talker.start.set(false);
    times.push(sim.now);
  }
  return times;
}

/** Shows a new word in every cycle, and returns those that a `TimedPull` takes. */
function offer(listener, sim) {
  const taken = [];
  sim.fork(async () => {
    for (let cycle = 1; ; cycle++) {
      listener.data.set({ value: (cycle * 1237) % 4096, last: cycle % 2 === 0 });
      await sim.tick(1, listener);
      if (listener.taken.sampled()) taken.push(listener.data.sampled());
    }
  });
  return taken;
}

describe.each([
  [{ protocol: 'four-phase' }, 13],
  [{ protocol: 'two-phase' }, 6],
  [{ protocol: 'level-pulse', gapCycles: 33 }, 39],
  [{ protocol: 'pulse-pulse' }, 6],
])('HandshakePush %o', (options, period) => {
  const design = HandshakePush({ type, ...options });

  test('delivers each word once and in order, to a sink that stalls', () =>
    fc.assert(
      fc.asyncProperty(clocking(design), words, gaps, gaps, (settings, sent, before, after) =>
        simulate(design, settings, async ({ talker, listener }, sim) => {
          monitor(listener.pop, { follows: monitor(talker.push) });
          sim.fork(() => send(talker.push, sent, { gaps: before }));
          expect(await receive(listener.pop, sent.length, { gaps: after })).toEqual(sent);
          await sim.tick(8, listener);
          expect(listener.pop.valid.get()).toBe(false);
        }),
      ),
      { seed: 1, numRuns: 25 },
    ));

  test(`offers a word after the third edge, and takes one in ${period} cycles`, () =>
    simulate(design, clocks('10ns', '10ns'), async ({ talker, listener }, sim) => {
      const [pushed, popped] = [monitor(talker.push), monitor(listener.pop)];
      await Promise.all([send(talker.push, counted(5)), receive(listener.pop, 5)]);
      await sim.tick();
      expect(popped.times.map((time, index) => Number(time - pushed.times[index]) / 1e7)).toEqual(Array(5).fill(4));
      expect(spacings(pushed.times)).toEqual([period]);
    }));

  test('keeps nothing over a reset of one side', () =>
    fc.assert(
      fc.asyncProperty(clocking(design), side, fc.nat(8), (settings, reset, delay) =>
        simulate(design, settings, async ({ talker, listener }, sim) => {
          await send(talker.push, counted(2));
          await sim.tick(delay, reset);
          await sim.reset(1, reset);
          sim.fork(() => send(talker.push, counted(2, 9)));
          expect(await receive(listener.pop, 2)).toEqual(counted(2, 9));
        }),
      ),
      { seed: 2, numRuns: 15 },
    ));
});

describe.each([
  ['four-phase', 13],
  ['two-phase', 6],
])('HandshakePull %s', (protocol, period) => {
  const design = HandshakePull({ type, protocol });

  test('fetches one word for each start, and holds it', () =>
    fc.assert(
      fc.asyncProperty(clocking(design), words, gaps, gaps, (settings, sent, before, after) =>
        simulate(design, settings, async ({ talker, listener }, sim) => {
          const [got, taken] = [collect(talker.reply, sim), monitor(listener.push)];
          sim.fork(() => send(listener.push, [...sent, ...counted(1)], { gaps: before }));
          await ask(talker, sim, sent.length, after);
          await sim.until(() => talker.ready.get());
          await sim.tick(3, talker);
          await sim.tick(20, listener);
          expect([got, taken.words, talker.reply.data.get()]).toEqual([sent, sent, sent.at(-1)]);
        }),
      ),
      { seed: 3, numRuns: 20 },
    ));

  test(`replies after six edges, and starts every ${period}`, () =>
    simulate(design, clocks('10ns', '10ns'), async ({ talker, listener }, sim) => {
      listener.push.valid.set(true);
      expect(spacings(await ask(talker, sim, 5))).toEqual([period]);
      const valid = [];
      while (valid.length < 7) await sim.tick().then(() => valid.push(+talker.reply.valid.get()));
      expect(valid.join('')).toBe('0000010');
    }));

  test('gives no reply to a request from before a reset of one side', () =>
    fc.assert(
      fc.asyncProperty(clocking(design), side, fc.nat(8), (settings, reset, delay) =>
        simulate(design, settings, async ({ talker, listener }, sim) => {
          listener.push.valid.set(true);
          await ask(talker, sim, 1);
          await sim.tick(delay, reset);
          await sim.reset(1, reset);
          listener.push.valid.set(false);
          const got = collect(talker.reply, sim);
          await Promise.all([send(listener.push, counted(2)), ask(talker, sim, 2)]);
          await sim.tick(6, talker);
          expect(got).toEqual(counted(2));
        }),
      ),
      { seed: 4, numRuns: 15 },
    ));
});

const TIMED = {
  async TimedPush({ talker, listener }, sim, count, idle) {
    const [got, pushed] = [collect(listener, sim), monitor(talker.push)];
    await send(talker.push, counted(count), { gaps: idle });
    await sim.tick(6, listener);
    return { got, expected: counted(count), times: pushed.times };
  },
  async TimedPull({ talker, listener }, sim, count, idle) {
    const [got, expected] = [collect(talker.reply, sim), offer(listener, sim)];
    const times = await ask(talker, sim, count, idle);
    await sim.tick(LONG_HOLD + 2, talker);
    return { got, expected, times };
  },
};

describe.each([
  ['TimedPush', TimedPush, 'replaced before it had been taken'],
  ['TimedPull', TimedPull, 'read before it was stable'],
])('%s', (name, make, complaint) => {
  const run = (design, settings, count) => simulate(design, settings, (dut, sim) => TIMED[name](dut, sim, count));
  const design = make({ type, holdCycles: LONG_HOLD });

  test('moves every word from the first, also after a reset of one side', () =>
    fc.assert(
      fc.asyncProperty(clocking(design), gaps, fc.option(side, { freq: 2 }), (settings, idle, reset) =>
        simulate(design, settings, async (dut, sim) => {
          if (reset) {
            await (dut.talker.push ? send(dut.talker.push, counted(1, 99)) : ask(dut.talker, sim, 1));
            await sim.reset(1, reset);
          }
          const { got, expected } = await TIMED[name](dut, sim, 4, idle);
          expect(got).toHaveLength(4);
          expect(got).toEqual(expected);
        }),
      ),
      { seed: 5, numRuns: 30 },
    ));

  test.each([1, 4, 7])('starts every %i cycles', async (holdCycles) => {
    const { got, expected, times } = await run(make({ type, holdCycles }), clocks('10ns', '2ns'), 6);
    expect([got, spacings(times)]).toEqual([expected, [holdCycles]]);
  });

  test('for periods of 1000 and 1013, four cycles are clean and three corrupt', async () => {
    const [three, four] = [3, 4].map((holdCycles) => make({ type, holdCycles }));
    const settings = clocks('1000ps', '1013ps');
    const clean = await run(four, { ...settings, metastability: true }, 100);
    expect(clean.got).toEqual(clean.expected);
    const corrupt = await run(three, { ...settings, assertions: false }, 100);
    expect(corrupt.got).not.toEqual(corrupt.expected);
    await expect(run(three, settings, 100)).rejects.toThrow(`${complaint}: holdCycles is 3`);
  });

  test('a hold with no margin for metastability is reported', () =>
    expect(run(make({ type }), { clocks: { talker: '1000ps', listener: '1321ps' }, seed: 1 }, 200)).rejects.toThrow(
      /before it|while it/,
    ));
});

test('the check finds a hold that is too short for the declared clocks', () => {
  const rulesAt = (listener) =>
    checkCrossings(TimedPush(), { clocks: { talker: '100MHz', listener } }).findings.map(({ rule }) => rule);
  expect([rulesAt('100MHz'), rulesAt('50MHz')]).toEqual([[], ['event-rate']]);
});

test.each([{ type: Bool }, { type: UInt(0) }, { type, stages: 3 }])('no finding: %#', (options) => {
  for (const design of [
    HandshakePush({ ...options, protocol: 'two-phase' }),
    HandshakePush({ ...options, protocol: 'level-pulse' }),
    HandshakePush({ ...options, protocol: 'pulse-pulse' }),
    HandshakePull({ ...options, protocol: 'two-phase' }),
    TimedPush({ ...options, holdCycles: 1 }),
    TimedPull({ ...options, holdCycles: 9 }),
  ])
    expect([...elaborate(design).warnings, ...checkCrossings(design).findings]).toEqual([]);
});

test.each([
  [() => HandshakePush({ protocol: 'timed' }), 'protocol must be one of'],
  [() => HandshakePush({ gapCycles: 2 }), 'gapCycles has no effect'],
  [() => HandshakePull({ protocol: 'pulse-pulse' }), 'protocol must be one of'],
  [() => TimedPush({ holdCycles: 0 }), 'holdCycles must be a whole number of at least 1'],
  [() => TimedPull({ stages: 17 }), 'stages must be a whole number from 2 to 16'],
])('an illegal option is refused by name: %#', (make, message) => expect(make).toThrow(message));
