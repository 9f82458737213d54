import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import {
  assertAlways,
  Async,
  Bool,
  cElement,
  clockedBy,
  crystalOscillator,
  declareReset,
  declareSynchronous,
  delay,
  delayLine,
  expectSynchronous,
  Flipped,
  gate,
  generalizedC,
  InOut,
  Input,
  instance,
  Loop,
  Module,
  mutex,
  mux,
  openDrain,
  Output,
  range,
  Reg,
  ringOscillator,
  Stream,
  UInt,
  when,
  withDomain,
} from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import { PausibleClock } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { monitorPulses, receive, send } from 'plesio/testing';
import { describe, expect, test } from 'vitest';
import { makeFolder } from '../support/tools.js';

const [IN, OUT] = [Async(Input(Bool)), Async(Output(Bool))];
const circuit = (body) => Module('Circuit', { a: IN, b: IN, c: IN, y: OUT }, (io) => io.y.set(body(io)));

/** The changes of `y`, as `level@picoseconds`, when the inputs toggle at the listed picoseconds. */
const changesOf = (design, toggles, options = {}) =>
  simulate(design, options, async (dut, sim) => {
    const seen = [];
    sim.watch(dut.y, (level, time) => seen.push(`${level}@${Number(time) / 1000}`));
    for (const [port, times] of Object.entries(toggles))
      times.forEach((time, index) => sim.after(`${time}ps`, () => dut[port].set(index % 2 === 0)));
    await sim.wait('10ns');
    return seen.join(' ');
  });

describe('delays', () => {
  test('a transport delay passes a short pulse, and an inertial one drops it', async () => {
    const toggles = { a: [100, 130, 500, 700] };
    const of = (style) =>
      changesOf(
        circuit(({ a }) => delay(a, '100ps', { style })),
        toggles,
      );
    expect(await of('transport')).toBe('1@200 0@230 1@600 0@800');
    expect(await of('inertial')).toBe('1@600 0@800');
  });

  test('a quick fall does not overtake a slow rise', async () => {
    const design = circuit(({ a }) => delay(a, { rise: '100ps', fall: '10ps' }));
    expect(await changesOf(design, { a: [100, 120, 500, 700] })).toBe('1@200 0@200.001 1@600 0@710');
  });

  test('a signal chooses the delay of each edge as that enters', async () => {
    const design = circuit(({ a, b }) => delayLine(a, { select: b, delays: ['100ps', '300ps'] }));
    expect(await changesOf(design, { a: [100, 1000], b: [150] })).toBe('1@200 0@1300');
  });

  const ranged = circuit(({ a }) => delay(a, ['100ps', '200ps'], { name: 'late' }));
  const lags = async (options) =>
    (await changesOf(ranged, { a: range(8).map((index) => 1000 * index) }, options))
      .split(' ')
      .map((change, index) => Math.round(1000 * (Number(change.slice(2)) - 1000 * index)) / 1000);

  test('a range is drawn for an instance, for each edge or at an end, by the seed', async () => {
    const drawn = (delays) => Promise.all(range(12).map((seed) => lags({ seed, delays })));
    const [instances, edges, extremes] = [await drawn('instance'), await drawn('edge'), await drawn('extreme')];
    expect(instances.map((run) => new Set(run).size)).toEqual(range(12).map(() => 1));
    expect(new Set(instances.flat()).size).toBe(12);
    expect(new Set(edges.flat()).size).toBeGreaterThan(90);
    expect([...instances, ...edges].flat().filter((lag) => lag < 100 || lag > 200)).toEqual([]);
    expect([...new Set(extremes.flat())].sort()).toEqual([100, 200]);
    expect(await drawn('edge')).toEqual(edges);
  });

  test.each([
    ['min', 100],
    ['typical', 150],
    ['max', 200],
    [{ late: '7ps' }, 7],
    [{ '*': 'min', late: 'max' }, 200],
  ])('delays: %j gives %d ps', async (delays, lag) => expect(new Set(await lags({ delays }))).toEqual(new Set([lag])));

  test('a path that has no delay is refused', () =>
    expect(lags({ delays: { early: 'max' } })).rejects.toThrow("delays names 'early', which has none."));

  const periodOf = (design, options, time = '100ns') =>
    simulate(design, options, async (dut, sim) => {
      const seen = monitorPulses(sim, dut.y);
      dut.a.set(true);
      await sim.wait(time);
      return seen;
    });

  test('fractions of a femtosecond add up', async () => {
    const { meanPeriod } = await periodOf(
      circuit(({ a }) => ringOscillator(a, { delay: '10.0001ps' })),
      {},
    );
    expect(meanPeriod).toBeCloseTo(60_000.6, 2);
  });

  test('a crystal keeps within its tolerance, and drifts within its bound', async () => {
    const design = circuit(() => crystalOscillator({ frequency: '1GHz', tolerance: 0.01 }));
    const means = await Promise.all(range(8).map(async (seed) => (await periodOf(design, { seed })).meanPeriod));
    expect(new Set(means).size).toBe(8);
    for (const mean of means) expect(Math.abs(mean / 1e6 - 1)).toBeLessThanOrEqual(0.01);
    const { period } = await periodOf(
      circuit(() => crystalOscillator({ frequency: '1GHz', drift: 0.01 })),
      {},
      '2us',
    );
    expect([period.min >= 990_000, period.max <= 1_010_000, period.max - period.min > 10_000]).toEqual([
      true,
      true,
      true,
    ]);
  });

  test('time stays exact after many seconds', () =>
    simulate(
      circuit(({ a }) => delay(a, '1fs')),
      {},
      async (dut, sim) => {
        await sim.wait('100s');
        dut.a.set(true);
        await sim.edge(dut.y);
        expect(sim.now).toBe(100n * 10n ** 15n + 1n);
      },
    ));
});

