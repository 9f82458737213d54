import fc from 'fast-check';
import { Bool, Bundle, connect, elaborate, instance, Module, SInt, UInt } from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import { PrefetchFifo, PrefetchFifoController, prefetchSizes, RetimedDualPortRam } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { clocking, monitor, receive, send, valueOf } from 'plesio/testing';
import { describe, expect, test } from 'vitest';
import { controllerOf } from './prefetch-fifo-controller.js';
import { prefetchSettings } from './settings.js';

const RETIMINGS = ['none', 'data', 'address', 'address+data'].flatMap((read) => [
  read,
  read === 'none' ? 'write' : `write+${read}`,
]);
const ARCHITECTURES = [
  { cache: 'none' },
  ...['shifting', 'register-file'].flatMap((cache) => [false, true].map((inputRegister) => ({ cache, inputRegister }))),
];
const PAIRS = RETIMINGS.flatMap((retiming) => ARCHITECTURES.map((architecture) => ({ retiming, ...architecture })));
const isLegal = ({ retiming, cache }) => cache !== (retiming === 'none' ? 'register-file' : 'none');

const seldom = (times) => fc.noBias(fc.nat(times - 1)).map((value) => value === 0);
const burst = fc.record({
  push: fc.noBias(fc.nat(4)).map((value) => value < 3),
  pop: fc.boolean(),
  cycles: fc.noBias(fc.constantFrom(1, 1, 1, 1, 2, 2, 3, 9)),
  thresholds: fc.record({ almostEmpty: fc.nat(15), almostFull: fc.nat(15), refresh: seldom(4) }),
  clear: seldom(40),
  reset: seldom(40),
});
const SCRIPTS = fc.array(burst, { minLength: 60, maxLength: 80 });

/** What the ports must show. It knows nothing of caches or RAMs, so every architecture is held to the same outputs. */
class IdealQueue {
  constructor({ depth = 8, almostFullCounts = 'free', errorMode = 'sticky' }) {
    Object.assign(this, { depth, almostFullCounts, errorMode });
    this.clear();
  }

  clear() {
    Object.assign(this, { words: [], almostEmpty: true, almostFull: false, error: false });
  }

  get status() {
    const { words, depth, almostEmpty, almostFull, error } = this;
    const level = words.length;
    return {
      level,
      empty: level === 0,
      almostEmpty,
      halfFull: 2 * level >= depth,
      almostFull,
      full: level === depth,
      error,
    };
  }

  step(push, pop, word, thresholds) {
    const { level, empty, full } = this.status;
    this.error = (pop && empty) || (push && full && !pop) || (this.error && this.errorMode === 'sticky');
    if (pop) this.words.shift();
    if (push && (!full || pop)) this.words.push(word);
    const { length } = this.words;
    if (length === level && !thresholds.refresh) return;
    this.almostEmpty = length <= thresholds.almostEmpty;
    this.almostFull =
      this.almostFullCounts === 'free' ? this.depth - length <= thresholds.almostFull : length >= thresholds.almostFull;
  }
}

/** Returns the levels that were reached. */
async function followsIdealQueue(fifo, options, { assertions = true, numRuns = 4 } = {}) {
  const levels = new Set();
  const largest = 2 ** prefetchSizes(options).levelBits - 1;
  const property = fc.asyncProperty(SCRIPTS, fc.nat(), (script, seed) =>
    simulate(fifo, { clock: '100MHz', seed, assertions }, async (dut, sim) => {
      const queue = new IdealQueue(options);
      for (const { push, pop, cycles, thresholds: drawn, clear, reset } of script) {
        const thresholds = {
          ...drawn,
          almostEmpty: drawn.almostEmpty & largest,
          almostFull: drawn.almostFull & largest,
        };
        dut.push.valid.set(push);
        dut.pop.ready.set(pop);
        dut.thresholds.set(thresholds);
        if (clear || reset) {
          dut.clear.set(clear);
          sim.setReset(reset);
          dut.push.ready.expect(false);
          dut.pop.valid.expect(false);
          await sim.tick();
          dut.clear.set(false);
          sim.setReset(false);
          queue.clear();
          if (options.cache !== 'none') dut.pop.data.expect(0);
        }
        for (let cycle = 0; cycle < cycles; cycle++) {
          const { status } = queue;
          levels.add(status.level);
          dut.push.data.set(sim.cycles() % 256);
          dut.status.expect(status);
          dut.push.ready.expect(pop || !status.full);
          dut.pop.valid.expect(!status.empty);
          if (!status.empty) dut.pop.data.expect(queue.words[0]);
          queue.step(push, pop, sim.cycles() % 256, thresholds);
          await sim.tick();
        }
      }
    }),
  );
  const { failed, errorInstance } = await fc.check(property, { seed: 1, numRuns, endOnFailure: true });
  if (failed) throw errorInstance;
  return levels;
}

describe.each(PAIRS.filter(isLegal))('%j', (pair) => {
  const smallest = Math.max(4, 9 - prefetchSizes(pair).ramWords);
  test.each([
    { depth: smallest, almostFullCounts: 'stored', errorMode: 'pulse' },
    { depth: smallest + 1, readEnable: 'extended', errorMode: 'pulse' },
    { depth: 9 },
  ])('with %j is an ideal queue in every cycle, and has no finding', async (rest) => {
    const options = { ...pair, ...rest };
    const fifo = PrefetchFifo(options);
    expect((await followsIdealQueue(fifo, options)).size).toBe(options.depth + 1);
    expect([...elaborate(fifo).warnings, ...checkCrossings(fifo).findings]).toEqual([]);
  });
});

