import { readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { colourFor } from '../packages/cli/src/colour.js';
import { runYosys } from '../packages/toolchain/src/yosys.js';
import { ROOT } from './support/checkout.js';
import { workingFolder } from './support/command.js';
import { lacks, runTool } from './support/tools.js';

const { folder, save, plesio, json, start } = workingFolder();
const read = (name) => readFileSync(join(folder, name), 'utf8');

describe('init', () => {
  test('writes a project whose design passes, beside what is there', () => {
    save('new/notes.txt', 'mine');
    expect(plesio('init', 'new').status).toBe(0);
    expect(JSON.parse(read('new/package.json')).dependencies.plesio).toMatch(/^file:vendor\/plesio-.*\.tgz$/);
    expect([read('new/notes.txt'), read('new/.gitignore')]).toEqual(['mine', expect.stringContaining('node_modules')]);
    expect(json('sim', 'new/design.ts')).toMatchObject({ status: 0, testbench: 'passed' });
  });

  test('writes nothing where it would replace a file', () => {
    save('taken/design.ts', 'mine');
    expect(plesio('init', 'taken')).toMatchObject({ status: 2, stderr: expect.stringContaining('design.ts already') });
    expect([readdirSync(join(folder, 'taken')), read('taken/design.ts')]).toEqual([['design.ts'], 'mine']);
    expect(plesio('init', 'taken/design.ts')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('is a file'),
    });
  });
});

describe('build', () => {
  const counter = join(ROOT, 'examples/counter.ts');

  test('writes a netlist of plain gates that Yosys reads back, and a file list', async () => {
    const built = json(
      'build',
      join(ROOT, 'examples/bridge.ts'),
      '--target',
      'generic',
      '--netlist',
      'blif',
      '-o',
      'asic',
    );
    expect(built).toMatchObject({ status: 0, fileList: 'asic/Bridge.f', netlists: ['asic/Bridge.generic.blif'] });
    expect(Object.keys(built.cells).filter((type) => !type.startsWith('$_'))).toEqual([]);
    const { log } = await runYosys(['read_blif -wideports top.blif', 'stat'], { 'top.blif': read(built.netlists[0]) });
    expect(log).toContain('=== Bridge ===');
    if (!lacks('iverilog')) runTool('iverilog', ['-f', 'Bridge.f', '-o', 'run.vvp'], join(folder, 'asic'));
  });

  test('writes EDIF', () => {
    expect(plesio('build', counter, '--target', 'ecp5', '--netlist', 'edif', '-o', 'edif').status).toBe(0);
    expect(read('edif/Counter.ecp5.edif')).toMatch(/^\(edif Counter[^]*cellRef TRELLIS_FF/);
  });
});

describe('--watch', () => {
  const top = (name) =>
    `import { Module, Output, UInt } from 'plesio';\nimport { value } from './${name}.js';\n` +
    "export default Module('Top', { y: Output(UInt(8)) }, (io) => io.y.set(value));";

  test('follows imports, outlives errors, and sees a file that is replaced or new', async () => {
    save('watched/value.ts', 'export const value = 1;');
    const { printed, child, status } = start('sim', save('watched/top.ts', top('value')), '--for', '1ns', '--watch');
    await printed('y  1');
    await printed('Watching');

    save('watched/value.ts', 'export const value = ;');
    await printed('value.ts has changed');
    await printed('Bad syntax');

    renameSync(join(folder, save('watched/draft', 'export const value = 2;')), join(folder, 'watched/value.ts'));
    await printed('y  2');

    save('watched/top.ts', top('later'));
    await printed('Cannot load');
    save('watched/later.ts', 'export const value = 3;');
    await printed('y  3');

    child.kill('SIGINT');
    expect(await status).toBe(0);
  });

  test('follows what Verilog includes', async () => {
    save('watched/width.vh', '`define WIDTH 4');
    save('watched/top.v', '`include "width.vh"\nmodule top(input [`WIDTH-1:0] a, output y); assign y = ^a; endmodule');
    const { printed } = start('check', 'watched/top.v', '--watch');
    await printed('no errors');
    rmSync(join(folder, 'watched/width.vh'));
    await printed('width.vh has changed');
  });
});

test('a long simulation says how far it has come', async () => {
  const { printed } = start('sim', 'lib:GrayCounter', '--set', 'enable=1', '--cycles', '1e11');
  await printed('s so far');
});

test('sim draws its waveform', () => {
  const { stdout } = plesio('sim', 'lib:GrayCounter', '--set', 'enable=1', '--cycles', '4', '--wave', 'enable,gray');
  expect(stdout).toMatch(/^gray +0 +\|1\|3\|2\|6$/m);
});

test('every command has an example in its help', () => {
  const commands = Array.from(
    plesio('--help').stdout.matchAll(/^ {2}(?!help)([a-z]+) \[options]/gm),
    ([, name]) => name,
  );
  expect(commands.length).toBeGreaterThan(12);
  for (const name of commands) expect(plesio(name, '--help').stdout).toContain(`Example:\n  plesio ${name} `);
});

test('only a terminal gets colour', () => {
  const text = 'top.ts:3:1: error: wrong';
  onTestFinished(() => vi.unstubAllEnvs());
  vi.stubEnv('NO_COLOR', '').stubEnv('TERM', 'xterm');
  const [piped, shown] = [false, true].map((isTTY) => colourFor({ isTTY }, text));
  vi.stubEnv('NO_COLOR', '1');
  const declined = colourFor({ isTTY: true }, text);
  expect([piped, declined]).toEqual([text, text]);
  expect(shown).toContain('\x1b[31merror:');
});

test('report writes its page for a design that is at fault, and never over a source', () => {
  const design = readFileSync(join(ROOT, 'packages/cli/template/design.ts'), 'utf8')
    .replaceAll('crossValue', 'synchronize')
    .replace('from: sensor, to:', 'domain:');
  const file = save('faulty.ts', design.replace('expect(42)', 'expect(41)'));
  const { status, stderr } = plesio('report', file, '--no-synth', '-o', 'faulty.html');
  expect([status, stderr]).toEqual([1, expect.stringContaining('to be 41')]);
  expect(read('faulty.html')).toMatch(/multi-bit[^]*to be 41/);
  expect(plesio('report', file, '-o', file)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('is a source'),
  });
});
