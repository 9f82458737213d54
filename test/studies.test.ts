import * as library from 'plesio/lib';
import { expect, test } from 'vitest';
import { benchesOf } from '../studies/crossings/benches.js';
import { BINARY_POINTERS, FAULTS } from '../studies/crossings/faults.js';
import { editedFiles, withMutant } from '../studies/crossings/mutant.js';

// The studies take minutes. This keeps what they stand on from falling behind the library.

test.each(Object.entries(benchesOf(library)))('the bench of %s passes', async (_, bench) => {
  expect(await bench.run(20)).toMatchObject({ runs: 20, failure: undefined });
});

test('every fault finds its place in the source', () => {
  expect(FAULTS.filter((fault) => editedFiles(fault).size > 0)).toHaveLength(FAULTS.length);
});

test('a FIFO with binary pointers passes without metastability, and fails with it', () =>
  withMutant(BINARY_POINTERS, async (mutant) => {
    const bench = benchesOf(mutant)[BINARY_POINTERS.bench];
    expect((await bench.run(100, { metastability: false })).failure).toBeUndefined();
    expect((await bench.run(100)).failure).toMatch(/level is too/);
  }));
