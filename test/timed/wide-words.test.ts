import { Async, Bool, concat, delay, elaborate, Input, instance, Module, Output, range, UInt } from 'plesio';
import { simulate } from 'plesio/sim';
import { expect, test } from 'vitest';
import { partNamed } from '../../packages/sim/src/timed/paths.js';
import { timedProgramOf } from '../../packages/sim/src/timed/program.js';

const WIDTH = 80;
const IN = Async(Input(Bool));

/** Bit n of `word` follows `in` after n + 1 ps. */
const Fan = Module('Fan', { in: IN, word: Async(Output(UInt(WIDTH))) }, (io) =>
  io.word.set(concat(range(WIDTH).map((bit) => delay(io.in, `${WIDTH - bit}ps`)))),
);

const Top = Module('Top', { in: IN, late: Async(Output(Bool)), pair: Async(Output(UInt(2))) }, (io) => {
  const fan = instance(Fan);
  fan.in.set(io.in);
  io.late.set(delay(fan.word.bit(70), '100ps'));
  io.pair.set(fan.word.slice(41, 40));
});

test('one bit of a word depends on its own source alone, for a watcher and for a gate', () => {
  const program = timedProgramOf(elaborate(Top));
  expect(program.coneOf([partNamed(program, 'fan.word[70]')]).sources).toHaveLength(1);
  expect(new Set(program.gates.map(({ cone }) => cone.sources.length))).toEqual(new Set([1]));
});

test('it has the right value, also under a fault on the word that it passes through', () =>
  simulate(Top, {}, async (dut, sim) => {
    const changes = [];
    for (const path of ['fan.word[70]', 'late', 'pair'])
      sim.watch(path, (levels, time) => changes.push(`${path}=${levels}@${time / 1000n}`));
    dut.in.set(true);
    await sim.wait('200ps');
    sim.force('fan.word[70]', false);
    await sim.wait('200ps');
    sim.release('fan.word[70]');
    await sim.wait('200ps');
    expect(changes.join(' ')).toBe(
      'pair=01@41 pair=11@42 fan.word[70]=1@71 late=1@171 fan.word[70]=0@200 late=0@300 fan.word[70]=1@400 late=1@500',
    );
  }));
