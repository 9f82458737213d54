import { equal } from 'node:assert/strict';
import { Input, instance, Module, Output, range, Reg, RegNext, SInt, UInt } from 'plesio';
import type { Benchmark } from '../benchmark.js';

// A systolic array: operands move right and down, and each cell adds up the products of those that meet in it.

const SIZE = 8;
const Sample = SInt(16);
const Total = SInt(40);

const Cell = Module(
  'Cell',
  { left: Input(Sample), top: Input(Sample), right: Output(Sample), bottom: Output(Sample), total: Output(Total) },
  (io) => {
    const total = Reg(Total, { reset: 0 });
    total.set(total.add(io.left.mul(io.top).resize(40)));
    io.right.set(RegNext(io.left, { reset: 0 }));
    io.bottom.set(RegNext(io.top, { reset: 0 }));
    io.total.set(total);
  },
);

/** Each row and column is fed a ramp of its own slope. */
const slopeOf = (line: number): number => 1237 + 914 * line;

function ramp(line: number): SInt<16> {
  const sample = Reg(Sample, { reset: 0 });
  sample.set(sample.add(slopeOf(line)));
  return sample;
}

const design = Module('MacArray', { corner: Output(UInt(40)), sum: Output(UInt(40)) }, (io) => {
  const columns = range(SIZE).map((column) => ramp(SIZE + column));
  const totals = range(SIZE).flatMap((row) => {
    let left = ramp(row);
    return range(SIZE).map((column) => {
      const cell = instance(Cell);
      cell.left.set(left);
      cell.top.set(columns[column]);
      [left, columns[column]] = [cell.right, cell.bottom];
      return cell.total.asUInt();
    });
  });
  io.corner.set(totals[totals.length - 1]);
  io.sum.set(RegNext(totals.reduce((a, b) => a.xor(b))));
});

export const mac: Benchmark = {
  name: 'mac',
  design,
  periods: [10_000],
  cycles: 2_000_000,
  slowCycles: 2000,
  check({ corner }, cycles) {
    const sampleOf = (line: number, time: number): number => (Math.imul(slopeOf(line), time) << 16) >> 16;
    let total = 0;
    for (let time = 0; time < cycles - (SIZE - 1); time++)
      total = (total + sampleOf(SIZE - 1, time) * sampleOf(2 * SIZE - 1, time)) % 2 ** 40;
    equal(corner, BigInt.asUintN(40, BigInt(total)));
  },
};

export default mac.design;
