import { DesignError, elaborate, range } from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import * as library from 'plesio/lib';
import { synthesize, toConstraints } from 'plesio/toolchain';
import { toVerilog } from 'plesio/verilog';
import { describe, expect, test } from 'vitest';
import { isModule } from '@plesio/hdl-core/internal';
import { CATALOGUE, FAMILIES } from '@plesio/stdlib-cdc/internal';
import { tracesUnderRandomStimulus } from './support/agreement.js';
import { loadedConstraints } from './support/constraints.js';
import { sideBySide } from './support/side-by-side.js';
import { lacks, lint } from './support/tools.js';
import { problemsInYosys } from './support/yosys-check.js';

// Whatever joins the library is held to all of this, without being named here.

const isGenerator = ([name, value]) => /^[A-Z]\d*[a-z]/.test(name) && typeof value === 'function' && makesModule(value);

function makesModule(generator) {
  try {
    return isModule(generator());
  } catch {
    // A type such as a bus needs options, and so would a block that cannot be built as `lib:Name`.
    return true;
  }
}

test('the catalogue lists every block that the library exports', () => {
  const exported = Object.entries(library).filter(isGenerator);
  expect(Object.fromEntries(CATALOGUE.map(({ name, generator }) => [name, generator]))).toEqual(
    Object.fromEntries(exported),
  );
  expect(CATALOGUE).toHaveLength(exported.length);
});

// Side by side in one design, since most of the time for a small one goes into loading Yosys's libraries.
describe.each(Object.entries(FAMILIES))('the family %s', (_, blocks) => {
  const design = () => sideBySide(blocks.map(({ generator }) => generator()));

  test("passes Yosys's check", async () => expect(await problemsInYosys(design())).toEqual([]));

  test.runIf(process.env.PLESIO_LONG)('synthesises', async () => {
    const { cells } = await synthesize(design());
    const isKnown = (type) => /^(SB_.*|\$_TBUF_|Mutex|Crystal|DelayCell|TunableDelayCell\d+)$/.test(type);
    expect(Object.keys(cells).filter((type) => !isKnown(type))).toEqual([]);
  });
});

describe.each(CATALOGUE)('$name', ({ name, generator, options, brisk }) => {
  const design = generator();

  test('has the name and the options that are listed', () => {
    expect(design.name).toBe(name);
    let hint;
    try {
      generator({ noSuchOption: 1 });
    } catch (error) {
      expect(error).toBeInstanceOf(DesignError);
      hint = error.diagnostics[0].hint;
    }
    const accepted = /^Its options are (.*)\.$/.exec(hint)[1].split(', ').filter(Boolean);
    expect(accepted.sort()).toEqual(options.map((option) => option.name).sort());
  });

  test('has no finding', () => {
    expect([...elaborate(design).warnings, ...checkCrossings(design).findings]).toEqual([]);
    expect(checkCrossings(design).waived).toEqual([]);
  });

  test.skipIf(lacks('verilator'))('lints', () => expect(lint(design)).toBe(''));

  test.runIf(process.env.PLESIO_ALL_CONSTRAINTS)('has constraints that match its netlist', async () => {
    const { files: own, stubs } = toVerilog(design);
    const files = Object.fromEntries([...stubs, ...own].map((file) => [file.name, file.text]));
    expect((await loadedConstraints(toConstraints(design), files, name)).unmatched).toEqual([]);
  });

  test.skipIf(lacks('iverilog'))('runs in Icarus as it does here', async () => {
    const { ours, theirs } = await tracesUnderRandomStimulus(brisk ? generator(brisk) : design, 1);
    // Icarus shows x for state that has no power-up value, and z for a pin that floats.
    const masked = ours.map((line, step) =>
      Array.from(line, (bit, at) => (/[xz]/.test(theirs[step][at]) ? theirs[step][at] : bit)).join(''),
    );
    expect(masked).toEqual(theirs);
    const moving = range(theirs[0].length).filter((at) =>
      ['0', '1'].every((bit) => theirs.some((line) => line[at] === bit)),
    );
    expect(moving.length).toBeGreaterThan(0);
  });
});
