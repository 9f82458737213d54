import {
  Async,
  Bool,
  cElement,
  delay,
  gate,
  Input,
  instance,
  Module,
  Output,
  range,
  Reg,
  ringOscillator,
  UInt,
} from '@plesio/hdl-core';
import { simulate } from '@plesio/sim';
import { describe, expect, test } from 'vitest';
import {
  injectFault,
  monitorDeadlock,
  monitorGlitches,
  monitorHandshake,
  monitorPulses,
  monitorSkew,
} from './index.js';

const [IN, OUT] = [Async(Input(Bool)), Async(Output(Bool))];
const Receiver = Module('Receiver', { in: IN, out: OUT }, (io) => io.out.set(delay(io.in, '10ps')));
const Fork = Module('Fork', { a: IN, other: IN, x: OUT, y: OUT }, (io) => {
  const stem = gate([io.a], ([a]) => a, { delay: '10ps' });
  for (const name of ['x', 'y']) {
    const receiver = instance(Receiver, { name: `to_${name}` });
    receiver.in.set(stem);
    io[name].set(receiver.out);
  }
});

/** The changes of both branches in picoseconds, with `a` high from 1 ns to 2 ns and `other` from 1.5 ns on. */
const faulty = (path, fault, seed = 1) =>
  simulate(Fork, { seed }, async (dut, sim) => {
    const seen = [dut.x, dut.y].map((port) => {
      const changes = [];
      sim.watch(port, (level, time) => changes.push(`${level}@${Number(time) / 1000}`));
      return changes;
    });
    injectFault(sim, path, fault);
    sim.after('1ns', () => dut.a.set(true));
    sim.after('2ns', () => dut.a.set(false));
    sim.after('1.5ns', () => dut.other.set(true));
    await sim.wait('3ns');
    return seen.map((changes) => changes.join(' '));
  });
const SOUND = '1@1020 0@2020';

describe('a fault', () => {
  test('on a net reaches all its readers', async () => {
    expect(await faulty('stem', { kind: 'stuck', value: true, at: '500ps' })).toEqual(['1@510', '1@510']);
  });

  test.each([
    [{ kind: 'stuck', value: false }, ''],
    [{ kind: 'stuck', value: 'z', at: '100ps', for: '100ps' }, 'x@110 0@210 1@1020 0@2020'],
    [{ kind: 'flipped', at: '500ps', for: '1ns' }, '1@510 0@1020 1@1510 0@2020'],
    [{ kind: 'glitching', width: '20ps', every: '1200ps' }, '1@1020 0@1210 1@1230 0@2020 1@2430 0@2450'],
    [{ kind: 'arbitrary', every: '400ps', for: '900ps' }, '1@10 0@410 1@810 0@910 1@1020 0@2020'],
    [{ kind: 'reacting', to: 'other', after: '30ps', inverted: true }, '1@10 0@1540'],
  ])('%j on a branch reaches that alone', async (fault, changes) => {
    expect(await faulty('to_x.in', fault)).toEqual([changes, SOUND]);
  });

  test('draws its times by the seed', async () => {
    const runs = await Promise.all(
      [1, 1, 2].map((seed) => faulty('to_x.in', { kind: 'arbitrary', every: ['20ps', '300ps'] }, seed)),
    );
    expect([runs[0][0] === runs[1][0], runs[0][0] === runs[2][0]]).toEqual([true, false]);
  });

  test('is refused for a path or a field that there is not', async () => {
    await expect(faulty('to_z.in', { kind: 'flipped' })).rejects.toThrow(/no signal 'to_z.in'. It has .*to_x.in/);
    await expect(faulty('stem', { kind: 'flipped', value: 1 })).rejects.toThrow("no option 'value'");
  });
});

describe('state', () => {
  const Node = Module('Node', { a: IN, word: Output(UInt(40)), held: OUT }, (io) => {
    const kept = Reg(UInt(40), { reset: 0 });
    const join = cElement([io.a, io.a.not()], { delay: '10ps', init: false });
    io.word.set(kept);
    io.held.set(join);
  });
  const Pair = Module('Pair', { words: Output(UInt(80)) }, (io) => {
    const [first, second] = ['first', 'second'].map((name) => instance(Node, { name }));
    for (const node of [first, second]) node.a.set(false);
    io.words.set(second.word.concat(first.word));
  });

  test('is upset bit by bit, and stays so', () =>
    simulate(Pair, { clock: '1GHz' }, async (_, sim) => {
      for (const path of ['first.kept[35]', 'first.kept[1]', 'second.join']) sim.upset(path);
      await sim.tick(3);
      expect(['first.word', 'first.held', 'second.held'].map((path) => sim.peek(path))).toEqual([
        2n ** 35n + 2n,
        0n,
        1n,
      ]);
      expect([sim.transitions('first'), sim.transitions('second'), sim.transitions()]).toEqual([2, 1, 3]);
    }));

  test('is scrambled in one instance only', async () => {
    const scrambled = (seed) =>
      simulate(Pair, { clock: '1GHz', seed }, async (_, sim) => {
        sim.scramble('second');
        await sim.tick();
        expect([sim.peek('first.word'), sim.peek('first.held')]).toEqual([0n, 0n]);
        return [sim.peek('second.word') >> 32n, sim.peek('second.held')];
      });
    const runs = await Promise.all(range(12).map(scrambled));
    expect([new Set(runs.map(([high]) => high)).size > 8, new Set(runs.map(([, held]) => held)).size]).toEqual([
      true,
      2,
    ]);
  });
});

