import { Bool, Flipped, Input, instance, Module, Output, range, RegNext, SInt, Stream, UInt } from 'plesio';
import { StreamFifo } from 'plesio/lib';
import { contextOf, simulate } from 'plesio/sim';
import { receive, send } from 'plesio/testing';
import { describe, expect, test } from 'vitest';
import { Counter } from '../examples/counter.js';
import { CLOCK } from './support/designs.js';

const Byte = UInt(8);
const Adder = Module('Adder', { a: Input(Byte), b: Input(Byte), sum: Output(Byte), last: Output(Byte) }, (io) => {
  const total = io.a.add(io.b);
  io.sum.set(total);
  io.last.set(RegNext(total, { reset: 0 }));
});
const run = (testbench, options = {}) => simulate(Adder, { ...CLOCK, ...options }, testbench);

describe('values', () => {
  test('are settled after a poke and after an edge, and `sampled` is from just before it', () =>
    run(async (dut, sim) => {
      dut.a.set(3);
      dut.b.set(4);
      expect([dut.sum.get(), dut.last.get()]).toEqual([7, 0]);
      await sim.tick();
      dut.a.set(0);
      expect([dut.last.get(), dut.sum.get()]).toEqual([7, 4]);
      expect([dut.last.sampled(), dut.sum.sampled(), dut.a.sampled()]).toEqual([0, 7, 3]);
    }));

  test('keep all their bits and their sign', () => {
    const types = {
      u32: UInt(32),
      s32: SInt(32),
      u53: UInt(53),
      u54: UInt(54),
      u64: UInt(64),
      s64: SInt(64),
      s7: SInt(7),
    };
    const ports = Object.entries(types).flatMap(([name, type]) => [
      [name, Input(type)],
      [`not_${name}`, Output(type)],
    ]);
    const design = Module('Ones', Object.fromEntries(ports), (io) =>
      Object.keys(types).forEach((name) => io[`not_${name}`].set(io[name].not())),
    );
    return simulate(design, {}, (dut) => {
      expect([dut.not_u32.get(), dut.not_s32.get(), dut.not_u53.get()]).toEqual([
        4294967295,
        -1,
        Number.MAX_SAFE_INTEGER,
      ]);
      expect([dut.not_u64.getBig(), dut.not_s64.getBig()]).toEqual([2n ** 64n - 1n, -1n]);
      expect(() => dut.not_u54.get()).toThrow('has 54 bits, and a number holds only 53. Use getBig().');
      dut.s7.set(-64);
      dut.s32.set(-(2 ** 31));
      expect([dut.s7.get(), dut.not_s7.get(), dut.not_s32.get()]).toEqual([-64, 63, 2 ** 31 - 1]);
    });
  });

  test('can be expected as numbers or BigInts', () =>
    run((dut) => {
      dut.a.set(1n);
      dut.sum.expect(1);
      dut.sum.expect(1n);
      expect(() => dut.sum.expect(2)).toThrow("Expected 'sum' to be 2, but it is 1.");
    }));

  test.each([
    [256, /does not fit UInt\(8\)/],
    [-1, /does not fit/],
    [0.5, /not a whole number/],
    [NaN, /not a whole number/],
    [2 ** 53, /beyond 53 bits/],
    [undefined, /got undefined/],
    ['1', /got '1'/],
    [true, /got true/],
    [Promise.resolve(1), /a promise/],
  ])('are refused where they do not fit: %s', (value, message) =>
    expect(run((dut) => dut.a.set(value))).rejects.toThrow(message),
  );

  test('cannot be forced on an output', () =>
    expect(run((dut) => dut.sum.set(1))).rejects.toThrow("'sum' is driven by the design"));

  test('inside the design can be looked at by path', () => {
    const design = Module('Outer', { a: Input(Byte) }, (io) => {
      const adder = instance(Adder);
      adder.a.set(io.a);
      adder.b.set(10);
    });
    return simulate(design, CLOCK, async (dut, sim) => {
      dut.a.set(5);
      expect([sim.peek('adder.total'), sim.peek('adder.clk')]).toEqual([15n, 1n]);
      await sim.wait('5ns');
      expect(sim.peek('adder.clk')).toBe(0n);
      expect(() => sim.peek('total')).toThrow("no signal 'total'. It has adder.total");
    });
  });
});

