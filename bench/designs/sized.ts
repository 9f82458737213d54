import { writeFileSync } from 'node:fs';
import { elaborate, Input, Module, mux, Output, Reg, UInt, when } from 'plesio';
import { simulate } from 'plesio/sim';
import { toVerilog } from 'plesio/verilog';

// The growth benchmark runs this file through the command, once for each measurement, so that each has a process of its own.

const Word = UInt(32);
const CELLS_PER_STAGE = 10;

/** One flat module without repeated instances, which is the hardest case for every stage. */
const Sized = (cells: number) =>
  Module('Sized', { a: Input(Word), y: Output(Word) }, (io) => {
    let [near, far] = [io.a, io.a.not()];
    for (let stage = 0; stage < cells / CELLS_PER_STAGE; stage++) {
      const held = Reg(Word, { reset: stage });
      const mixed = near.add(far).xor(held.rotateLeft(1 + (stage % 31)));
      when(near.bit(stage % 32), () => held.set(mux(mixed.lt(far), mixed, near)));
      [near, far] = [held, near];
    }
    io.y.set(near);
  });

const STAGES: Record<string, (design: Module) => unknown> = {
  elaborate,
  compile: (design) => simulate(design, { clock: '100MHz' }, (_, sim) => sim.tick()),
  export: toVerilog,
};

export interface Sample {
  readonly cells: number;
  readonly seconds: number;
  readonly peakBytes: number;
}

let request = { stage: '', size: 0, vcd: '' };

export default ({ stage = '', size = 0, vcd = '' }) => {
  request = { stage, size, vcd };
  return Sized(CELLS_PER_STAGE);
};

export async function testbench(): Promise<void> {
  const { stage, size, vcd } = request;
  const design = Sized(stage === 'run' ? 200 : size);
  if (stage !== 'elaborate') elaborate(design);
  const started = performance.now();
  if (stage !== 'run') await STAGES[stage](design);
  else {
    await simulate(design, { clock: '100MHz', vcd }, async (dut, sim) => {
      for (let cycle = 0; cycle < size; cycle++) {
        dut.a.set(Math.imul(cycle, 2654435761) >>> 0);
        await sim.tick();
      }
    });
  }
  const sample: Sample = {
    seconds: (performance.now() - started) / 1000,
    peakBytes: process.resourceUsage().maxRSS * 1024,
    cells: elaborate(design).modules[0].cells.length,
  };
  writeFileSync('sample.json', JSON.stringify(sample));
}
