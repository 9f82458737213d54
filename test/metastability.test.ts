import {
  Async,
  Bool,
  deriveDomain,
  Domain,
  Input,
  Memory,
  Module,
  Output,
  range,
  Reg,
  RegNext,
  UInt,
  when,
} from 'plesio';
import { synchronize } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { provocationOf } from 'plesio/testing';
import { describe, expect, test } from 'vitest';
import { held, TWINS, twoClocks } from './support/crossing-twins.js';

const NS = 1_000_000n;
const twin = (rule, isFaulty) => twoClocks((io) => TWINS[rule](io, isFaulty));

/** What `b.out` shows at each edge while `drive` sets the inputs at each of `a`. */
const outputsOf = (design, options, drive, cycles = 600) =>
  simulate(design, options, async ({ a, b }, sim) => {
    void sim.fork(async () => {
      for (let cycle = 0; ; cycle++) {
        drive(a, cycle);
        await sim.tick(1, a);
      }
    });
    const outputs = [];
    while (outputs.length < cycles) {
      await sim.tick(1, b);
      outputs.push(b.out.get());
    }
    return outputs;
  });

const stepsIn = (outputs) => new Set(outputs.slice(1).map((value, index) => (value - outputs[index]) & 15));
const flipping = (a, cycle) => [a.x, a.y].forEach((port) => port.set(cycle % 10 < 5));

describe.each([
  ['unsynchronized', flipping, (outputs) => [...stepsIn(outputs)].some((step) => step > 1)],
  ['logic-before-synchronizer', flipping, (outputs) => outputs.includes(1)],
  ['divergence', flipping, (outputs) => outputs.includes(1) || outputs.includes(2)],
  ['multi-bit', (a) => a.x.set(true), (outputs) => [...stepsIn(outputs.slice(5))].some((step) => step > 3)],
  ['reconvergence', flipping, (outputs) => outputs.includes(1)],
])('a design that breaks %s', (rule, drive, misbehaves) => {
  test('misbehaves, but neither its twin nor with ideal flip-flops', async () => {
    const run = async (isFaulty, options) => misbehaves(await outputsOf(twin(rule, isFaulty), options, drive));
    expect([await run(true, {}), await run(true, { metastability: false }), await run(false, {})]).toEqual([
      true,
      false,
      false,
    ]);
  });
});

describe('a register', () => {
  const Copy = twoClocks((io) => RegNext(held(io, io.a.x), { reset: false }));
  /** Of 200 changes that come so long before an edge of `b`, how many that edge misses. */
  const missed = (lead, metastability) =>
    simulate(
      Copy,
      { clocks: { a: '10ns', b: { frequency: '10ns', phase: lead } }, metastability },
      async ({ a, b }, sim) => {
        let count = 0;
        for (const change of range(200)) {
          await sim.tick(1, a);
          a.x.set(change % 2 === 0);
          await sim.tick(1, a);
          await sim.tick(1, b);
          count += Number(b.out.get() !== 1 - (change % 2));
        }
        expect(sim.metastableEvents()).toHaveLength(count);
        return count;
      },
    );

  test('misses about half of the changes inside the window, and none outside', async () => {
    for (const lead of ['1fs', '1.999ns']) expect(Math.abs((await missed(lead)) - 100)).toBeLessThan(25);
    expect([
      await missed('2ns'),
      await missed('0ns'),
      await missed('1ns', { window: '1ns' }),
      await missed('1ns', false),
    ]).toEqual([0, 0, 0, 0]);
    expect(await missed('6ns', { window: '70%' })).toBeGreaterThan(75);
  });

  test('takes only the events that are asked for', async () => {
    expect([await missed('1ns', { only: [] }), await missed('1ns', { only: [2, [10, 14]] })]).toEqual([0, 6]);
  });

  test('has the same events for the same seed, whether or not idle parts are skipped', async () => {
    const run = (options) => outputsOf(twin('multi-bit', true), options, (a) => a.x.set(true));
    expect(await run({ seed: 3, skipIdle: true })).toEqual(await run({ seed: 3 }));
    expect(await run({ seed: 4 })).not.toEqual(await run({ seed: 3 }));
  });

  test('doubts only the latest edge of a fast source, so that a Gray code stays in order', async () => {
    const options = { clocks: { a: '1.01ns', b: '10ns' }, metastability: { window: '90%' } };
    expect(stepsIn((await outputsOf(twin('multi-bit', false), options, (a) => a.x.set(true))).slice(5))).toEqual(
      new Set([8, 9, 10, 11]),
    );
  });
});

