import { cpSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { elaborate, range } from 'plesio';
import { simulate } from 'plesio/sim';
import { importVerilog } from 'plesio/toolchain';
import { afterAll, describe, expect, test } from 'vitest';
import { defineImported, topOf, widthOfPort } from '@plesio/hdl-core/internal';
import { PASSES, runFrontEnd } from '../packages/toolchain/src/import/front-end.js';
import { readNetlist } from '../packages/toolchain/src/import/read-netlist.js';
import { benchAround, CLOCK } from './support/designs.js';
import { lacks, makeFolder, runIcarus, runTool } from './support/tools.js';

const folder = makeFolder();
cpSync(join(import.meta.dirname, 'verilog'), folder, { recursive: true });
afterAll(() => rmSync(folder, { recursive: true }));

/** Random inputs for each cycle, with a Verilog testbench and a run of ours that print the outputs after each. */
function trialOf(design, cycles) {
  const top = topOf(elaborate(design));
  const portsOf = (direction) => top.ports.filter((port) => port.direction === direction && port.role === 'data');
  const [inputs, outputs] = [portsOf('input'), portsOf('output')];
  const values = inputs.map((port) => {
    const max = (1n << BigInt(widthOfPort(top, port))) - 1n;
    return fc.oneof(
      { arbitrary: fc.bigInt({ min: 0n, max }), weight: 5 },
      fc.constantFrom(0n, 1n, max, (max + 1n) / 2n),
    );
  });
  const stimulus = fc.sample(fc.noBias(fc.tuple(...values)), { seed: 1, numRuns: cycles });

  const show = outputs.map(({ name }) => `$display("${name} %0h", ${name});`).join(' ');
  const steps = stimulus.map(
    (row) => `${row.map((value, index) => `${inputs[index].name} = 200'd${value};`).join(' ')} tick; #1 ${show}`,
  );
  const run = async (module) => {
    const lines = [];
    await simulate(module, { ...CLOCK, print: (line) => lines.push(line) }, async (dut, sim) => {
      for (const row of stimulus) {
        inputs.forEach((port, index) =>
          dut[port.name].set(port.signed ? BigInt.asIntN(widthOfPort(top, port), row[index]) : row[index]),
        );
        await sim.tick();
        await sim.wait('6ns');
        for (const port of outputs)
          lines.push(`${port.name} ${BigInt.asUintN(widthOfPort(top, port), dut[port.name].getBig()).toString(16)}`);
      }
    });
    return lines;
  };
  return { testbench: benchAround(design, steps.join('\n')), run };
}

function runOriginal(file, testbench) {
  writeFileSync(join(folder, 'testbench.txt'), testbench);
  runTool('iverilog', ['-g2012', '-s', 'testbench', '-o', 'run.vvp', file, 'testbench.txt'], folder);
  return runTool('vvp', ['-n', 'run.vvp'], folder)
    .split('\n')
    .filter((line) => line !== '' && !line.startsWith('WARNING'));
}

const FILES = readdirSync(folder).filter((name) => /\.s?v$/.test(name));
const load = (name) => importVerilog(join(folder, name), { clocks: ['clk'] });

describe.skipIf(lacks('iverilog'))('imported Verilog agrees with Icarus', () => {
  test.each(FILES)('%s, and so does its export', async (name) => {
    const design = await load(name);
    const { testbench, run } = trialOf(design, 300);
    const expected = runOriginal(name, testbench);
    expect(expected.length).toBeGreaterThanOrEqual(300);
    expect(await run(design)).toEqual(expected);
    expect(runIcarus(design, testbench, '2012')).toEqual(expected);
  });

  test.each([1, 2, 3, 4])('random expressions of mixed widths and signs, seed %i', async (seed) => {
    const variables = [
      ['a', 1],
      ['b', 4],
      ['c', 8],
      ['d', 33],
      ['s', 3],
      ['t', 8],
      ['u', 40],
    ];
    const { expression } = fc.letrec((tie) => {
      const inner = tie('expression');
      const leaf = fc.constantFrom(
        ...variables.map(([name]) => name),
        'c[5:2]',
        't[7:0]',
        "3'sd5",
        "6'd37",
        '7',
        '-2',
        "'hf0",
      );
      const combine = (operators) =>
        fc.tuple(inner, fc.constantFrom(...operators.split(' ')), inner).map((parts) => `(${parts.join(' ')})`);
      return {
        expression: fc.oneof(
          { maxDepth: 4, depthSize: 'large' },
          leaf,
          combine('+ - * & | ^ ~^'),
          combine('+ - * < <= > >= == != === !== && ||'),
          fc
            .tuple(inner, fc.constantFrom('<<', '>>', '<<<', '>>>'), fc.constantFrom('b', 's', 'c', '3'))
            .map((parts) => `(${parts.join(' ')})`),
          fc
            .tuple(inner, fc.constantFrom('/', '%'), fc.constantFrom("(b | 4'd2)", "(t | 8'sd2)", '7', '-3'))
            .map((parts) => `(${parts.join(' ')})`),
          fc
            .tuple(fc.constantFrom('c', 't', '2', "(s | 3'sd1)"), fc.constantFrom('b', '3', 'a'))
            .map(([base, exponent]) => `(${base} ** ${exponent})`),
          fc
            .tuple(fc.constantFrom('-', '~', '!', '&', '|', '^', '~&', '~|', '~^', '$signed', '$unsigned'), inner)
            .map(([operator, operand]) => `(${operator}(${operand}))`),
          fc.tuple(inner, inner, inner).map(([condition, high, low]) => `(${condition} ? ${high} : ${low})`),
          fc
            .tuple(fc.constantFrom('a', 'b', 't'), fc.constantFrom('s', 'c'))
            .map(([high, low]) => `{${high}, {2{${low}}}}`),
        ),
      };
    });
    const texts = fc.sample(fc.noBias(expression), { seed, numRuns: 60 });
    const inputs = variables.map(([name, width]) => `input ${name >= 's' ? 'signed ' : ''}[${width - 1}:0] ${name}`);
    const outputs = range(texts.length).map((index) => `output [${[0, 6, 15, 31, 47, 63][index % 6]}:0] y${index}`);
    const name = `random${seed}.v`;
    const body = texts.map((text, index) => `assign y${index} = ${text};`).join('\n');
    writeFileSync(
      join(folder, name),
      `module random (input clk, ${[...inputs, ...outputs].join(', ')});\n${body}\nendmodule\n`,
    );

    const design = await load(name);
    const { testbench, run } = trialOf(design, 40);
    expect(await run(design)).toEqual(runOriginal(name, testbench));
  });
});

test("the cells that Yosys's optimising passes make of them are read too", async () => {
  const types = new Set();
  for (const name of ['storage.v', 'memories.v']) {
    const design = await load(name);
    const { origin, source } = topOf(elaborate(design));
    const passes = [...PASSES, 'setundef -zero', 'opt -full', 'memory -nomap', 'opt -full'];
    const optimised = defineImported(await readNetlist(origin, passes), { ports: design.ports, source });
    const { run } = trialOf(design, 300);
    expect(await run(optimised)).toEqual(await run(design));
    const designs = [await runFrontEnd(origin), await runFrontEnd(origin, { passes })];
    for (const module of designs.flatMap((each) => Object.values(each.design.modules))) {
      for (const { type, parameters } of Object.values(module.cells))
        types.add(parameters.RD_TRANSPARENCY_MASK?.includes('1') ? 'transparent' : type);
    }
  }
  expect([...types]).toEqual(
    expect.arrayContaining([
      '$dffe',
      '$adff',
      '$adffe',
      '$sdffe',
      '$sdffce',
      '$dffsr',
      '$aldff',
      '$dlatch',
      'transparent',
    ]),
  );
});
