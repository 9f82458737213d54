import { equal, ok } from 'node:assert/strict';
import { Computer } from '../../examples/rv32i.js';
import { expectedSort, sortProgram } from '../../examples/rv32i/sort.js';
import type { Benchmark } from '../benchmark.js';

export const rv32i: Benchmark = {
  name: 'rv32i',
  design: Computer({ program: sortProgram(1_000_000) }),
  periods: [10_000],
  cycles: 10_000_000,
  slowCycles: 60_000,
  check({ result, results, halted }) {
    ok(results > 0n && halted === 0n);
    equal(Number(result), expectedSort(Number(results)).checksum);
  },
};

export default rv32i.design;