test('the late release of a reset tears a register, unless a reset synchronizer stands before it', async () => {
  const firstValues = (isSafe) => {
    const design = twoClocks((io) => {
      const raw = deriveDomain(io.b, { resetWhen: held(io, io.a.x), reset: 'async' });
      const hold = (signal) => RegNext(signal, { domain: raw, reset: true });
      const domain = isSafe ? deriveDomain(io.b, { resetWhen: hold(hold(Bool.of(false))), reset: 'async' }) : raw;
      return RegNext(UInt(4).of(15), { domain, reset: 0 });
    });
    return outputsOf(design, {}, (a, cycle) => a.x.set(cycle % 7 === 0)).then((outputs) => new Set(outputs));
  };
  expect(await firstValues(true)).toEqual(new Set([0, 15]));
  expect((await firstValues(false)).size).toBeGreaterThan(4);
});

test('a word of a memory is torn while it is written, and its neighbour is not', async () => {
  const reading = (address) => {
    const design = twoClocks((io) => {
      const memory = Memory(UInt(4), 2, { init: [0, 0] });
      memory.write(0, io.a.x.repeat(4), { domain: io.a });
      return memory.readSync(address);
    });
    return outputsOf(design, {}, flipping).then((outputs) => new Set(outputs).size);
  };
  expect(await reading(0)).toBeGreaterThan(4);
  expect(await reading(1)).toBe(1);
});

test('a foreign address sends a write astray', async () => {
  const design = twoClocks((io) => {
    const memory = Memory(UInt(4), 4, { init: [0, 0, 0, 0] });
    memory.write(RegNext(io.a.x.repeat(2), { domain: io.a, reset: 0 }), 1);
    return memory.read(1).or(memory.read(2));
  });
  const strays = async (metastability) => (await outputsOf(design, { metastability }, flipping)).includes(1);
  expect([await strays(true), await strays(false)]).toEqual([true, false]);
});

test('an asynchronous pin is in doubt from when the testbench changes it', async () => {
  const design = Module('Pin', { pin: Async(Input(Bool)), out: Output(Bool) }, (io) => io.out.set(synchronize(io.pin)));
  const events = (wait) =>
    simulate(design, { clock: '10ns' }, async (dut, sim) => {
      for (const change of range(40)) {
        await sim.wait(wait);
        dut.pin.set(change % 2 === 0);
        await sim.tick(3);
      }
      return sim.metastableEvents();
    });
  expect(await events('7ns')).toEqual([]);
  const late = await events('9ns');
  expect(late.length).toBeGreaterThan(10);
  expect(late[0]).toMatchObject({ number: 1, register: 'pin_sync.stage1', sources: ['pin'], bits: 1n });
  expect(late.map(({ time }) => time % (30n * NS))).toEqual(late.map(() => 20n * NS));
});

test('data that changes under its strobe fails the run, and data that is held does not', async () => {
  const run = (isHeld) => {
    const design = twoClocks((io) => {
      const phase = Reg(UInt(5), { domain: io.a, reset: 0 });
      const word = Reg(UInt(4), { domain: io.a, reset: 0 });
      phase.set(phase.add(1));
      when(isHeld ? phase.eq(0) : phase.bit(0), () => word.set(word.not()));
      return RegNext(word, { enable: synchronize(held(io, phase.slice(4, 3).eq(1))), reset: 0, name: 'taken' });
    });
    return outputsOf(design, {}, () => undefined);
  };
  expect(new Set(await run(true))).toEqual(new Set([0, 15]));
  await expect(run(false)).rejects.toThrow(/'word' \(a\) changed just as 'taken' \(b\) took it/);
});

test('crossings that no run has provoked are counted', async () => {
  const design = twin('reconvergence', true);
  expect(provocationOf(design)).toMatchObject({ runs: 0, unprovoked: { length: 2 } });
  await outputsOf(design, {}, (a, cycle) => a.x.set(cycle % 10 < 5));
  await outputsOf(design, { metastability: false }, flipping);
  expect(provocationOf(design)).toMatchObject({
    runs: 1,
    crossings: [{ runs: 1 }, { runs: 0 }],
    unprovoked: { length: 1 },
  });
});

