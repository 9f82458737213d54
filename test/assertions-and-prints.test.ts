import { assert, assume, Bool, cover, hex, Input, instance, Module, print, SInt, when } from 'plesio';
import { simulate, SimulationError } from 'plesio/sim';
import { describe, expect, test } from 'vitest';
import { CLOCK, benchAround } from './support/designs.js';
import { lacks, runIcarus } from './support/tools.js';

describe('assertions and prints', () => {
  const Watched = Module('Watched', { a: Input(SInt(8)), talk: Input(Bool) }, (io) => {
    assume(io.a.ge(-100), 'a is too low');
    when(io.talk, () => {
      print`a is ${io.a}, 100% "${hex(io.a)}" \`é\``;
      assert(io.a.ne(13), 'unlucky ', io.a);
    });
    cover(io.a.eq(5), 'five');
  });
  const Outer = Module('Outer', { a: Input(SInt(8)), talk: Input(Bool) }, (io) => {
    const watched = instance(Watched);
    watched.a.set(io.a);
    watched.talk.set(io.talk);
  });

  test('act under their conditions, and not during reset', async () => {
    const printed = [];
    await simulate(Outer, { ...CLOCK, print: (line) => printed.push(line) }, async (dut, sim) => {
      dut.a.set(13);
      await sim.tick();
      dut.talk.set(true);
      await sim.reset(3);
      for (const value of [-2, 5, 5]) {
        dut.a.set(value);
        await sim.tick();
      }
      expect(sim.coverage()).toEqual([{ label: 'five', instance: 'watched', count: 2 }]);
    });
    expect(printed).toEqual(['a is -2, 100% "fe" `é`', 'a is 5, 100% "05" `é`', 'a is 5, 100% "05" `é`']);
  });

  test.each([
    [13, /assertions-and-prints.test.ts:\d+:\d+: error: Assertion failed at 50 ns in watched: unlucky 13/],
    [-101, /Assumption failed at 50 ns in watched: a is too low/],
  ])('end the run at once: %i', async (value, message) => {
    const run = simulate(Outer, { ...CLOCK, print: () => undefined }, async (dut, sim) => {
      dut.a.set(value);
      dut.talk.set(true);
      await sim.tick(1000);
    });
    await expect(run).rejects.toThrow(message);
    await expect(run).rejects.toBeInstanceOf(SimulationError);
  });

  test.skipIf(lacks('iverilog'))('are exported, and text stays text', () => {
    const steps = 'talk = 1; a = 13; rst = 1; tick; rst = 0; a = -2; tick; a = 13; tick; $display("went on");';
    expect(runIcarus(Outer, benchAround(Outer, steps))).toEqual([
      'a is -2, 100% "fe" `é`',
      'a is 13, 100% "0d" `é`',
      'Assertion failed in testbench.dut.watched: unlucky 13',
    ]);
  });
});