describe('unknown levels', () => {
  const FUNCTIONS = {
    and: [(a, b) => a.and(b), (a, b) => a & b],
    or: [(a, b) => a.or(b), (a, b) => a | b],
    xor: [(a, b) => a.xor(b), (a, b) => a ^ b],
    eq: [(a, b) => a.eq(b).asUInt().resize(2), (a, b) => Number(a === b)],
    mux: [(a, b) => mux(a.bit(0), b, a.shr(1)), (a, b) => (a & 1 ? b : a >> 1)],
  };
  const words = ['0', '1', 'x'].flatMap((high) => ['0', '1', 'x'].map((low) => high + low));
  const valuesOf = (word) =>
    range(4).filter((value) => new RegExp(word.replaceAll('x', '.')).test(value.toString(2).padStart(2, '0')));

  // Both sizes, since a word of more than 32 bits takes other code.
  test.each(Object.keys(FUNCTIONS).flatMap((name) => [2, 70].map((width) => [name, width])))(
    '%s of %d bits is unknown only where its result depends on an unknown bit',
    (name, width) => {
      const [build, oracle] = FUNCTIONS[name];
      const Word = UInt(width);
      const design = Module('Logic', { a: Input(Word), b: Input(Word), y: Output(UInt(2)) }, (io) =>
        io.y.set(build(io.a, io.b).resize(2)),
      );
      return simulate(design, { engine: 'timed' }, (dut, sim) => {
        for (const [a, b] of words.flatMap((first) => words.map((second) => [first, second]))) {
          for (const [port, word] of Object.entries({ a, b }))
            for (const bit of [0, 1]) sim.force(`${port}[${bit}]`, word[1 - bit] === 'x' ? 'x' : Number(word[1 - bit]));
          const results = valuesOf(a).flatMap((left) => valuesOf(b).map((right) => oracle(left, right)));
          const expected = [1, 0]
            .map((bit) => new Set(results.map((value) => (value >> bit) & 1)))
            .map((bits) => (bits.size > 1 ? 'x' : [...bits][0]));
          expect(sim.levels(dut.y), `${a} ${b}`).toBe(expected.join(''));
        }
      });
    },
  );

  test('a register without a reset starts unknown on request, and is no number', () => {
    const design = Module('Held', { load: Input(Bool), y: Output(UInt(3)) }, (io) => {
      const held = Reg(UInt(3));
      when(io.load, () => held.set(5));
      io.y.set(held);
    });
    return simulate(design, { clock: '1GHz', startup: 'unknown' }, async (dut, sim) => {
      expect(() => dut.y.get()).toThrow("'y' is xxx, which is no number.");
      dut.load.set(true);
      await sim.tick();
      expect([dut.y.get(), sim.levels('held')]).toEqual([5, '101']);
    });
  });

  test('a pin floats, and two drivers that disagree are reported', () => {
    const design = Module('Pad', { on: IN, pad: Async(InOut(Bool)) }, (io) => io.pad.drive(true, delay(io.on, '1ns')));
    const run = simulate(design, {}, async (dut, sim) => {
      expect(sim.levels(dut.pad)).toBe('z');
      dut.pad.drive(false);
      dut.on.set(true);
      await sim.wait('2ns');
    });
    return expect(run).rejects.toThrow('Contention at 1 ns');
  });
});

