import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { ROOT } from './support/checkout.js';
import { workingFolder } from './support/command.js';

const { folder, save, plesio, json } = workingFolder();

const tinyVerilog = () => save('a.v', 'module a (input b); endmodule');
const example = (name) => join(ROOT, 'examples', `${name}.ts`);

const HEAD =
  "import { Bool, Input, Module, Output, Reg, RegNext, SInt, UInt, assert, instance, print } from 'plesio';\n";
const COUNTER = readFileSync(example('counter'), 'utf8');

test('build checks, simulates, writes Verilog and counts cells', () => {
  const { status, stdout, stderr } = plesio('build', example('bridge'));
  expect([status, stderr]).toEqual([0, 'Synthesising Bridge for ice40 …\n']);
  expect(stdout).toMatch(/no errors[^]*testbench passed[^]*build\/Bridge\.v[^]*SB_RAM40_4K +1/);
  expect(readdirSync(join(folder, 'build'))).toEqual([
    'Bridge.f',
    'Bridge.ice40.json',
    'Bridge.sdc',
    'Bridge.v',
    'Bridge.xdc',
    'DualClockFifo.v',
    'ResetBridge.v',
    'Synchronizer.v',
  ]);
});

test('synth counts cells for a target, with options', () => {
  expect(json('synth', example('counter'), '-p', 'width=5', '--target', 'ecp5')).toMatchObject({
    status: 0,
    cells: { TRELLIS_FF: 5 },
  });
});

test('check lists crossings, and findings with their source', () => {
  const clean = json('check', 'lib:DualClockFifo', '-p', 'type=UInt(32)', '-p', 'depth=512');
  expect(clean).toMatchObject({ status: 0, findings: [] });
  expect(clean.crossings).toContainEqual(
    expect.objectContaining({ from: expect.objectContaining({ name: 'writeGray', domain: 'write' }) }),
  );

  const file = save(
    'wrong.ts',
    `${HEAD}export default Module('Wrong', { a: Input(UInt(9)), y: Output(UInt(8)), z: Output(Bool) }, (io) => {\n  io.y.set(io.a);\n});`,
  );
  const findings = [{ rule: 'width-mismatch', severity: 'error', source: 'wrong.ts:3:8' }, { rule: 'undriven' }];
  expect(json('check', file)).toMatchObject({ status: 1, findings, crossings: [] });
  expect(plesio('build', file, '-o', 'never')).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringContaining('3 |   io.y.set(io.a);'),
  });
  expect(existsSync(join(folder, 'never'))).toBe(false);
});

test('list shows the library and one block', () => {
  expect(json('list').blocks.map((block) => block.name)).toEqual(
    expect.arrayContaining(['Synchronizer', 'ResetBridge', 'StreamFifo', 'DualClockFifo']),
  );
  expect(plesio('list', 'DualClockFifo').stdout).toMatch(/depth +16[^]*write_push_data +input +8 +write/);
});

describe('sim', () => {
  test.each([
    [['--cycles', '10'], '10'],
    [['--cycles', '300', '-p', 'width=70'], '300'],
    [['--cycles', '10', '--reset', 'rst=4'], '6'],
    [['--for', '2 us', '--clock', 'clk=50MHz', '--seed', '7'], '100'],
  ])('runs freely with %j', (flags, count) => {
    expect(json('sim', example('counter'), '--set', 'enable=1', ...flags)).toMatchObject({
      status: 0,
      outputs: { count },
      seconds: expect.any(Number),
    });
  });

  test('counts the first clock given, and writes a waveform', () => {
    const flags = [
      '--clock',
      'slow_clk=10MHz',
      '--clock',
      'fast=100MHz',
      '--set',
      'fast_push_valid=true',
      '--set',
      'fast_push_data=0xA5',
    ];
    const { outputs, femtoseconds } = json(
      'sim',
      example('bridge'),
      ...flags,
      '--cycles',
      '20',
      '--vcd',
      'waves/run.vcd',
    );
    expect([outputs, femtoseconds]).toEqual([
      { fast_push_ready: '0', slow_pop_valid: '1', slow_pop_data: '165' },
      '2400000000',
    ]);
    expect(readFileSync(join(folder, 'waves/run.vcd'), 'utf8')).toContain('$scope module fifo $end');
  });

  const TALKER = `${HEAD}console.log('loaded');
export default Module('Talker', { a: Input(SInt(8)), y: Output(SInt(8)) }, (io) => {
  io.y.set(RegNext(io.a, { reset: 0 }));
  print\`a is \${io.a}\`;
  assert(io.a.ne(13), 'unlucky');
}, { reset: 'async-low' });`;

  test("keeps the design's prints out of the JSON, and knows an active-low reset", () => {
    const file = save('talker.ts', TALKER);
    const { stdout, stderr } = plesio(
      'sim',
      file,
      '--set',
      'a=-3',
      '--cycles',
      '3',
      '--reset',
      'rst_n=2:low',
      '--json',
    );
    expect(JSON.parse(stdout).outputs).toEqual({ y: '-3' });
    expect(stderr).toMatch(/^loaded\n.*100MHz.\na is -3\n$/);
    expect(plesio('sim', file, '--set', 'a=13', '--cycles', '3')).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/talker.ts:6:3: error: Assertion failed at 50 ns: unlucky/),
    });
  });

  test.each([
    ['async (dut) => dut.count.expect(3)', 1, /bench.ts:2:\d+: error: The testbench failed: Expected 'count' to be 3/],
    ['(dut, sim) => { sim.tick(); }', 1, /still pending/],
    ['(dut) => new Promise(() => undefined)', 1, /Deadlock/],
    [
      "() => import('plesio/sim').then(({ simulate }) => simulate(Counter(), { clock: '1MHz' }, (dut) => dut.count.expect(0)))",
      0,
      /^$/,
    ],
    ['5', 2, /must be a function/],
  ])('runs the testbench %s', (testbench, status, message) => {
    save('counter.ts', COUNTER);
    const file = save(
      'bench.ts',
      `import { Counter } from './counter'; export default Counter;\nexport const testbench = ${testbench};`,
    );
    expect(plesio('sim', file)).toMatchObject({ status, stderr: expect.stringMatching(message) });
  });
});