test('it carries any payload between streams that stall', () => {
  const type = Bundle({ value: SInt(70), last: Bool });
  const fifo = PrefetchFifo({ type, cache: 'register-file', inputRegister: true, retiming: 'write+data' });
  const gaps = fc.array(fc.nat(4), { maxLength: 4 });
  return fc.assert(
    fc.asyncProperty(
      clocking(fifo),
      fc.array(valueOf(type), { minLength: 20 }),
      gaps,
      gaps,
      (options, words, pauses, stalls) =>
        simulate(fifo, options, async ({ push, pop }) => {
          monitor(pop, { follows: monitor(push) });
          const [, got] = await Promise.all([
            send(push, words, { gaps: pauses }),
            receive(pop, words.length, { gaps: stalls }),
          ]);
          expect(got).toEqual(words);
        }),
    ),
    { seed: 1, numRuns: 15 },
  );
});

describe('negative controls', () => {
  /** A controller whose settings, or whose RAM, need not be the right ones. */
  function assembled(options, { settings: changed, ram: ramOptions }) {
    const settings = { ...prefetchSettings(options), ...changed };
    const Controller = controllerOf(UInt(8), settings);
    const Ram = RetimedDualPortRam({ depth: settings.ramWords, retiming: options.retiming, ...ramOptions });
    const { ports } = PrefetchFifo(options);
    return Module('Assembled', ports, (io) => {
      const [controller, ram] = [instance(Controller), instance(Ram)];
      for (const port of Object.keys(ports)) connect(io[port], controller[port]);
      connect(controller.ramWrite, ram.write);
      connect(controller.ramRead, ram.read);
    });
  }
  const corrupts = (options, changes) =>
    expect(followsIdealQueue(assembled(options, changes), options, { assertions: false })).rejects.toThrow(/pop\.data/);
  const works = async (options, changes) =>
    expect((await followsIdealQueue(assembled(options, changes), options)).size).toBe(9);

  test.each(RETIMINGS.slice(1))('with %s, a cache one word smaller offers words that it lacks', async (retiming) => {
    const options = { retiming, depth: 7 };
    const { cacheWords, ramWords } = prefetchSizes(options);
    const addressBits = Math.ceil(Math.log2(ramWords + 1));
    const changes = { settings: { cacheWords: cacheWords - 1, ramWords: ramWords + 1, addressBits } };
    await corrupts(options, changes);
    const streaming = simulate(assembled(options, changes), { clock: '100MHz' }, async ({ push, pop }, sim) => {
      push.valid.set(true);
      await sim.tick(cacheWords);
      pop.ready.set(true);
      await sim.tick(8);
    });
    await expect(streaming).rejects.toThrow(/has not reached the cache/);
  });

  test.each(['write', 'write+data'])('with %s, a read that does not wait for its write is stale', (retiming) =>
    corrupts({ retiming }, { settings: { writesLag: false } }),
  );

  test.each(['address', 'address+data'])(
    'with %s, a RAM that reads the new word needs collisionGuard',
    async (retiming) => {
      const ram = { readDuringWrite: 'write-first' };
      await corrupts({ retiming }, { ram });
      await works({ retiming, collisionGuard: true }, { ram });
      const options = { retiming, collisionGuard: true, inputRegister: true, depth: 5 };
      await followsIdealQueue(PrefetchFifo(options), options);
    },
  );

  test.each([
    ['address', 'address+data'],
    ['address+data', 'address'],
    ['data', 'none'],
  ])('a controller for %s fails on a RAM with %s', (retiming, actual) =>
    corrupts({ retiming }, { ram: { retiming: actual } }),
  );

  test('read registers that share an enable need it extended', async () => {
    await corrupts({}, { ram: { sharedEnable: true } });
    await works({ readEnable: 'extended' }, { ram: { sharedEnable: true } });
  });
});

test('nine of the forty pairs are refused', () => {
  const illegal = PAIRS.filter((pair) => !isLegal(pair));
  expect([PAIRS.length, illegal.length]).toEqual([40, 9]);
  for (const pair of illegal) expect(() => PrefetchFifoController(pair)).toThrow(/cache '[a-z-]+' needs .*retiming/);
});

test.each([
  [{ depth: 3 }, /depth must be a whole number from 4/],
  [{ depth: 2 ** 28 + 1 }, /depth must be a whole number from 4/],
  [{ depth: 4, inputRegister: true }, /depth must be at least 5 with these options/],
  [{ retiming: 'none', cache: 'none', inputRegister: true }, /inputRegister needs a cache/],
  [{ retiming: 'data+address' }, /retiming must be one of/],
  [{ cache: 1 }, /cache must be one of/],
  [{ inputRegister: 1 }, /inputRegister must be one of/],
  [{ almostFullCounts: 'top' }, /almostFullCounts must be one of 'free', 'stored'/],
  [{ readEnable: true }, /readEnable must be one of 'pulse', 'extended'/],
  [{ errorMode: 0 }, /errorMode must be one of 'sticky', 'pulse'/],
  [{ retiming: 'write+address', collisionGuard: true }, /collisionGuard needs retiming 'address' or/],
  [{ type: 8 }, /must be a type/],
])('%j is refused', (options, message) => {
  for (const generator of [PrefetchFifoController, PrefetchFifo]) expect(() => generator(options)).toThrow(message);
});
