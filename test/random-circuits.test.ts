import { rmSync } from 'node:fs';
import fc from 'fast-check';
import { elaborate } from 'plesio';
import { importVerilog } from 'plesio/toolchain';
import { writeVerilog } from 'plesio/verilog';
import { describe, expect, onTestFinished, test } from 'vitest';
import { circuitOf } from './random-circuits/circuit.js';
import { recipe } from './random-circuits/recipe.js';
import { engineTrace, icarusTrace, referenceTrace, stimulusOf } from './random-circuits/traces.js';
import { lacks, lint, makeFolder } from './support/tools.js';
import { problemsInYosys } from './support/yosys-check.js';

const numRuns = Number(process.env.PLESIO_CIRCUITS ?? 100);
const seed = Number(process.env.PLESIO_SEED ?? 1);
const timeout = 120_000 + 3000 * numRuns;

describe(`${numRuns} random circuits`, { timeout }, () => {
  test('hold every kind of cell, every operator, and widths from 1 to 200', () => {
    const cells = fc
      .sample(recipe, { seed, numRuns: 60 })
      .flatMap((each) => elaborate(circuitOf(each)).modules.flatMap((module) => module.cells));
    const kinds =
      'binary bus case check concat const extend input instance latch memory mux output read register slice unary wire';
    const operators =
      'add and andReduce div eq lt mul not or orReduce rem shl shr signedDiv signedLt signedRem signedShr sub xor xorReduce';
    expect([...new Set(cells.map((cell) => cell.kind))].sort().join(' ')).toBe(kinds);
    expect([...new Set(cells.flatMap((cell) => ('operator' in cell ? [cell.operator] : [])))].sort().join(' ')).toBe(
      operators,
    );
    expect(cells.map((cell) => cell.width)).toEqual(expect.arrayContaining([1, 32, 33, 64, 65, 128, 200]));
  });

  const withIcarus = !lacks('iverilog');
  test(`give one trace in the reference, both engines${withIcarus ? ' and Icarus' : ''}`, () =>
    fc.assert(
      fc.asyncProperty(recipe, async (each) => {
        const [design, stimulus] = [circuitOf(each), stimulusOf(each)];
        const expected = referenceTrace(design, each, stimulus);
        expect(await engineTrace(design, each, stimulus), 'the engine').toEqual(expected);
        expect(
          await engineTrace(design, each, stimulus, { skipIdle: true }),
          'the engine, skipping idle parts',
        ).toEqual(expected);
        expect(
          await engineTrace(circuitOf(each, 'down'), each, stimulus, { engine: 'timed' }),
          'the timed engine',
        ).toEqual(expected);
        if (withIcarus) expect(icarusTrace(design, each, stimulus), 'Icarus').toEqual(expected);
      }),
      { seed, numRuns },
    ));

  test('give the same trace when they are exported and imported again', () =>
    fc.assert(
      fc.asyncProperty(recipe, async (each) => {
        const [design, stimulus] = [circuitOf(each), stimulusOf(each)];
        const folder = makeFolder();
        onTestFinished(() => rmSync(folder, { recursive: true }));
        // A copy of the ports is enough to declare the import's, and prints are not part of what is synthesised.
        const imported = await importVerilog(writeVerilog(design, folder), { top: 'Random', ports: design.ports });
        expect((await engineTrace(imported, each, stimulus)).outputs).toEqual(
          (await engineTrace(design, each, stimulus)).outputs,
        );
      }),
      { seed, numRuns: Math.ceil(numRuns / 4), endOnFailure: true },
    ));

  test.skipIf(lacks('verilator'))("pass Verilator's lint", () => {
    fc.assert(
      fc.property(recipe, (each) => void expect(lint(circuitOf(each))).toBe('')),
      { seed, numRuns: Math.ceil(numRuns / 4) },
    );
  });

  test("pass Yosys's check", () =>
    fc.assert(
      fc.asyncProperty(recipe, async (each) => {
        expect(await problemsInYosys(circuitOf(each))).toEqual([]);
      }),
      { seed, numRuns: Math.ceil(numRuns / 10), endOnFailure: true },
    ));
});