test.each([
  ['with a byte-order mark and CRLF', 'a b é/design.ts', `\ufeff${COUNTER.replaceAll('\n', '\r\n')}`],
  ['in UTF-16', 'utf16.ts', Buffer.from(`\ufeff${COUNTER}`, 'utf16le')],
  ['in Latin-1', 'latin.ts', Buffer.from(`// größe\n${COUNTER}`, 'latin1')],
  ['with its extension in capitals', '#1 100%.TS', COUNTER],
  ['in JavaScript', 'design.js', COUNTER.replace(/import type.*/, '').replace(/export const testbench[^]*/, '')],
])('a file saved %s gives the same Verilog', (_, name, content) => {
  const textOf = (file) => readFileSync(join(folder, json('verilog', file, '-o', 'same').files[0]), 'utf8');
  expect(textOf(save(name, content))).toBe(textOf(example('counter')));
});

describe('Verilog files', () => {
  const TOP = `\`include "step.vh"
module top #(parameter W = 4, parameter [7:0] START = 0) (input clk, slow, rst_n, input [W-1:0] a, output [W-1:0] sum, output reg signed [3:0] down = 0);
  adder #(W, START) inner (clk, rst_n, a + \`STEP * \`SCALE, sum);
  always @(posedge slow) down <= down - 1;
endmodule`;
  const ADDER = `module adder #(parameter W = 1, START = 0) (input clk, rst_n, input [W-1:0] a, output reg [W-1:0] sum);
  always @(posedge clk or negedge rst_n) if (!rst_n) sum <= START; else sum <= sum + a;
endmodule`;
  const design = () => {
    save('headers/step.vh', '`define STEP 2');
    return [
      save('rtl é/top.v', TOP),
      save('rtl é/adder.SV', ADDER),
      '--top',
      'top',
      '-I',
      'headers',
      '-DSCALE=3',
      '-p',
      'W=12',
      '-p',
      "START=8'h10",
    ];
  };

  test('run freely', () => {
    const flags = [
      '--clock',
      'clk=100 MHz',
      '--clock',
      'slow=40ns',
      '--reset',
      'rst_n=4:low',
      '--set',
      'a=1',
      '--cycles',
      '14',
    ];
    expect(json('sim', ...design(), ...flags)).toMatchObject({
      status: 0,
      outputs: { sum: String(16 + 10 * 7), down: '-3' },
    });
  });

  test('see no reset that is held inactive from the start', () => {
    const flags = ['--clock', 'clk=1MHz', '--clock', 'slow=1MHz', '--set', 'rst_n=1', '--cycles', '1'];
    expect(json('sim', ...design(), ...flags).outputs.sum).toBe('6');
  });

  test('are checked, exported and synthesised', () => {
    const { status, files, cells, findings } = json('build', ...design(), '-o', 'again');
    expect([status, files, findings, cells.SB_DFF]).toEqual([0, ['again/adder.v', 'again/top.v'], [], 4]);
    expect(plesio('verilog', ...design(), '-o', 'rtl é')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('is a source of this design'),
    });
    expect(readFileSync(join(folder, 'rtl é/top.v'), 'utf8')).toBe(TOP);
  });

  test('get a typed wrapper that a design can use', () => {
    const { text } = json('types', ...design(), '-o', 'typed/top.ts');
    expect(text).toMatch(
      /clk: Domain\(\{\s+a: Input\(UInt\(12\)\),\s+sum: Output\(UInt\(12\)\),\s+\}, \{ clockName: 'clk', resetName: 'rst_n', reset: 'sync-low'/,
    );
    expect(plesio('types', ...design(), '-o', 'typed/top.ts')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('exists'),
    });
    const file = save(
      'typed/user.ts',
      `${HEAD}import { currentDomain } from 'plesio'; import Top from './top.js';
export default Module('User', { y: Output(UInt(12)) }, (io) => {
  const top = instance(Top, { clk: currentDomain(), slow: currentDomain() });
  top.clk.a.set(0);
  io.y.set(top.clk.sum);
});`,
    );
    expect(json('sim', file, '--cycles', '2').outputs).toEqual({ y: '28' });
    expect(json('verilog', file, '-o', 'typed').imports).toHaveLength(2);
  });
});

