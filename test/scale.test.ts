import { elaborate, Input, Memory, Module, Output, range, Reg, switchOn, UInt, Vec, when } from 'plesio';
import { simulate } from 'plesio/sim';
import { checkCrossings } from 'plesio/analysis';
import { expect, test } from 'vitest';
import { runYosys } from '../packages/toolchain/src/yosys.js';
import { benchAround, CLOCK, verilogOf } from './support/designs.js';
import { lacks, runIcarus } from './support/tools.js';

const Word = UInt(32);
const PORTS = { a: Input(Word), y: Output(Word) };

/** The output one cycle after each input. */
const outputsOf = (design, inputs) =>
  simulate(design, CLOCK, async (dut, sim) => {
    const outputs = [];
    for (const input of inputs) {
      dut.a.set(input);
      await sim.tick();
      outputs.push(dut.y.get());
    }
    return outputs;
  });

const deepestNesting = (text) => Math.max(...text.split(';').map((statement) => statement.split(/[(?{]/).length));

test('a chain of 100,000 operators builds, checks, simulates and exports', async () => {
  const design = Module('Chain', PORTS, (io) =>
    io.y.set(range(50_000).reduce((sum, step) => sum.add(step + 1).xor(io.a), io.a)),
  );
  expect(await outputsOf(design, [12345])).toEqual([
    range(50_000).reduce((sum, step) => ((sum + step + 1) ^ 12345) >>> 0, 12345),
  ]);
  expect(checkCrossings(design).crossings).toEqual([]);
  expect(deepestNesting(verilogOf(design))).toBeLessThan(40);
});

const Conditions = (count, add) =>
  Module('Conditions', PORTS, (io) => {
    const found = Reg(Word, { reset: 0 });
    add(io.a, range(count), (index) => () => found.set(3 * index + 1));
    io.y.set(found);
  });

const STYLES = [
  ['when', (a, indices, set) => indices.forEach((index) => when(a.eq(index), set(index)))],
  [
    'elseWhen',
    (a, [first, ...rest], set) =>
      rest.reduce((chain, index) => chain.elseWhen(a.le(index), set(index)), when(a.eq(first), set(first))),
  ],
  ['case', (a, indices, set) => indices.reduce((chain, index) => chain.case(index, set(index)), switchOn(a))],
];

test.each(STYLES)('so do 16,384 conditional assignments to one register, by %s', async (_, add) => {
  const design = Conditions(16_384, add);
  expect(await outputsOf(design, [0, 9000, 20_000, 16_383])).toEqual([1, 27_001, 27_001, 49_150]);
  if (!lacks('iverilog'))
    expect(runIcarus(design, benchAround(design, 'a = 9000; tick; a = 20000; tick; $display("%0d", y);'))).toEqual([
      '27001',
    ]);
});

test.each(STYLES)("3,000 of them, by %s, do not overflow Yosys's stack", async (_, add) => {
  const { log } = await runYosys(['read_verilog Conditions.v'], { 'Conditions.v': verilogOf(Conditions(3000, add)) });
  expect(log).not.toMatch(/recursion|Warning/);
});

test('shared logic stays linear', async () => {
  const design = Module('Doubling', PORTS, (io) => io.y.set(range(64).reduce((sum) => sum.add(sum).xor(1), io.a)));
  expect(elaborate(design).modules[0].cells.length).toBeLessThan(140);
  expect(verilogOf(design).length).toBeLessThan(10_000);
  expect(await outputsOf(design, [5])).toEqual([2 ** 32 - 1]);
});

test.runIf(process.env.PLESIO_LONG)('a ROM of a million words loads', async () => {
  const init = Uint32Array.from(range(2 ** 20), (index) => Math.imul(index, 2654435761));
  const design = Module('Rom', PORTS, (io) => io.y.set(Memory(Word, init.length, { init }).readSync(io.a)));
  expect(await outputsOf(design, [1, 2 ** 20 - 1, 2 ** 20])).toEqual([init[1], init.at(-1), 0]);
  expect(verilogOf(design)).toContain(`[1048575] = 32'h${init.at(-1).toString(16)};`);
});

test.runIf(process.env.PLESIO_LONG)(
  'more registers than one WebAssembly function has locals swap their values',
  async () => {
    const count = 60_000;
    const design = Module('Mirror', PORTS, (io) => {
      const cells = Reg(Vec(Word, count), { init: range(count) });
      cells.forEach((cell, index) => cell.set(cells[count - 1 - index].add(1)));
      io.y.set(cells.at(io.a));
    });
    // Four edges pass in reset, and each edge mirrors the row.
    expect(await outputsOf(design, [0, 0, 12_345])).toEqual([count - 1 + 5, 6, count - 1 - 12_345 + 7]);
  },
);

test('the widest value works', async () => {
  const design = Module('Widest', PORTS, (io) => io.y.set(io.a.resize(65_536).shl(io.a).sub(1).sliceAt(65_504, 32)));
  expect(await outputsOf(design, [65_504, 70_000])).toEqual([65_503, 2 ** 32 - 1]);
});
