import fc from 'fast-check';
import { connect, instance, Module, UInt } from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import { PrefetchFifo, PrefetchFifoController, prefetchSizes } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { describe, expect, test } from 'vitest';

const CLOCK = { clock: '100MHz', seed: 1 };
const PLAIN = { retiming: 'none', cache: 'none' };
const AT_REST = {
  level: 0,
  empty: true,
  almostEmpty: true,
  halfFull: false,
  almostFull: false,
  full: false,
  error: false,
};

/** A cycle for each letter: `+` pushes, `-` pops, `=` does both, `.` neither. Returns what `look` sees after each. */
async function play(dut, sim, letters, look = () => dut.status.get()) {
  const seen = [];
  for (const letter of letters) {
    dut.push.valid.set('+='.includes(letter));
    dut.pop.ready.set('-='.includes(letter));
    await sim.tick();
    seen.push(look());
  }
  dut.push.valid.set(false);
  dut.pop.ready.set(false);
  return seen;
}

const trace = (statuses, flag) => statuses.map((status) => Number(status[flag])).join('');

/** The cycles in which each port of the RAM was enabled. */
async function ramTraffic(dut, sim, letters) {
  const look = () => ({ writes: dut.ramWrite.enable.sampled(), reads: dut.ramRead.enable.sampled() });
  const seen = await play(dut, sim, letters, look);
  return { writes: trace(seen, 'writes'), reads: trace(seen, 'reads') };
}

const scenario = (generator, options, thresholds, testbench) =>
  simulate(generator(options), CLOCK, (dut, sim) => {
    dut.thresholds.set({ almostEmpty: 0, almostFull: 0, refresh: false, ...thresholds });
    return testbench(dut, sim);
  });

describe('published scenarios', () => {
  test('the default sizes', () => {
    expect(prefetchSizes()).toEqual({ cacheWords: 3, ramWords: 5, readLatency: 2, addressBits: 3, levelBits: 4 });
  });

  test('without a cache: fill, drain, and pop once too often', () =>
    scenario(
      PrefetchFifoController,
      { ...PLAIN, almostFullCounts: 'stored' },
      { almostFull: 5, almostEmpty: 4 },
      async (dut, sim) => {
        const seen = await play(dut, sim, '++++++++--------');
        expect(trace(seen, 'level')).toBe('1234567876543210');
        expect(trace(seen, 'almostFull')).toBe('0000111111100000');
        expect(trace(seen, 'almostEmpty')).toBe('1111000000011111');
        expect(trace(seen, 'error')).toBe('0000000000000000');
        const look = () => [dut.status.error.get(), dut.ramRead.enable.sampled(), dut.ramRead.address.get()];
        expect(await play(dut, sim, '-..', look)).toEqual(Array(3).fill([true, false, 0]));
      },
    ));

  test('push with pop on a full FIFO is clean, and a lone push is one cycle of error', () => {
    const options = { depth: 9, inputRegister: true, errorMode: 'pulse' };
    expect(prefetchSizes(options).ramWords).toBe(5);
    return scenario(PrefetchFifo, options, { almostFull: 2, almostEmpty: 2 }, async (dut, sim) => {
      const seen = await play(dut, sim, '+++++++++===+..');
      expect(trace(seen, 'level')).toBe('123456789999999');
      expect(trace(seen, 'almostEmpty')).toBe('110000000000000');
      expect(trace(seen, 'halfFull')).toBe('000011111111111');
      expect(trace(seen, 'almostFull')).toBe('000000111111111');
      expect(trace(seen, 'error')).toBe('000000000000100');
    });
  });

  test('push with pop on an empty FIFO stores the word, and is an error', () =>
    scenario(PrefetchFifo, { retiming: 'none' }, {}, async (dut, sim) => {
      dut.push.data.set(0xf9);
      expect(await play(dut, sim, '=-', () => ({ ...dut.status.get(), word: dut.pop.data.get() }))).toMatchObject([
        { level: 1, empty: false, error: true, word: 0xf9 },
        { level: 0, empty: true, error: true, word: 0xf9 },
      ]);
    }));

  test('new thresholds wait for a refresh, or for the level to move', () =>
    scenario(PrefetchFifo, { retiming: 'none' }, { almostEmpty: 2, almostFull: 4 }, async (dut, sim) => {
      expect(trace(await play(dut, sim, '+++'), 'almostEmpty')).toBe('110');
      dut.thresholds.almostEmpty.set(4);
      expect(trace(await play(dut, sim, '..'), 'almostEmpty')).toBe('00');
      dut.thresholds.refresh.set(true);
      expect(trace(await play(dut, sim, '.'), 'almostEmpty')).toBe('1');
      dut.thresholds.refresh.set(false);
      expect(await play(dut, sim, '+')).toMatchObject([{ level: 4, halfFull: true, almostFull: true }]);
      dut.thresholds.almostFull.set(2);
      expect(trace(await play(dut, sim, '..+'), 'almostFull')).toBe('110');
    }));

  test('three words pass the RAM by', () =>
    scenario(
      PrefetchFifoController,
      { retiming: 'write+address+data', cache: 'register-file' },
      {},
      async (dut, sim) => {
        expect(await ramTraffic(dut, sim, '+++==---')).toEqual({ writes: '00000000', reads: '00000000' });
      },
    ));

  test.each([PLAIN, { inputRegister: true }])(
    '%j: clear needs an edge, and an asynchronous reset none',
    async (options) => {
      const Controller = PrefetchFifoController(options);
      const body = (io) => {
        const controller = instance(Controller);
        for (const port of Object.keys(Controller.ports)) connect(io[port], controller[port]);
      };
      const design = Module('Asynchronous', Controller.ports, body, { reset: 'async-low' });
      expect(checkCrossings(design).findings).toEqual([]);
      await simulate(design, CLOCK, async (dut, sim) => {
        const state = () => [
          dut.status.get(),
          ...[dut.ramWrite, dut.ramRead].flatMap((port) => [port.enable.get(), port.address.get()]),
        ];
        await play(dut, sim, '-++++++-');
        await sim.wait('2ns');
        dut.clear.set(true);
        await sim.wait('2ns');
        dut.clear.set(false);
        expect(await play(dut, sim, '.')).toMatchObject([{ level: 5, error: true }]);
        await sim.wait('2ns');
        sim.setReset(true);
        expect(state()).toEqual([AT_REST, false, 0, false, 0]);

        await sim.reset(1);
        await play(dut, sim, '-++++++-');
        dut.clear.set(true);
        await sim.tick();
        dut.clear.set(false);
        expect(state()).toEqual([AT_REST, false, 0, false, 0]);
      });
    },
  );
});