describe('bad input gets one message and its exit code', () => {
  const counter = example('counter');
  test.each([
    [() => ['check', 'missing.ts'], 2, /^error: Cannot read missing.ts: no such file/],
    [() => ['check', save('notes.txt', '')], 2, /A design is a /],
    [
      () => ['check', save('syntax.ts', `${HEAD}const é = (1;`)],
      2,
      /^syntax.ts:2:13: error: Bad syntax: Expected "\)"/,
    ],
    [() => ['check', save('empty.ts', '')], 2, /exports no Module/],
    [() => ['check', save('number.ts', 'export default 5;')], 2, /is 5, not a Module/],
    [
      () => ['check', save('two.ts', `${HEAD}export const A = Module('A', {}, () => {}), B = A;`)],
      2,
      /It exports A, B/,
    ],
    [() => ['check', save('imports.ts', "import 'nowhere';")], 2, /Cannot find package 'nowhere'/],
    [() => ['check', save('typo.ts', "import { Regg } from 'plesio'; Regg();")], 2, /Regg/],
    [
      () => ['check', save('throws.ts', "\nthrow new Error('boom');")],
      2,
      /^throws.ts:2:7: error: Cannot load throws.ts: boom/,
    ],
    [() => ['check', counter, '--top', 'Nope'], 2, /no export 'Nope'. It exports Counter/],
    [() => ['check', counter, '-p', 'widht=4'], 2, /no option 'widht'. Its options are width/],
    [() => ['check', counter, '-p', 'width=wide'], 2, /whole number .* not 'wide'/],
    [() => ['check', counter, '-p', 'width'], 2, /takes a name and a value/],
    [() => ['check', 'lib:Nope'], 2, /no block 'Nope'/],
    [() => ['check', 'lib:DualClockFifo', '-p', 'depth=0'], 2, /depth must be a whole number from 1/],
    [() => ['synth', counter, '--target', 'asic'], 2, /ice40, ecp5, xilinx/],
    [() => ['sim', counter, '--cycles', 'many'], 2, /--cycles takes a whole number/],
    [() => ['sim', counter, '--for', '2'], 2, /has no unit/],
    [() => ['sim', counter, '--clock', 'clk=100'], 2, /has no unit. Write '100MHz'/],
    [() => ['sim', counter, '--clock', 'clock=1MHz'], 2, /no clock 'clock'. It has clk/],
    [() => ['sim', counter, '--cycles', '1', '--set', 'count=1'], 2, /'count' is an output/],
    [() => ['sim', counter, '--cycles', '1', '--set', 'enable=2'], 2, /2 does not fit/],
    [() => ['sim', 'lib:StreamFifo'], 2, /Say how long/],
    [
      () => ['sim', 'lib:DualClockFifo', '--cycles', '1', '--clock', 'write=1MHz'],
      2,
      /Nothing drives the clock read_clk/,
    ],
    [() => ['verilog', counter, '-o', `${save('file', '')}/below`], 2, /Cannot write .* is a file, not a folder/],
    [() => ['check', 'missing.v', '--top', 'a'], 2, /^error: Cannot read missing.v: no such file/],
    [() => ['check', save('bad.v', 'module a;\nwire = ;\nendmodule')], 2, /^bad.v:2: error: Bad syntax/],
    [() => ['check', save('empty.v', '')], 2, /no module is defined/],
    [() => ['check', tinyVerilog(), '--top', 'b'], 2, /no module b/],
    [() => ['check', tinyVerilog(), '-p', 'W=1'], 2, /no parameter 'W'/],
    [() => ['check', tinyVerilog(), '-I', 'nowhere'], 2, /Cannot read nowhere/],
    [() => ['sim', tinyVerilog(), '--clock', 'clk=1MHz', '--cycles', '1'], 2, /no one-bit input 'clk'/],
    [() => ['check', tinyVerilog(), counter], 2, /Only Verilog files/],
    [
      () => ['check', save('cell.v', 'module a;\nnothing u ();\nendmodule')],
      1,
      /^cell.v:2:\d+: error: The module nothing is not defined/,
    ],
    [() => ['frobnicate'], 2, /unknown command/],
    [() => ['check', counter, '--fast'], 2, /unknown option/],
    [
      () => [
        'check',
        save(
          'nests.ts',
          `${HEAD}const Tree = () => Module('Tree', {}, () => { instance(Tree()); });\nexport default Tree;`,
        ),
      ],
      1,
      /^nests.ts:2:\d+: error: Instances are nested more than 256 deep/,
    ],
    [
      () => ['check', save('calls.ts', 'const Tree = (): never => Tree();\nexport default Tree;')],
      1,
      /^calls.ts:1:\d+: error: .*recurses too deeply/,
    ],
  ])('%#', (args, status, message) => {
    const outcome = plesio(...args());
    expect(outcome).toMatchObject({ status, stdout: '', stderr: expect.stringMatching(message) });
    expect(outcome.stderr.match(/error:/g)).toHaveLength(1);
    expect(outcome.stderr).not.toMatch(/\n\s+at |dist\//);
  });

  test('and as JSON too', () =>
    expect(json('check', 'missing.ts')).toMatchObject({
      status: 2,
      ok: false,
      error: expect.stringContaining('missing.ts'),
    }));
});

describe('crossings and proofs', () => {
  const RAW = `module top(input a, input b, input x, output reg y);
  reg r;
  always @(posedge a) r <= x;
  always @(posedge b) y <= y ^ r;
`;
  const raw = () => save('raw crossing.v', `${RAW}endmodule`);

  test('an error fails check and build, in text, JSON and SARIF', () => {
    expect(plesio('check', raw())).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/^raw crossing.v:1:\d+: error: 'r' \(a\) .* \[unsynchronized]\n/),
    });
    expect(json('build', raw(), '-o', 'refused')).toMatchObject({
      status: 1,
      findings: [{ rule: 'unsynchronized', severity: 'error', from: { name: 'r', source: 'raw crossing.v:2:7' } }],
      crossings: [{ verdict: 'error', form: 'none' }],
    });
    expect(readdirSync(folder)).not.toContain('refused');
    const { status, stdout } = plesio('check', raw(), '--format', 'sarif');
    const [result] = JSON.parse(stdout).runs[0].results;
    expect([status, result.ruleId, result.level, result.locations[0].physicalLocation.artifactLocation.uri]).toEqual([
      1,
      'unsynchronized',
      'error',
      'raw%20crossing.v',
    ]);
  });

  test('an intent file waives it, and a bad one is the fault of the call', () => {
    const waivers = [{ rule: 'unsynchronized', from: 'r', to: 'y', reason: 'static' }];
    const intent = save('intent.json', JSON.stringify({ version: 1, waivers }));
    expect(json('check', raw(), '--intent', intent)).toMatchObject({
      status: 0,
      findings: [],
      waived: [{ reason: 'static' }],
    });
    for (const flags of [
      ['--intent', save('bad.json', '{')],
      ['--intent', 'missing.json'],
      ['--clock', 'a=fast'],
      ['--format', 'xml'],
    ])
      expect(plesio('check', raw(), ...flags).status).toBe(2);
  });

  test('prove tells its results apart, and defines FORMAL', () => {
    const file = save(
      'formal.v',
      'module top(input clk); reg [3:0] n = 0; always @(posedge clk) n <= n + 1;\n`ifdef FORMAL\nalways @(posedge clk) assert (n != 5);\n`endif\nendmodule',
    );
    expect(json('prove', file, '--depth', '4')).toMatchObject({ status: 0, result: 'bounded', depth: 4 });
    expect(json('prove', file, '--vcd', 'wrong.vcd')).toMatchObject({
      status: 1,
      result: 'failed',
      vcd: 'wrong.vcd',
      failure: { source: expect.stringMatching(/^formal.v:3/) },
    });
    expect(readFileSync(join(folder, 'wrong.vcd'), 'utf8')).toContain('b101 ');
    expect(json('prove', file, '--timeout', '0.001')).toEqual({
      status: 2,
      ok: false,
      error: expect.stringContaining('no result'),
    });
  });
});