describe('clockless cells', () => {
  const options = { delay: '10ps', init: false };

  test('a C-element follows its inputs when they agree', async () => {
    const design = circuit(({ a, b }) => cElement([a, b], options));
    expect(await changesOf(design, { a: [100, 300, 400, 600], b: [200, 700] })).toBe('1@210 0@710');
  });

  test('an asymmetric one has inputs for one direction', async () => {
    const design = circuit(({ a, b, c }) => cElement([a], { ...options, plus: [b], minus: [c] }));
    expect(await changesOf(design, { a: [100, 500], b: [200, 300], c: [400, 600] })).toBe('1@210 0@610');
  });

  test('a generalised one sets and clears', async () => {
    const design = circuit(({ a, b }) => generalizedC({ set: a, clear: b }, options));
    expect(await changesOf(design, { a: [100, 200], b: [300, 400] })).toBe('1@110 0@310');
  });

  test('one without a power-up value is unknown until its inputs agree', async () => {
    const design = circuit(({ a, b }) => cElement([a, b.not()], { delay: '10ps' }));
    expect(await changesOf(design, { a: [100] })).toBe('1@110');
    await simulate(design, {}, (dut, sim) => expect(sim.levels(dut.y)).toBe('x'));
  });

  test('an open-drain line is low while any pulls', async () => {
    const design = circuit(({ a, b }) => openDrain([a, b], { rise: '500ps', fall: '50ps' }));
    expect(await changesOf(design, { a: [100, 400], b: [300, 900] })).toBe('0@150 1@1400');
  });

  const Arbiter = Module('Arbiter', { a: IN, b: IN, x: OUT, y: OUT }, (io) => {
    const [x, y] = mutex(io.a, io.b, { delay: '100ps', tau: '20ps', window: '50ps' });
    assertAlways(x.and(y).not(), 'both are granted');
    io.x.set(x);
    io.y.set(y);
  });

  test('a mutex grants the earlier request, later as the two approach a tie', async () => {
    const grant = async (lead) => Number((await changesOf(Arbiter, { a: [1000 + lead], b: [1000] })).slice(2)) - 1100;
    expect(await grant(60)).toBe(0);
    for (const lead of [10, 1, 0.1]) expect(await grant(lead)).toBeCloseTo(20 * Math.log(50 / lead), 0);
  });

  test('it decides a tie by the seed, and then serves the other', async () => {
    const runs = await Promise.all(
      range(20).map((seed) => changesOf(Arbiter, { a: [0, 2000], b: [0, 5000] }, { seed })),
    );
    expect(runs.filter((run) => run === '1@2200 0@5100').length).toBeGreaterThan(3);
    expect(new Set(runs).size).toBeGreaterThan(4);
  });

  test('it forgets a request that is withdrawn', async () => {
    expect(await changesOf(Arbiter, { a: [100, 2000], b: [500, 1000] })).toBe('');
  });
});

describe('a run', () => {
  test('reports an oscillation that takes no time, with its loop', () => {
    const design = circuit(({ a }) => {
      const [ping, pong] = ['ping', 'pong'].map((name) => Loop(Bool, { init: false }).named(name));
      ping.set(a.and(pong.not()));
      pong.set(ping);
      return pong;
    });
    return expect(changesOf(design, { a: [100] })).rejects.toThrow(
      /does not settle at 100 ps: (ping -> pong -> ping|pong -> ping -> pong) keeps/,
    );
  });

  test('reports a wait for a design that has come to rest', () =>
    expect(
      simulate(
        circuit(({ a }) => delay(a, '1ns')),
        {},
        (dut, sim) => sim.edge(dut.y),
      ),
    ).rejects.toThrow(
      "Deadlock: the testbench was waiting for a rising edge of 'y', but the design has come to rest.",
    ));

  test('fails at an assertion that has no clock', () => {
    const design = circuit(({ a }) => {
      const late = delay(a, '1ns');
      assertAlways(late.not(), 'it is ', late);
      return late;
    });
    return expect(changesOf(design, { a: [500] })).rejects.toThrow('Assertion failed at 1.5 ns: it is 1');
  });

  test('on the cycle engine takes delays for wires, and refuses loops and what needs time', async () => {
    await simulate(
      circuit(({ a }) => delay(a, '1ns')),
      { engine: 'cycle' },
      (dut, sim) => {
        dut.a.set(true);
        expect(dut.y.get()).toBe(true);
        expect(() => sim.force(dut.y, false)).toThrow("Pass the option engine: 'timed'.");
      },
    );
    const ring = circuit(({ a }) => ringOscillator(a, { delay: '1ns' }));
    await expect(simulate(ring, { engine: 'cycle' }, () => undefined)).rejects.toThrow('only the timed engine can run');
    const paused = circuit(({ a }) => {
      const clock = instance(PausibleClock());
      clock.reset.set(a);
      clock.pause[0].request.set(false);
      return clock.pause[0].grant;
    });
    await expect(simulate(paused, { engine: 'cycle' }, () => undefined)).rejects.toThrow(
      /engine\.test\.ts:\d+:\d+: error: 'clock/,
    );
  });

  test('writes unknown levels and exact times to a waveform', async () => {
    const folder = makeFolder();
    const vcd = join(folder, 'run.vcd');
    await changesOf(
      circuit(({ a, b }) => cElement([a, b.not()], { delay: '10.5ps' })),
      { a: [100] },
      { vcd },
    );
    const text = readFileSync(vcd, 'utf8');
    rmSync(folder, { recursive: true });
    const code = /\$var wire 1 (\S+) y /.exec(text)[1];
    expect(text.split('\n').filter((line) => line.startsWith('#') || line.slice(1) === code)).toEqual([
      '#0',
      `x${code}`,
      '#100000',
      '#110500',
      `1${code}`,
      '#10000000',
    ]);
  });
});

