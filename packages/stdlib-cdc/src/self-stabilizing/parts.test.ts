import { range } from 'plesio';
import { ClockedStateMachine, HybridStateMachine, MemoryFlag, RandomWatchdogTimer, WatchdogTimer } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { describe, expect, test } from 'vitest';
import { synthesised } from '../../../../studies/fatal/synthesised.js';

const clock = '10ns';
const FLIP_FLOPS = { '*': { clockToOutput: '200ps', setup: '150ps', hold: '50ps' } };

test.each(['clocked', 'hybrid'])('a %s flag is set by level', (form) =>
  simulate(MemoryFlag({ form, width: 3 }), { clock, startup: 'zero' }, async (dut, sim) => {
    const after = async (observed, clear) => {
      dut.observed.set(observed);
      dut.clear.set(clear);
      await sim.wait('20ns');
      return dut.seen.get();
    };
    expect([await after(3, false), await after(2, false), await after(2, true)]).toEqual([3, 3, 2]);
    expect([await after(2, false), await after(0, false), await after(0, true)]).toEqual([2, 2, 0]);
  }),
);

async function cyclesToExpiry(dut, sim, restarts = true) {
  dut.restart.set(restarts);
  if (restarts) await sim.tick();
  dut.restart.set(false);
  const start = sim.cycles();
  await sim.until(() => dut.expired.get());
  return sim.cycles() - start;
}

test('a timer takes its time, stays expired, and from any count takes no longer', () =>
  simulate(WatchdogTimer({ timeout: '210ns', clock }), { clock }, async (dut, sim) => {
    expect(await cyclesToExpiry(dut, sim)).toBe(21);
    await sim.tick(100);
    dut.expired.expect(true);
    for (const count of range(32)) {
      sim.deposit('elapsed', count);
      expect(await cyclesToExpiry(dut, sim, false)).toBe(Math.max(0, 21 - count));
    }
  }));

describe('a hybrid timer', () => {
  const design = WatchdogTimer({ form: 'hybrid', timeout: 20 });
  const restart = async (dut, sim, width) => {
    dut.restart.set(true);
    await sim.wait(width);
    dut.restart.set(false);
  };

  test.each([
    ['min', 205 / 1.1],
    ['max', 205],
  ])('is never short, and then rests, with the %s delays', (delays, nanoseconds) =>
    simulate(design, { delays }, async (dut, sim) => {
      await sim.wait('77ns');
      await restart(dut, sim, '6ns');
      const start = sim.now;
      await sim.waitFor(dut.expired, true);
      expect(Number(sim.now - start) / 1e6).toBeCloseTo(nanoseconds, 2);
      await sim.wait('20ns');
      const transitions = sim.transitions();
      await sim.wait('1us');
      expect(sim.transitions()).toBe(transitions);
    }),
  );

  test('objects to restarts that are too short', () =>
    expect(
      simulate(design, {}, async (dut, sim) => {
        for (let pulse = 0; pulse < 20; pulse++) await restart(dut, sim, '2ns').then(() => sim.wait('50ns'));
      }),
    ).rejects.toThrow('a restart lasts half a tick'));
});

describe('a random timer', () => {
  const draws = (design, count) =>
    simulate(design, { clock }, async (dut, sim) => {
      const lengths = [];
      while (lengths.length < count) lengths.push(await cyclesToExpiry(dut, sim));
      return lengths;
    });

  test('leaves its all-zero state, and draws evenly from a range that is no power of two', async () => {
    const lengths = await draws(RandomWatchdogTimer({ min: 16, max: 20 }), 1000);
    const counts = range(5).map((offset) => lengths.filter((length) => length === 16 + offset).length);
    expect(counts.reduce((sum, count) => sum + count)).toBe(1000);
    // Four standard deviations.
    for (const count of counts) expect(Math.abs(count - 200)).toBeLessThan(51);
    expect(await draws(RandomWatchdogTimer({ min: 16, max: 20, seed: 2 }), 10)).not.toEqual(lengths.slice(0, 10));
  });

  test('expires in time from any state', () =>
    simulate(RandomWatchdogTimer({ min: 16, max: 20 }), { clock, seed: 1 }, async (dut, sim) => {
      for (let round = 0; round < 100; round++) {
        sim.scramble();
        expect(await cyclesToExpiry(dut, sim, false)).toBeLessThanOrEqual(20);
      }
    }));
});