describe('monitors', () => {
  const Clocks = Module('Clocks', { run: IN, x: OUT, y: OUT, z: OUT }, (io) => {
    const ring = ringOscillator(io.run, { stages: 1, delay: { rise: '300ps', fall: '200ps' } });
    io.x.set(ring);
    io.y.set(delay(ring, '70ps'));
    io.z.set(delay(ring, '1200ps'));
  });
  const watched = (start) =>
    simulate(Clocks, {}, async (dut, sim) => {
      const monitor = start(dut, sim);
      dut.run.set(true);
      await sim.wait('10ns');
      return monitor;
    });

  test('measure periods and pulses, and hold them to limits', async () => {
    const both = (time) => ({ min: time, max: time });
    expect(await watched((dut, sim) => monitorPulses(sim, dut.x, { period: both('500ps') }))).toEqual({
      period: both(500_000),
      high: both(200_000),
      low: both(300_000),
      rises: 20,
      meanPeriod: 500_000,
    });
    await expect(watched((dut, sim) => monitorPulses(sim, dut.x, { high: { min: '201ps' } }))).rejects.toThrow(
      "'x' had a high phase of 200 ps, and needs at least 201 ps.",
    );
    await expect(watched((dut, sim) => monitorPulses(sim, dut.x, { period: { max: '499ps' } }))).rejects.toThrow(
      'a period of 500 ps, and may have at most 499 ps.',
    );
  });

  test('find glitches', async () => {
    const { glitches } = await watched((dut, sim) => {
      injectFault(sim, dut.y, { kind: 'flipped', at: '650ps', for: '5ps' });
      return monitorGlitches(sim, dut.y, '50ps');
    });
    expect(glitches).toEqual([{ time: 650_000n, width: 5000n, levels: '1' }]);
  });

  test('measure skew by the number of a tick', async () => {
    expect(await watched((dut, sim) => monitorSkew(sim, [dut.x, dut.x]))).toMatchObject({ skew: 0, lead: 0 });
    expect(await watched((dut, sim) => monitorSkew(sim, [dut.y, dut.x]))).toMatchObject({ skew: 70_000, lead: 1 });
    expect(await watched((dut, sim) => monitorSkew(sim, [dut.x, dut.y, dut.z]))).toEqual({
      skew: 1_200_000,
      latest: 1_200_000,
      lead: 3,
      ticks: [20, 20, 18],
    });
    await expect(watched((dut, sim) => monitorSkew(sim, [dut.x, dut.y], { max: '69ps' }))).rejects.toThrow(
      "Tick 1 of 'y' came 70 ps after that of 'x'",
    );
  });

  test('find a part that has stopped while others run', async () => {
    await watched((dut, sim) => monitorDeadlock(sim, [dut.z], '2ns'));
    const stopped = watched((dut, sim) => {
      injectFault(sim, dut.z, { kind: 'stuck', value: false, at: '3ns' });
      monitorDeadlock(sim, [dut.z], '2ns');
    });
    await expect(stopped).rejects.toThrow("Deadlock: nothing has changed for 2 ns. 'z' is 0.");
  });

  const Wires = Module('Wires', { r: IN, a: IN, d: IN }, () => undefined);
  /** Each letter toggles its wire, 100 ps after the one before. */
  const handshake = (letters, phases, setup = '100ps') =>
    simulate(Wires, { engine: 'timed' }, async (dut, sim) => {
      const monitor = monitorHandshake(sim, { request: dut.r, acknowledge: dut.a, data: dut.d, phases, setup });
      for (const letter of letters) {
        dut[letter].set(!dut[letter].get());
        await sim.wait('100ps');
      }
      return monitor;
    });

  test('follow a handshake', async () => {
    expect(await handshake('draradrara', 4)).toEqual({ transfers: 2, words: [1n, 0n] });
    expect(await handshake('drardara', 4)).toEqual({ transfers: 2, words: [1n, 0n] });
    expect(await handshake('draradrara', 2)).toEqual({ transfers: 4, words: [1n, 1n, 0n, 0n] });
  });

  test.each([
    ['rr', "'r' changed again before 'a' had answered"],
    ['raa', "'a' changed with no request on 'r'"],
    ['rd', "'d' changed before its request was acknowledged"],
    ['dr', "'d' changed 100 ps before its request, and needs 101 ps"],
  ])('refuse the handshake %s', (letters, message) => expect(handshake(letters, 4, '101ps')).rejects.toThrow(message));
});
