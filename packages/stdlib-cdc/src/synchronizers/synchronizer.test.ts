import fc from 'fast-check';
import { Async, Bool, Domain, Input, instance, Module, Output, range, RegNext, UInt, zeroOf } from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import { fromGray, synchronize, Synchronizer, toGray } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { clocking } from 'plesio/testing';
import { synthesize } from 'plesio/toolchain';
import { describe, expect, test } from 'vitest';

const CLOCK = { clock: '100MHz', seed: 1 };

test.each([2, 3, 5])('the output follows at edge %i', (stages) =>
  simulate(Synchronizer({ type: UInt(4), stages, resetValue: 9 }), CLOCK, async (dut, sim) => {
    dut.in.set(5);
    const seen = [];
    while (seen.length < stages) await sim.tick().then(() => seen.push(dut.out.get()));
    expect(seen).toEqual([...Array(stages - 1).fill(9), 5]);
  }),
);

test.each([true, false])('resettable: %s', (resettable) =>
  simulate(Synchronizer({ resettable }), CLOCK, async (dut, sim) => {
    dut.in.set(true);
    await sim.reset(3);
    expect(dut.out.get()).toBe(!resettable);
  }),
);

test('synthesis keeps every stage of two chains on one input', async () => {
  const design = Module('Twins', { a: Async(Input(Bool)), x: Output(Bool), y: Output(Bool) }, (io) => {
    for (const output of [io.x, io.y]) output.set(synchronize(io.a, { stages: 3, resettable: false }));
  });
  expect((await synthesize(design, { target: 'xilinx' })).cells).toMatchObject({ FDRE: 6 });
});

test('Gray codes count as published, and convert back', () => {
  const design = Module('Gray', { a: Input(UInt(5)), code: Output(UInt(5)), back: Output(UInt(5)) }, (io) => {
    io.code.set(toGray(io.a));
    io.back.set(fromGray(io.code));
  });
  return simulate(design, {}, (dut) => {
    const rows = range(32).map((value) => (dut.a.set(value), [dut.code.get(), dut.back.get()]));
    expect(
      rows
        .slice(0, 16)
        .map(([code]) => code.toString(16))
        .join(''),
    ).toBe('01326754cdfeab98');
    expect(rows.map(([, back]) => back)).toEqual(range(32));
  });
});

/** A register of `a` that crosses to `b`. */
const Across = (type, options) =>
  Module(
    'Across',
    { a: Domain({ in: Input(type) }), b: Domain({ out: Output(type) }), test: Async(Input(Bool)) },
    ({ a, b, test }) => {
      const sent = RegNext(a.in, { domain: a, reset: zeroOf(type) });
      b.out.set(synchronize(sent, { ...options, domain: b, from: a, test }));
    },
  );

const rulesOf = (design) => checkCrossings(design).findings.map(({ rule }) => rule);

test.each([
  [{ firstEdge: 'opposite' }, 0.5, 1.5],
  [{ stages: 1, unsafe: true }, 0, 1],
  [{ stages: 2 }, 1, 2],
  [{ stages: 3 }, 2, 3],
  [{ stages: 4 }, 3, 4],
])('%o takes from %f to %f periods', (options, least, most) =>
  simulate(Synchronizer(options), { clock: '10ns', metastability: false }, async (dut, sim) => {
    const delays = [];
    for (const step of range(20)) {
      await sim.wait(`${250 + 500 * step}ps`);
      const [start, level] = [sim.now, step % 2 === 0];
      dut.in.set(level);
      await sim.until(() => dut.out.get() === level);
      delays.push(Number(sim.now - start) / 1e7);
    }
    expect(Math.min(...delays)).toBeCloseTo(least + 0.025, 9);
    expect(Math.max(...delays)).toBeCloseTo(most - 0.025, 9);
  }),
);

test('every level of two periods arrives, in every style and at any ratio', async () => {
  for (const options of [{}, { firstEdge: 'opposite' }, { stages: 4, resettable: false }, { lockUp: 'latch' }]) {
    const design = Across(Bool, options);
    await fc.assert(
      fc.asyncProperty(clocking(design), fc.array(fc.nat(3), { minLength: 1 }), (clocks, extras) =>
        simulate(design, clocks, async ({ a, b }, sim) => {
          await sim.tick(6, b);
          let [changes, level] = [0, false];
          sim.fork(async () => {
            for (;;) {
              await sim.tick(1, b);
              if (b.out.get() !== level) [changes, level] = [changes + 1, !level];
            }
          });
          for (const [index, extra] of extras.entries()) {
            a.in.set(index % 2 === 0);
            await sim.tick(1, a);
            await sim.tick(2 + extra, b);
          }
          await sim.tick(7, b);
          expect(changes).toBe(extras.length);
        }),
      ),
      { seed: 1, numRuns: 25 },
    );
  }
});