test.each([
  [PLAIN, '+=.-', '1100', '0101'],
  [{ retiming: 'none' }, '++.--', '01000', '00010'],
  [{ retiming: 'none', inputRegister: true }, '++.--', '00100', '00010'],
  [{ retiming: 'none', inputRegister: true }, '++--', '0000', '0000'],
  [{ retiming: 'address', collisionGuard: true }, '+++.-', '00010', '00001'],
  [{ retiming: 'write' }, '+++.-.', '001000', '000010'],
  [{ retiming: 'write' }, '+++-..', '001000', '000010'],
  [{ retiming: 'write' }, '+++=-..', '0011000', '0000110'],
  [{ retiming: 'write' }, '++++--.', '0011000', '0000110'],
  [{}, '++++-...', '00010000', '00001000'],
  [{ readEnable: 'extended' }, '++++-...', '00010000', '00001110'],
  [{ depth: 4 }, '++++++', '000100', '000000'],
])('%j under %s writes the RAM in cycles %s and reads it in %s', (options, letters, writes, reads) =>
  scenario(PrefetchFifoController, options, {}, async (dut, sim) => {
    expect(await ramTraffic(dut, sim, letters)).toEqual({ writes, reads });
  }),
);

test.each([
  { retiming: 'none', inputRegister: true },
  { retiming: 'data', cache: 'register-file' },
  { retiming: 'write', readEnable: 'extended' },
  { retiming: 'write+data', cache: 'register-file', inputRegister: true },
  { retiming: 'address+data', readEnable: 'extended' },
])('%j leaves the RAM idle while the cache has room', (options) => {
  const controller = PrefetchFifoController(options);
  const { cacheWords } = prefetchSizes(options);
  return fc.assert(
    fc.asyncProperty(fc.array(fc.constantFrom(...'+-=.'), { minLength: 40 }), (letters) =>
      simulate(controller, CLOCK, async (dut, sim) => {
        for (const letter of letters) {
          if (letter === '+' && dut.status.level.get() === cacheWords) continue;
          expect(await ramTraffic(dut, sim, letter)).toEqual({ writes: '0', reads: '0' });
        }
      }),
    ),
    { seed: 1, numRuns: 5 },
  );
});

test.each(['free', 'stored'])(
  'each flag allows its blind burst, with almostFull counting %s places',
  (almostFullCounts) => {
    const depth = 9;
    const fifo = PrefetchFifo({ depth, almostFullCounts });
    return fc.assert(
      fc.asyncProperty(fc.nat(depth), fc.nat(depth), fc.nat(depth), (level, almostEmpty, almostFull) =>
        simulate(fifo, CLOCK, async (dut, sim) => {
          dut.thresholds.set({ almostEmpty, almostFull, refresh: true });
          const status = (await play(dut, sim, `.${'+'.repeat(level)}`)).at(-1);
          const burst = Math.max(
            status.almostEmpty ? depth - almostEmpty : 0,
            status.halfFull ? 0 : Math.floor(depth / 2),
            status.almostFull ? 0 : (almostFullCounts === 'free' ? almostFull : depth - almostFull) + 1,
          );
          await play(dut, sim, '+'.repeat(burst));
          expect(dut.status.get()).toMatchObject({ level: level + burst, error: false });
        }),
      ),
      { seed: 1, numRuns: 60 },
    );
  },
);

test('a register file loads each word once, and so does a shifting cache once pops are continuous', async () => {
  const loadsPerWord = (cache, pattern) =>
    scenario(PrefetchFifo, { cache, depth: 16 }, {}, async (dut, sim) => {
      const loads = () => sim.coverage().reduce((sum, { count }) => sum + count, 0);
      await play(dut, sim, '+'.repeat(12) + pattern.repeat(4));
      const before = loads();
      const letters = pattern.repeat(10);
      await play(dut, sim, letters);
      return (loads() - before) / letters.replaceAll('.', '').length;
    });
  expect(await loadsPerWord('register-file', '==..')).toBe(1);
  expect(await loadsPerWord('register-file', '====')).toBe(1);
  expect(await loadsPerWord('shifting', '==..')).toBeGreaterThan(1);
  expect(await loadsPerWord('shifting', '====')).toBe(1);
});

test('the largest controller needs no storage', () =>
  scenario(PrefetchFifoController, { type: UInt(4096), depth: 2 ** 28 }, {}, async (dut, sim) => {
    dut.push.data.set(2n ** 4095n);
    await play(dut, sim, '+++++');
    expect([dut.status.level.get(), dut.ramWrite.address.get(), dut.pop.data.getBig()]).toEqual([5, 2, 2n ** 4095n]);
  }));