describe('an island on a clock of its own', () => {
  const Summer = Module('Summer', { push: Flipped(Stream(UInt(8))), pop: Stream(UInt(8)) }, ({ push, pop }) => {
    const [sum, full] = [Reg(UInt(8), { reset: 0 }), Reg(Bool, { reset: false })];
    push.ready.set(full.not());
    pop.valid.set(full);
    pop.data.set(sum);
    when(full, () => full.set(pop.ready.not())).elseWhen(push.valid, () => {
      sum.set(sum.add(push.data));
      full.set(true);
    });
  });
  const islandOf = (isDeclared) =>
    Module('Island', { reset: IN, push: Async(Flipped(Stream(UInt(8)))), pop: Async(Stream(UInt(8))) }, (io) => {
      declareReset(io.reset, { hold: '2ns' });
      const clock = ringOscillator(
        gate([io.reset], ([reset]) => reset.not(), { delay: '20ps' }),
        { delay: '100ps' },
      );
      const local = clockedBy(clock, { resetWhen: io.reset });
      if (isDeclared) declareSynchronous(local, io.push, io.pop);
      const { push, pop } = withDomain(local, () => instance(Summer));
      for (const [from, to] of [
        [io.push, push],
        [pop, io.pop],
      ]) {
        to.valid.set(from.valid);
        to.data.set(from.data);
        from.ready.set(to.ready);
      }
    });

  test('is reset first, and streams wait for its edges', () =>
    simulate(islandOf(true), {}, async (dut, sim) => {
      expect(sim.now).toBe(2_000_000n);
      const [, sums] = await Promise.all([send(dut.push, [1, 2, 3]), receive(dut.pop, 3)]);
      expect([sums, sim.cycles(dut.pop), sim.now]).toEqual([[1, 3, 6], 6, 2_320_000n + 5n * 600_000n]);
    }));

  test('has ports that are no crossing once they are declared synchronous', () => {
    const unsynchronized = (design) => checkCrossings(design).findings.filter(({ rule }) => rule === 'unsynchronized');
    expect(unsynchronized(islandOf(true))).toEqual([]);
    expect(unsynchronized(islandOf(false))).not.toEqual([]);
  });

  test('vouches for the pins of a parent if it declares its ports synchronous, and not if it expects that', () => {
    const ports = { clock: IN, in: IN, out: Async(Output(Bool)) };
    const countsWith = (claim) => {
      const Block = Module('Block', ports, (io) => {
        const local = clockedBy(io.clock);
        claim(local, io.in);
        const taken = Reg(Bool, { domain: local });
        taken.set(io.in);
        io.out.set(taken);
      });
      const Parent = Module('Parent', ports, (io) => {
        const block = instance(Block);
        block.clock.set(io.clock);
        block.in.set(io.in);
        io.out.set(block.out);
      });
      return [Block, Parent].map((design) => checkCrossings(design).findings.length);
    };
    expect(countsWith(declareSynchronous)).toEqual([0, 0]);
    expect(countsWith(expectSynchronous)).toEqual([0, 1]);
  });
});