test('no stage is a wire on one clock, and is refused between unrelated ones', async () => {
  const wire = Synchronizer({ stages: 0 });
  expect(rulesOf(wire)).toEqual([]);
  await simulate(wire, CLOCK, (dut) => {
    dut.in.set(true);
    expect(dut.out.get()).toBe(true);
  });

  const Top = (body) => Module('Top', { a: Domain({ in: Input(Bool) }), b: Domain({ out: Output(Bool) }) }, body);
  expect(rulesOf(Top(({ a, b }) => b.out.set(synchronize(a.in, { stages: 0, domain: b }))))).toEqual([
    'unsynchronized',
  ]);
  const named = Top(({ a, b }) => {
    const inner = instance(Across(Bool, { stages: 0 }), { a, b });
    inner.a.in.set(a.in);
    inner.test.set(false);
    b.out.set(inner.b.out);
  });
  expect(
    checkCrossings(named)
      .findings.map(({ message }) => message)
      .join(),
  ).toMatch(/related/);
});

test('a single stage must be asked for, and is still reported', () => {
  expect(() => Synchronizer({ stages: 1 })).toThrow(/stages must be 0, or from 2 to 16, not 1/);
  expect(rulesOf(Synchronizer({ stages: 1, unsafe: true }))).toEqual(['unsynchronized']);
});

describe.each(['flipFlop', 'latch'])('the lock-up %s', (lockUp) => {
  const design = Across(Bool, { lockUp });
  const skewed = (phase) => ({ clocks: { a: '10ns', b: { frequency: '10ns', phase } }, metastability: false });

  test.each([
    [false, '1ns', 2],
    [true, '1ns', 3],
    [true, '4.9ns', 3],
    [true, '5.1ns', 2],
  ])('test %s, receiver %s late: the output follows at edge %i', (isTest, phase, edge) =>
    simulate(design, skewed(phase), async (dut, sim) => {
      dut.test.set(isTest);
      await sim.reset();
      dut.a.in.set(true);
      await sim.tick(1, dut.a);
      const start = sim.cycles(dut.b);
      await sim.until(() => dut.b.out.get(), { domain: dut.b });
      expect(sim.cycles(dut.b) - start).toBe(edge);
    }),
  );

  test('needs test to be steady outside reset', () =>
    expect(
      simulate(design, skewed('1ns'), async (dut, sim) => {
        await sim.tick(3);
        dut.test.set(true);
        await sim.tick(3);
      }),
    ).rejects.toThrow(/test may change only during reset/));

  test('has no finding', () => {
    expect([design, Synchronizer({ lockUp, stages: 3, firstEdge: 'opposite' })].flatMap(rulesOf)).toEqual([]);
  });
});

test.each([
  [false, false],
  [{ delays: 'half' }, true],
  [{ delays: 'one' }, true],
  [{ delays: 'oneAndHalf' }, true],
  [{ delays: 'three' }, true],
])('metastability %o: a word going from 01 to 10 shows a third value: %s', (metastability, isTorn) =>
  simulate(Across(UInt(2)), { clocks: { a: '73ns', b: '10ns' }, seed: 1, metastability }, async ({ a, b }, sim) => {
    a.in.set(1);
    await sim.tick(2, a);
    sim.fork(async () => {
      for (let word = 2; ; word ^= 3) await sim.tick(1, a).then(() => a.in.set(word));
    });
    const seen = new Set();
    for (let edge = 0; edge < 500; edge++) await sim.tick(1, b).then(() => seen.add(b.out.get()));
    expect([...seen].sort()).toEqual(isTorn ? [0, 1, 2, 3] : [1, 2]);
  }),
);

test('a binary count that crosses bit by bit is seen to run backwards', () =>
  simulate(
    Across(UInt(8), { resettable: false }),
    { clocks: { a: '20.1ns', b: '10ns' }, seed: 1 },
    async (dut, sim) => {
      sim.fork(async () => {
        for (const count of range(256)) await sim.tick(1, 'a').then(() => dut.a.in.set(count));
      });
      const seen = [];
      while (seen.length < 500) await sim.tick(1, 'b').then(() => seen.push(dut.b.out.get()));
      expect(seen.slice(10).some((count, index) => count < seen[index + 9])).toBe(true);
    },
  ));

test.each([
  [{ stages: 17 }, /stages must be a whole number from 2 to 16/],
  [{ stages: 0, firstEdge: 'opposite' }, /needs stages of at least 2/],
  [{ stages: 0, lockUp: 'latch' }, /lockUp has no effect/],
  [{ lockUp: 1 }, /lockUp must be one of/],
  [{ unsafe: 'yes' }, /unsafe must be one of/],
])('%o is refused', (options, message) => expect(() => Synchronizer(options)).toThrow(message));

test('a lock-up needs the sending domain', () => {
  const design = Module('Top', { in: Input(Bool) }, (io) => void synchronize(io.in, { lockUp: 'latch' }));
  expect(() => checkCrossings(design)).toThrow(/needs the sending domain/);
});