describe('tasks', () => {
  test('that wake on one edge sample the same in either order', async () => {
    const sampledWith = (order) =>
      run(async (dut, sim) => {
        const seen = [];
        const writer = async () => {
          for (const value of [1, 2, 3]) await sim.tick().then(() => dut.a.set(value));
        };
        const reader = async () => {
          while (seen.length < 3) await sim.tick().then(() => seen.push(dut.sum.sampled()));
        };
        await Promise.all(order([writer, reader]).map((task) => sim.fork(task)));
        return seen;
      });
    expect(await sampledWith((tasks) => tasks)).toEqual([0, 1, 2]);
    expect(await sampledWith((tasks) => tasks.reverse())).toEqual([0, 1, 2]);
  });

  test('lose no time, however many promises lie between two waits', () =>
    run(async (_, sim) => {
      sim.fork(() => sim.tick(100));
      await sim.tick();
      const { now } = sim;
      for (let hop = 0; hop < 5000; hop++) await Promise.resolve();
      expect(sim.now).toBe(now);
    }));

  test('can wait for real input between steps', () =>
    run(async (_, sim) => {
      await new Promise((resolve) => setTimeout(resolve, 5));
      await sim.tick(2);
      expect(sim.cycles()).toBe(6);
    }));

  test.each([0, 3])('fail the run when a forked one throws after %i cycles', async (cycles) => {
    const outcome = run(async (_, sim) => {
      sim.fork(async function monitor() {
        if (cycles > 0) await sim.tick(cycles);
        throw new RangeError('boom');
      });
      if (cycles > 0) await sim.tick(10);
    });
    const error = await outcome.catch((thrown) => thrown);
    expect(error).toBeInstanceOf(RangeError);
    expect(error.message).toBe(`boom\n(at ${40 + 10 * cycles} ns of simulated time)`);
    expect(error.stack).toMatch(/at monitor .*testbench.test.ts/);
  });

  test('that were forked may be left waiting', () =>
    run(async (_, sim) => {
      sim.fork(async () => {
        for (;;) await Promise.all([sim.tick(), sim.wait('3ns')]);
      });
      await sim.tick(3);
      return 'done';
    }).then((result) => expect(result).toBe('done')));

  test.each([
    ['a tick', (_, sim) => void sim.tick()],
    [
      'a tick beside a fork',
      async (_, sim) => {
        sim.fork(async () => {
          for (;;) await sim.tick();
        });
        await sim.tick();
        sim.tick(5);
      },
    ],
  ])('report a forgotten await: %s', (_, testbench) =>
    expect(run(testbench)).rejects.toThrow(/still pending. Put await/),
  );

  test('cannot touch the design after the end', async () => {
    const [dut, sim] = await run((...both) => both);
    expect(() => dut.a.set(1)).toThrow('has ended');
    expect(() => sim.tick()).toThrow('has ended');
  });
});

describe('waiting for what cannot happen names the waiter', () => {
  test('until', () =>
    expect(run((dut, sim) => sim.until(() => dut.sum.get() === 1, { limit: 50 }))).rejects.toThrow(
      /dut.sum.get\(\) === 1 is still false after 50 cycles/,
    ));

  test('a stopped clock', () =>
    expect(
      run(async (_, sim) => {
        sim.stopClock();
        await sim.tick();
      }),
    ).rejects.toThrow(/Deadlock: the testbench was waiting for edge 5/));

  test('the option timeout', () =>
    expect(run((_, sim) => sim.tick(1e9), { timeout: '1us' })).rejects.toThrow(
      /Timeout: the testbench was waiting for edge 1000000004[^]*at 1 us/,
    ));

  test.runIf(process.env.PLESIO_LONG)('an endless loop', async () => {
    const error = await run(async function poll(dut, sim) {
      while (dut.sum.get() === 0) await sim.tick();
    }).catch((thrown) => thrown);
    expect(error.stack).toMatch(/10,000,000 waits[^]*at poll/);
  });

  const fifo = StreamFifo({ depth: 2 });
  test('receive', () =>
    expect(simulate(fifo, CLOCK, (dut) => receive(dut.pop, 1))).rejects.toThrow(
      "receive on 'pop' has waited 100,000 cycles for word 1 of 1",
    ));
  test('send', () =>
    expect(simulate(fifo, CLOCK, (dut) => send(dut.push, [1, 2, 3], { limit: 9 }))).rejects.toThrow(
      "send on 'push' has waited 9 cycles for word 3",
    ));
});

test('a transfer counts once, through logic without a register', () => {
  const Wide = Stream(UInt(64));
  const design = Module('Gate', { a: Flipped(Wide), b: Wide, open: Input(Bool) }, (io) => {
    io.b.valid.set(io.a.valid.and(io.open));
    io.a.ready.set(io.b.ready.and(io.open));
    io.b.data.set(io.a.data);
  });
  return simulate(design, {}, async (dut, sim) => {
    sim.fork(async () => {
      for (let cycle = 0; ; cycle++) await sim.tick().then(() => dut.open.set(cycle % 3 > 0));
    });
    const words = range(20).map((index) => (1n << 60n) + BigInt(index));
    const [, got] = await Promise.all([send(dut.a, words, { gaps: [0, 2] }), receive(dut.b, 20, { gaps: [1, 0, 0] })]);
    expect(got).toEqual(words);
  });
});

test('runs of one design share nothing, at once or one after the other', async () => {
  const counter = Counter();
  const countTo = (cycles) =>
    simulate(counter, CLOCK, async (dut, sim) => {
      expect(dut.enable.get()).toBe(false);
      dut.enable.set(true);
      for (let cycle = 0; cycle < cycles; cycle++) await sim.tick();
      return dut.count.get();
    });
  expect(await Promise.all(range(12).map(countTo))).toEqual(range(12));
  expect(await countTo(3)).toBe(3);
});

test('a design is built once, however often it runs', async () => {
  let builds = 0;
  const design = Module('Once', {}, () => builds++);
  for (const seed of range(1000)) await simulate(design, { seed }, () => undefined);
  expect(builds).toBe(1);
});

test('a long tick lets timers run', () =>
  run(async (_, sim) => {
    const fired = new Promise((resolve) => setTimeout(() => resolve(sim.cycles()), 1));
    sim.fork(() => sim.tick(1e11));
    expect(await fired).toBeLessThan(1e11);
  }));

test('a driver learns the name and the type of its port', () =>
  run((dut, sim) => expect(contextOf(dut.a)).toMatchObject({ sim, name: 'a', type: { width: 8 } })));

test('random numbers follow from the seed and the name', async () => {
  const draw = (seed, name) => run((_, sim) => range(1000).map(sim.random(name)), { seed });
  const numbers = await draw(1, 'stalls');
  expect(await draw(1, 'stalls')).toEqual(numbers);
  expect(await draw(2, 'stalls')).not.toEqual(numbers);
  expect(await draw(1, 'data')).not.toEqual(numbers);
  expect(new Set(numbers.map((number) => Math.floor(number * 10)))).toEqual(new Set(range(10)));
});