describe('missampling', () => {
  const ports = { a: Domain({ in: Input(UInt(2)) }), b: Domain({ out: Output(UInt(2)) }) };
  const Pair = Module('Pair', ports, ({ a, b }) =>
    b.out.set(synchronize(RegNext(a.in, { domain: a, reset: 0 }), { domain: b })),
  );
  const clocks = { a: '61.8033ns', b: '10ns' };

  /** For each of many isolated changes, the edges that it takes beyond the two of the synchronizer. */
  const extraEdges = (metastability, count) =>
    simulate(Pair, { clocks, metastability }, async ({ a, b }, sim) => {
      const extras = [];
      while (extras.length < count) {
        const value = 1 - (extras.length % 2);
        a.in.set(value);
        await sim.tick(1, a);
        const start = sim.cycles(b);
        await sim.until(() => b.out.get() === value, { domain: b });
        extras.push(sim.cycles(b) - start - 2);
      }
      return extras;
    });

  test.each([
    ['one', [1 / 2, 1 / 2]],
    ['oneAndHalf', [3 / 8, 1 / 2, 1 / 8]],
    ['three', [1 / 4, 1 / 4, 1 / 4, 1 / 4]],
    ['half', [3 / 4, 1 / 4]],
  ])('with delays of %s adds edges with the chances %j', async (delays, chances) => {
    const extras = await extraEdges({ delays }, 40_000);
    expect(new Set(extras)).toEqual(new Set(chances.keys()));
    chances.forEach((chance, extra) =>
      expect(Math.abs(extras.filter((each) => each === extra).length / extras.length - chance)).toBeLessThan(0.01),
    );
  });

  test.each([false, { delays: 'half' }, { delays: 'one' }, { delays: 'oneAndHalf' }, { delays: 'three' }])(
    'shows 00 and 11 between 01 and 10 unless it is off: %j',
    async (metastability) => {
      const outputs = await outputsOf(Pair, { clocks, metastability }, (a, cycle) => a.in.set(1 + (cycle % 2)));
      expect(new Set(outputs.slice(20))).toEqual(new Set(metastability ? [0, 1, 2, 3] : [1, 2]));
    },
  );

  test('reorders the steps of a Gray code, unless it is bounded', async () => {
    const goesBack = async (bounded) => {
      const options = { clocks: { a: '13ns', b: '10ns' }, metastability: { delays: 'three', bounded } };
      return [...stepsIn(await outputsOf(twin('multi-bit', false), options, (a) => a.x.set(true)))].some(
        (step) => step > 8,
      );
    };
    expect([await goesBack(false), await goesBack(true)]).toEqual([true, false]);
  });
});

test.each([
  [{ window: '100%' }, /less than a whole period/],
  [{ delays: 2 }, /delays must be one of/],
  [{ bounded: true }, /no effect without delays/],
  [{ only: [[3, 2]] }, /only must list numbers/],
  ['on', /takes its options as an object/],
])('the option metastability: %j is refused', (metastability, message) =>
  expect(simulate(twin('divergence', false), { metastability }, () => undefined)).rejects.toThrow(message),
);

describe('a clock', () => {
  const Idle = Module('Idle', { a: Domain({ level: Output(Bool) }), b: Domain({}) }, ({ a }) => {
    const [rises, falls] = ['rising', 'falling'].map((edge) =>
      Reg(Bool, { domain: deriveDomain(a, { edge }), init: false }),
    );
    for (const register of [rises, falls]) register.set(register.not());
    a.level.set(rises.xor(falls));
  });
  const edgesOf = (a, count) =>
    simulate(Idle, { clocks: { a, b: '1ns' }, reset: 'manual' }, async (dut, sim) => {
      const times = [];
      for (const index of range(count)) {
        await sim.until(() => dut.a.level.get() === (index % 2 === 0), { domain: 'b', limit: 100 });
        times.push(Number(sim.now / NS));
      }
      return times;
    });

  test('stalls, and goes on from the end of the stall', async () => {
    expect(await edgesOf({ frequency: '10ns', stalls: [{ at: '15ns', for: '18ns' }] }, 6)).toEqual([
      10, 15, 33, 38, 43, 48,
    ]);
  });

  test('follows a list of edges, and then its frequency or nothing', async () => {
    const edges = ['3ns', ['7ns', '8ns'], '20ns'];
    expect(await edgesOf({ edges, frequency: '10ns' }, 8)).toEqual([3, 5, 7, 8, 20, 25, 30, 35]);
    await expect(
      simulate(Idle, { clocks: { a: { edges }, b: '1ns' }, reset: 'manual' }, (_, sim) => sim.tick(4, 'a')),
    ).rejects.toThrow(/Deadlock|Timeout/);
    await expect(edgesOf({ edges: ['5ns', '4ns'] }, 1)).rejects.toThrow('one after the other');
  });

  test('can leave reset later than the others', () =>
    simulate(Idle, { clocks: { a: '10ns', b: '7ns' }, resetSkew: { b: 3 } }, (_, sim) => {
      expect([sim.now, sim.isInReset()]).toEqual([56n * NS, false]);
    }));
});