const table = {
  states: ['idle', 'left', 'right', 'done', 'lost'],
  fallback: 'lost',
  conditions: ['a', 'b'],
  effects: ['go'],
  outputs: { moving: ['left', 'right'], lost: ['lost'] },
  transitions: [
    { from: 'idle', to: 'left', when: [['a']], effects: ['go'] },
    { from: 'idle', to: 'right', when: [['b']] },
    { from: ['left', 'right'], to: 'done', when: [['!a', '!b']] },
    { from: 'done', to: 'idle' },
    { from: 'lost', to: 'idle', when: [['a', 'b']] },
  ],
};
const [clocked, hybrid] = [ClockedStateMachine({ table, dwell: 3 }), HybridStateMachine({ table })];

async function comesToRest(design, seeds) {
  const ends = new Set();
  for (const seed of range(seeds)) {
    await simulate(design, { clock, seed }, async (dut, sim) => {
      sim.scramble();
      await sim.wait('200ns');
      ends.add(dut.state.get());
      expect([dut.outputs.get(), dut.effects.get()]).toEqual([
        { moving: false, lost: dut.state.get() === 'lost' },
        { go: false },
      ]);
    });
  }
  expect([...ends].sort()).toEqual(['idle', 'lost']);
}

describe.each([
  ['clocked', clocked, {}],
  ['hybrid', hybrid, { flipFlops: FLIP_FLOPS }],
])('the %s machine', (_, design, options) => {
  test('takes the first open row', () =>
    simulate(design, { clock, ...options }, async (dut, sim) => {
      const after = async (a, b) => {
        dut.conditions.set({ a, b });
        await sim.wait('101ns');
        return dut.state.get();
      };
      const states = [await after(true, true), await after(false, false), await after(false, true)];
      expect(states).toEqual(['left', 'idle', 'right']);
    }));

  test('comes to rest from any state', () => comesToRest(design, 100));
});

test('the hybrid machine acts before it shows a state, and its oscillator then rests', () =>
  simulate(hybrid, { delays: 'max' }, async (dut, sim) => {
    const changes = [];
    sim.watch(dut.effects.go, (level, time) => changes.push(['go', level, Math.round(Number(time) / 1e5) / 10]));
    dut.conditions.a.set(true);
    await sim.waitFor(dut.outputs.moving, true);
    expect(Number(sim.now) / 1e6).toBeCloseTo(25.5, 2);
    await sim.wait('20ns');
    expect(changes).toEqual([
      ['go', '1', 15.5],
      ['go', '0', 25.5],
    ]);
    const transitions = sim.transitions();
    await sim.wait('1us');
    expect(sim.transitions()).toBe(transitions);
  }));

test('a row that opens as another is frozen is a timing violation', () =>
  expect(
    simulate(hybrid, { delays: 'max', flipFlops: FLIP_FLOPS }, async (dut, sim) => {
      dut.conditions.b.set(true);
      await sim.wait('5.2ns');
      dut.conditions.a.set(true);
      await sim.wait('50ns');
    }),
  ).rejects.toThrow('Set-up violation'));

test('synthesis keeps the exits from codes that are no state', async () => {
  await comesToRest((await synthesised(clocked)).design, 100);
});

test('a table with a misspelt name is refused', () => {
  const transitions = [{ from: 'idle', to: 'left', when: [['!c']] }];
  expect(() => ClockedStateMachine({ table: { ...table, transitions } })).toThrow("one of 'a', 'b', not 'c'");
});
