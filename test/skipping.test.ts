import { Bool, Input, instance, Memory, Module, Output, range, Reg, UInt, when } from 'plesio';
import { simulate } from 'plesio/sim';
import { expect, test, vi } from 'vitest';
import { domains } from '../bench/designs/domains.js';
import { mac } from '../bench/designs/mac.js';
import { mesh } from '../bench/designs/mesh.js';
import { runPlesio } from '../bench/peers/plesio.js';
import { compileSkipping } from '../packages/sim/src/skipping/skipping-module.js';
import { CLOCK } from './support/designs.js';

vi.mock('../packages/sim/src/skipping/skipping-module.js', { spy: true });

test.each([
  [mesh, 300_000, 1],
  [mac, 1_000_000, 0],
  [domains, 100_000, 0],
])(
  'a long run skips idle parts only where most are idle, and its result is right: %#',
  async (benchmark, cycles, compiled) => {
    compileSkipping.mockClear();
    benchmark.check((await runPlesio(benchmark, cycles)).outputs, cycles);
    expect(compileSkipping).toHaveBeenCalledTimes(compiled);
  },
);

test('inputs, resets and memories that the testbench changes wake what reads them', async () => {
  const Word = UInt(32);
  const Stage = Module('Stage', { a: Input(Word), run: Input(Bool), y: Output(Word) }, (io) => {
    const held = Reg(Word, { reset: 1 });
    when(io.run, () => held.set(io.a.xor(Memory(Word, 1, { init: [] }).named('key').read(0)).add(1)));
    io.y.set(held);
  });
  const design = Module('Row', { a: Input(Word), run: Input(Bool), y: Output(Word) }, (io) => {
    const last = range(20).reduce((word, index) => {
      const stage = instance(Stage, { name: `stage${index}` });
      stage.a.set(word);
      stage.run.set(io.run);
      return stage.y;
    }, io.a);
    io.y.set(last);
  });

  await simulate(design, { ...CLOCK, skipIdle: true }, async (dut, sim) => {
    const after = async (change) => {
      await change();
      await sim.tick(50);
      return dut.y.get();
    };
    expect(await after(() => dut.run.set(true))).toBe(20);
    expect(await after(() => dut.a.set(100))).toBe(120);
    expect(await after(() => sim.memory('stage0.key').write(0, 1))).toBe(121);
    expect(await after(() => sim.reset(1))).toBe(121);
  });
});
