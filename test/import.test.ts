import { existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import {
  Async,
  Bool,
  connect,
  Domain,
  elaborate,
  Flipped,
  InOut,
  Input,
  instance,
  Module,
  Output,
  Stream,
  UInt,
} from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import { simulate } from 'plesio/sim';
import { clocking, receive, send, valueOf } from 'plesio/testing';
import { importVerilog, synthesize } from 'plesio/toolchain';
import { toVerilog } from 'plesio/verilog';
import { afterAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { runYosys } from '../packages/toolchain/src/yosys.js';
import { benchAround, CLOCK, verilogOf } from './support/designs.js';
import { lacks, makeFolder, runIcarus } from './support/tools.js';

vi.mock('../packages/toolchain/src/yosys.js', { spy: true });

const folder = makeFolder();
afterAll(() => rmSync(folder, { recursive: true }));

function save(name, content) {
  const path = join(folder, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
  return path;
}

const outputOf = (design, port = 'y') => simulate(design, {}, (dut) => dut[port].get());
const failureOf = (promise) =>
  promise.then(elaborate).then(
    () => expect.unreachable(),
    (error) => error,
  );

const POSTBOX = `module postbox #(parameter W = 4) (
  input in_clk, input in_resetn, input s_tvalid, output s_tready, input [W-1:0] s_tdata,
  input out_clk, input out_rst, output m_tvalid, input m_tready, output [W-1:0] m_tdata, input spare);
  reg request, answer;
  reg [W-1:0] word;
  wire answer_seen, request_seen;
  two_flops back (in_clk, answer, answer_seen), forth (out_clk, request, request_seen);
  assign s_tready = request == answer_seen, m_tvalid = request_seen != answer, m_tdata = word;
  always @(posedge in_clk or negedge in_resetn)
    if (!in_resetn) request <= 0;
    else if (s_tvalid && s_tready) request <= !request;
  always @(posedge in_clk) if (s_tready) word <= s_tdata;
  always @(posedge out_clk) answer <= out_rst ? 1'b0 : answer ^ (m_tvalid && m_tready);
endmodule
module two_flops (input clk, d, output reg q);
  (* ASYNC_REG = "TRUE" *) reg first;
  always @(posedge clk) {q, first} <= {first, d};
endmodule
`;

describe('an imported module in a TypeScript design', async () => {
  const Word = UInt(12);
  const file = save('postbox.v', POSTBOX);
  const streamPins = (path, prefix) =>
    Object.fromEntries(['valid', 'ready', 'data'].map((field) => [`${path}.${field}`, `${prefix}_t${field}`]));
  const declaration = {
    parameters: { W: 12 },
    ports: {
      in: Domain({ push: Flipped(Stream(Word)) }, { reset: 'async-low', resetName: 'in_resetn' }),
      out: Domain({ pop: Stream(Word) }),
      spare: Async(Input(Bool)),
    },
    pinNames: { ...streamPins('in.push', 's'), ...streamPins('out.pop', 'm') },
  };
  const Postbox = await importVerilog(file, declaration);
  const Around = Module(
    'Around',
    { a: Domain({ push: Flipped(Stream(Word)) }), b: Domain({ pop: Stream(Word) }) },
    ({ a, b }) => {
      const box = instance(Postbox, { in: a, out: b });
      connect(a.push, box.in.push);
      connect(box.out.pop, b.pop);
      box.spare.set(false);
    },
  );

  test('is simulated with it', () =>
    fc.assert(
      fc.asyncProperty(clocking(Around), fc.array(valueOf(Word)), (options, words) =>
        simulate(Around, { ...options, reset: 6 }, async ({ a, b }) => {
          const [, got] = await Promise.all([send(a.push, words), receive(b.pop, words.length)]);
          expect(got).toEqual(words);
        }),
      ),
      { seed: 1, numRuns: 30 },
    ));

  test('keeps its hierarchy, names, attributes and lines', () => {
    const crossing = checkCrossings(Around).crossings.find(({ from }) => from.name === 'box.request');
    expect(crossing).toMatchObject({
      from: { domain: 'a', source: { file, line: 4 } },
      to: { name: 'box.forth.first', domain: 'b', source: { file, line: 16 } },
    });
    expect(verilogOf(Postbox)).toMatch(
      /module two_flops[^]*\(\* ASYNC_REG = "TRUE" \*\) reg +first[^]*two_flops forth/,
    );
  });

  test('is exported as an instance of the original', () => {
    const { files, stubs, imports } = toVerilog(Around);
    expect([files.map(({ name }) => name), stubs, imports]).toEqual([['Around.v'], [], [file]]);
    expect(files[0].text).toMatch(/postbox #\(\s+\.W\(12\)\s+\) box \([^]*\.in_resetn\(!a_rst\)/);
    const steps = `{a_rst, b_rst} = 3; repeat (8) #1 {a_clk, b_clk} = ~{a_clk, b_clk}; {a_rst, b_rst} = 0; a_push_valid = 1; a_push_data = 12'habc;
      repeat (8) #1 {a_clk, b_clk} = ~{a_clk, b_clk}; $display("%b %h", b_pop_valid, b_pop_data);`;
    if (!lacks('iverilog')) expect(runIcarus(Around, POSTBOX + benchAround(Around, steps))).toEqual(['1 abc']);
  });

  test('is synthesised from the original, inside a design or alone', async () => {
    const flipFlops = ({ cells }) =>
      Object.entries(cells).reduce((sum, [type, count]) => sum + (type.includes('DFF') ? count : 0), 0);
    expect([flipFlops(await synthesize(Around)), flipFlops(await synthesize(Postbox))]).toEqual([18, 18]);
  });

  test('gets domains from its structure when none are declared', async () => {
    const { ports } = await importVerilog(file);
    expect([Object.keys(ports), Object.keys(ports.in_clk.ports), Object.keys(ports.out_clk.ports)]).toEqual([
      ['in_clk', 'out_clk', 'spare'],
      ['in_resetn', 's_tvalid', 's_tready', 's_tdata', 'm_tdata'],
      ['out_rst', 'm_tvalid', 'm_tready'],
    ]);
  });

  test('must have the ports that are declared', async () => {
    const { spare, ...rest } = declaration.ports;
    const error = await failureOf(
      importVerilog(file, { ...declaration, parameters: {}, ports: { ...rest, other: spare } }),
    );
    expect(error.diagnostics.map(({ message }) => message)).toEqual([
      'The port s_tdata of postbox is an input of 4 bits, but is declared as an input of 12.',
      'The port m_tdata of postbox is an output of 4 bits, but is declared as an output of 12.',
      "postbox has no port other for 'other'.",
      'These ports of postbox are not declared: spare.',
    ]);
    expect(error.diagnostics[0].source.file).toBe(import.meta.filename);
  });
});

test('pins that are driven bit by bit join a net of the design', async () => {
  const file = save(
    'gpio.v',
    "module gpio (inout [1:0] pins, input [1:0] on); assign pins[0] = on[0] ? 1'b0 : 1'bz, pins[1] = on[1] ? pins[0] : 1'bz; endmodule",
  );
  const Gpio = await importVerilog(file, { ports: { pins: InOut(UInt(2)), on: Input(UInt(2)) } });
  const design = Module('Board', { pins: InOut(UInt(2), { pull: 'up' }), on: Input(UInt(2)) }, (io) => {
    const gpio = instance(Gpio);
    connect(io.pins, gpio.pins);
    gpio.on.set(io.on);
  });
  const run = simulate(design, {}, async (dut, sim) => {
    expect([0, 1, 2, 3].map((on) => (dut.on.set(on), dut.pins.get()))).toEqual([3, 2, 3, 0]);
    dut.pins.drive(1);
    await sim.tick();
  });
  await expect(run).rejects.toThrow(/Contention .* pins/);
});

test.each([
  "assign pins = 2'bzz;",
  "assign pins = (on & 1'b0) ? 2'b01 : 2'bzz;",
  "wire [1:0] never = 2'bzz; assign pins = never;",
  "assign pins = 2'bzz; assign pins = on ? 2'b01 : 2'bzz;",
  "assign pins[0] = 1'bz, pins[1] = on ? 1'b0 : 1'bz;",
  'inner u (pins);',
])('a pin that is released for good is still read from outside: %s', async (driver) => {
  const file = save(
    'listener.v',
    `module inner (inout [1:0] p); assign p = 2'bzz; endmodule
     module listener (inout [1:0] pins, input on, output [1:0] seen); ${driver} assign seen = ~pins; endmodule`,
  );
  const ports = { pins: InOut(UInt(2)), on: Input(Bool), seen: Output(UInt(2)) };
  await simulate(await importVerilog(file, { top: 'listener', ports }), {}, (dut) => {
    expect([0, 1, 2, 3].map((level) => (dut.pins.drive(level), dut.seen.get()))).toEqual([3, 2, 1, 0]);
  });
});

test('x is 0, and so is what nothing drives', async () => {
  const file = save(
    'unknown.v',
    "module unknown (output [7:0] y); wire [1:0] loose; reg [1:0] held = 2'b1x; assign y = {4'b1x1x, loose, held}; endmodule",
  );
  expect(await outputOf(await importVerilog(file))).toBe(0b1010_0010);
});

test('assertions and covers act, with their lines', async () => {
  const file = save(
    'checked.sv',
    'module checked (input clk, input [3:0] a);\nalways @(posedge clk) begin cover (a == 1);\nif (a[3]) assert (a != 9); end\nalways @* assume (a != 5);\nendmodule',
  );
  const design = await importVerilog(file);
  const run = (value) =>
    simulate(design, CLOCK, async (dut, sim) => {
      dut.a.set(value);
      await sim.tick(2);
      return sim.coverage()[0].count;
    });
  expect(await run(1)).toBe(2);
  await expect(run(9)).rejects.toThrow(/checked.sv:3:\d+: error: Assertion failed at 10 ns/);
  await expect(run(5)).rejects.toThrow(/checked.sv:4:\d+: error: Assumption failed at 0 ns/);
});

describe('files', () => {
  const TOP =
    '`include "../shared é/width.vh"\n// größe\nmodule top #(parameter FILE = "rom.hex") (output [`WIDTH-1:0] y);\nreg [7:0] rom [0:1];\ninitial $readmemh(FILE, rom);\nassign y = rom[1] + `STEP;\nendmodule\n';
  const SAVED = {
    clean: (text) => text,
    'with a byte-order mark': (text) => `\ufeff${text}`,
    'with CRLF': (text) => text.replaceAll('\n', '\r\n'),
    'in UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
    'in Latin-1': (text) => Buffer.from(text, 'latin1'),
    'without a final newline': (text) => text.trimEnd(),
  };

  test.each(Object.keys(SAVED))('saved %s give the same result', async (style) => {
    const [file] = Object.entries({
      'my rtl/tôp 1.V': TOP,
      'my rtl/rom.hex': '10\n20\n',
      'shared é/width.vh': '`define WIDTH 8\n`define STEP 3\n',
    }).map(([name, text]) => save(join(style, name), SAVED[style](text)));
    expect(await outputOf(await importVerilog(file))).toBe(0x23);
  });

  test('are found through include folders, macros and names that are put together', async () => {
    save('search/headers/step.vh', '`define STEP 5');
    save('search/data/rom2.hex', '01 02');
    const file = save(
      'search/rtl/top.v',
      '`include `HEADER\nmodule top #(parameter N = "1") (output [7:0] y); reg [7:0] rom [0:1];\ninitial $readmemh({"../data/rom", N, ".hex"}, rom); assign y = rom[1] + `STEP; endmodule',
    );
    const design = await importVerilog(file, {
      includes: [join(folder, 'search/headers')],
      defines: { HEADER: '"step.vh"' },
      parameters: { N: '2' },
    });
    expect(await outputOf(design)).toBe(7);
  });

  test('named .v may hold SystemVerilog, or use its keywords as names', async () => {
    expect(
      await outputOf(
        await importVerilog(save('new.v', 'module m (output logic [1:0] y); always_comb y = 2; endmodule')),
      ),
    ).toBe(2);
    expect(
      await outputOf(
        await importVerilog(save('old.v', 'module m (output [1:0] logic); assign logic = 1; endmodule')),
        'logic',
      ),
    ).toBe(1);
  });

  test('that have not changed are not read by Yosys again', async () => {
    const cache = join(folder, 'cache');
    vi.stubEnv('PLESIO_CACHE', cache);
    onTestFinished(() => vi.unstubAllEnvs());
    const file = save(
      'cached/top.v',
      '`include "a.vh"\nmodule top #(parameter P = 0) (output [7:0] y); reg [7:0] rom [0:0]; initial $readmemh({"r", ".hex"}, rom); assign y = rom[0] + `A + P; endmodule',
    );
    const outcome = async (options) => {
      runYosys.mockClear();
      return [await outputOf(await importVerilog(file, options)), runYosys.mock.calls.length > 0];
    };
    save('cached/a.vh', '`define A 1');
    save('cached/r.hex', '10');
    expect([await outcome(), await outcome()]).toEqual([
      [17, true],
      [17, false],
    ]);
    save('cached/a.vh', '`define A 2');
    expect(await outcome()).toEqual([18, true]);
    save('cached/r.hex', '20');
    expect([await outcome(), await outcome({ parameters: { P: 1 } })]).toEqual([
      [34, true],
      [35, true],
    ]);
    for (const name of readdirSync(join(cache, 'imports'))) writeFileSync(join(cache, 'imports', name), 'damaged\n{}');
    expect([await outcome(), await outcome()]).toEqual([
      [34, true],
      [34, false],
    ]);
  });
});

test('no name becomes a command of Yosys', async () => {
  const text = 'x; log MARK #"';
  const file = save(
    `${text}\nlog MARK.v`,
    'module \\in;log\\MARK (input \\a;b , output y); assign y = !\\a;b ; endmodule\nmodule top #(parameter P = "") (input \\d[0] , output y, output z); \\in;log\\MARK \\u;log (\\d[0] , y); assign z = P[7:0] == "\\""; endmodule',
  );
  runYosys.mockClear();
  const design = await importVerilog(file, { top: 'top', parameters: { P: text }, defines: { D: '; log MARK' } });
  expect([await outputOf(design), await outputOf(design, 'z')]).toEqual([true, true]);
  await synthesize(design);
  expect(runYosys.mock.calls.flatMap(([commands]) => commands).join()).not.toContain('MARK');
  expect(verilogOf(design)).toContain('\\d[0] ');
  await expect(importVerilog(file, { top: 'top; log MARK' })).rejects.toThrow('cannot name the top module');
  await expect(importVerilog(file, { top: 'top', defines: { D: '1\nmodule' } })).rejects.toThrow('on one line');
  expect(existsSync('MARK')).toBe(false);
});

describe('what cannot be read is an error with its line', () => {
  test.each([
    ['wire w = ;', /Bad syntax: unexpected ';'/],
    ['`include "absent.vh"', /Can't open include file 'absent.vh'/],
    ['wire w = `NOTHING;', /undefined macro/],
    ['reg [7:0] m [0:1]; initial $readmemh("absent.hex", m); assign y = m[a];', /Can not open file/],
    ['missing_cell u (.a(a), .y(y));', /The module missing_cell is not defined/],
    ['always @(posedge a) $finish;', /\$finish/],
    ['assign y = $anyseq;', /\$anyseq/],
    ['always @(posedge a) assert property (s_eventually a);', /Liveness|syntax/],
    [
      'reg r; always @(posedge a) r <= b; always @(posedge b) r <= a; assign y = r;',
      /is driven from more than one place/,
    ],
    ["reg r; always @(posedge a) r <= b ? 1'bz : 1'b0; assign y = r;", /cannot hold 'z'/],
    ['reg r; always @(posedge a or posedge b) r <= !r; assign y = r;', /Multiple edge sensitive events/],
    ['wire w = a ^ y; assign y = w & b;', /Combinational loop/],
  ])('%s', async (line, message) => {
    const file = save('wrong.sv', `module wrong (input a, b, output y);\n\n${line}\nendmodule\n`);
    const error = await failureOf(importVerilog(file, { top: 'wrong' }));
    expect(error.message).toMatch(message);
    expect(error.message).toMatch(/^\S*wrong.sv:3\b.*\n +3 \| /);
    expect(error.message).not.toContain('__text');
  });

  test('and a call that does not fit says what would', async () => {
    const file = save('pair.v', 'module one #(parameter W = 1) (input a); endmodule module two; endmodule');
    await expect(importVerilog(file)).rejects.toThrow('Name the top module: one or two.');
    await expect(importVerilog(file, { top: 'three' })).rejects.toThrow(
      'There is no module three. The top may be one or two.',
    );
    await expect(importVerilog(file, { top: 'one', parameters: { V: 1 } })).rejects.toThrow(
      "one has no parameter 'V'.",
    );
    await expect(importVerilog(file, { top: 'one', clocks: ['clk'] })).rejects.toThrow("no one-bit input 'clk'");
    await expect(importVerilog('absent.v')).rejects.toThrow(/Cannot read .*test\/absent.v: no such file/);
  });
});

test('a black box can be declared, and is then synthesised but not simulated', async () => {
  const file = save(
    'vendor.v',
    '(* blackbox *) module SB_GB (input USER_SIGNAL_TO_GLOBAL_BUFFER, output GLOBAL_BUFFER_OUTPUT); endmodule\nmodule top (input a, output y); SB_GB buffer (a, y); endmodule',
  );
  const design = await importVerilog(file, { ports: { a: Input(Bool), y: Output(Bool) } });
  expect((await synthesize(design)).cells).toEqual({ SB_GB: 1 });
  await expect(outputOf(design)).rejects.toThrow(/vendor.v:1.*SB_GB has no model/);
});
