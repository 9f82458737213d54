import {
  Bool,
  Bundle,
  Domain,
  elaborate,
  Input,
  instance,
  Module,
  Output,
  Reg,
  RegNext,
  UInt,
  when,
  Wire,
} from 'plesio';
import { synthesize } from 'plesio/toolchain';
import { toVerilog } from 'plesio/verilog';
import { describe, expect, test } from 'vitest';
import { Bridge } from '../examples/bridge.js';
import { Counter } from '../examples/counter.js';
import { Uart } from '../examples/uart.js';
import { benchAround, verilogOf } from './support/designs.js';
import { lacks, lint, runIcarus } from './support/tools.js';

const Byte = UInt(8);
const namesOf = (design) => toVerilog(design).files.map((file) => file.name);
const portsOf = (design) =>
  elaborate(design)
    .modules.at(-1)
    .ports.map((port) => port.name);
const hasTools = !lacks('iverilog') && !lacks('verilator');

test('a counter reads as a person would write it', () => {
  expect(verilogOf(Counter())).toBe(`// Written by Plesio. Change the TypeScript source, not this file.
module Counter (
  input  wire       clk,
  input  wire       rst,
  input  wire       enable,
  output reg  [7:0] count
);
  always @(posedge clk) begin
    if (rst) count <= 8'd0;
    else if (enable) count <= count + 8'd1;
  end
endmodule
`);
});

test('a default and its overrides stay in the order written', () => {
  const design = Module('Flags', { a: Input(Bool), b: Input(Bool), c: Input(Bool), y: Output(Byte) }, (io) => {
    const flags = Reg(Byte);
    when(io.a, () => flags.slice(3, 0).set(1));
    when(io.b, () => when(io.c, () => flags.slice(3, 0).set(2)));
    flags.slice(7, 4).set(3);
    io.y.set(flags);
  });
  expect(verilogOf(design).replace(/\s+/g, ' ')).toContain(
    "if (a) flags[3:0] <= 4'd1; if (b) begin if (c) flags[3:0] <= 4'd2; end flags[7:4] <= 4'd3;",
  );
});

describe('names', () => {
  test('of ports are their paths', () => {
    expect(portsOf(Bridge).join(' ')).toBe(
      'fast_clk fast_rst fast_push_valid fast_push_ready fast_push_data slow_clk slow_rst slow_pop_valid slow_pop_ready slow_pop_data',
    );
    expect(portsOf(Module('Logic', { a: Input(Bool), none: Input(UInt(0)) }, () => undefined))).toEqual(['a']);
  });

  test('of signals are those of their const, also through a helper and a loop', () => {
    const doubled = (value) => value.add(value);
    const design = Module('Named', { a: Input(Byte), y: Output(Byte) }, (io) => {
      const masked: UInt<8> = io.a.add(1).and(0x7f);
      const twice = doubled(masked);
      const taps = [1, 2].map((step) => RegNext(twice.add(step)));
      const größe = taps[0].xor(taps[1]);
      io.y.set(größe.not().named('chosen'));
    });
    const named = elaborate(design).modules[0].cells.flatMap((cell) => cell.name ?? []);
    expect(named).toEqual(['clk', 'rst', 'a', 'y', 'masked', 'twice', 'taps_0', 'taps_1', 'gro_e', 'chosen']);
  });

  test('that cannot be found change nothing else', () => {
    const body = new Function(
      'Reg',
      'Byte',
      'return (io) => { const count = Reg(Byte, { reset: 0 }); count.set(count.add(1)); io.y.set(count); }',
    );
    expect(verilogOf(Module('Unseen', { y: Output(Byte) }, body(Reg, Byte)))).toMatch(/else (\w+) <= \1 \+ 8'd1;/);
  });

  const WORDS = [
    'end',
    'edge',
    'table',
    'cell',
    'small',
    'logic',
    'bit',
    'int',
    'type',
    'priority',
    'bool',
    'wreal',
    'set',
    'register',
  ];
  test.skipIf(!hasTools)('that are keywords stay on ports, and are changed inside', () => {
    const ports = { ...Object.fromEntries(WORDS.map((word) => [word, Input(Bool)])), y: Output(Bool) };
    const Inner = Module('module', ports, (io) => io.y.set(WORDS.map((word) => io[word]).reduce((a, b) => a.xor(b))));
    const design = Module('wire', ports, (io) => {
      const inner = instance(Inner, { name: 'begin' });
      for (const word of WORDS) inner[word].set(io[word].not().named('always'));
      io.y.set(inner.y.named('wreal'));
    });
    expect(portsOf(design)).toEqual([...WORDS, 'y']);
    for (const generation of ['2005', '2012'])
      expect(runIcarus(design, benchAround(design, '\\end = 1; #1 $display(y);'), generation)).toEqual(['1']);
    expect(lint(design)).toBe('');
  });

  test.skipIf(!hasTools)('that collide give way to the ports', () => {
    const Inner = Module('Inner', { count: Input(Byte), y: Output(Byte) }, (io) =>
      io.y.set(io.count.add(1).named('inner')),
    );
    const design = Module('Clash', { io: Input(Bundle({ a: Byte })), led: Output(Byte) }, (io) => {
      const io_a = io.io.a.add(1);
      const LED = io_a.add(1);
      const _t0 = Wire(Byte);
      const [count, inner] = [instance(Inner, { name: 'count' }), instance(Inner, { name: 'inner' })];
      count.count.set(LED);
      inner.count.set(count.y);
      _t0.set(inner.y.addWide(1).slice(7, 0));
      io.led.set(_t0);
    });
    expect(verilogOf(design)).toMatch(/assign io_a_1 = io_a \+ 8'd1;\s+assign LED_1 = /);
    expect(runIcarus(design, benchAround(design, 'io_a = 1; #1 $display("%0d", led);'))).toEqual(['6']);
    expect(lint(design)).toBe('');
  });

  test("a port called like its domain's pin keeps the name, with a warning", () => {
    const design = Module('Taken', { d: Domain({ rst: Input(Bool) }) }, () => undefined);
    expect(portsOf(design)).toEqual(['d_clk', 'd_rst_1', 'd_rst']);
    expect(elaborate(design).warnings).toMatchObject([{ rule: 'renamed-pin', severity: 'warning' }]);
  });
});

describe('modules', () => {
  const holding = (...children) =>
    Module('Top', {}, () => children.forEach((child) => instance(child).enable.set(true)));

  test('that are equal are written once', () =>
    expect(namesOf(holding(Counter(), Counter()))).toEqual(['Counter.v', 'Top.v']));

  test('keep their names when another instance is added', () => {
    const [eight, four] = namesOf(holding(Counter(), Counter({ width: 4 })));
    expect(eight).toMatch(/^Counter_[\da-f]{8}\.v$/);
    expect(namesOf(holding(Counter({ width: 2 }), Counter({ width: 4 }), Counter())).slice(1)).toEqual([
      four,
      eight,
      'Top.v',
    ]);
  });

  test('get files that differ by more than case', () => {
    const named = (name) => Module(name, { enable: Input(Bool) }, () => undefined);
    expect(
      new Set(namesOf(holding(named('Fifo'), named('FIFO'), named('top'))).map((name) => name.toLowerCase())).size,
    ).toBe(4);
  });

  test('without logic still have a body', () =>
    expect(verilogOf(holding())).toMatch(/module Top;\n {2}wire \w+ = 1'b0;\nendmodule/));

  test('are the same bytes when built again, whatever was built between', () => {
    const first = verilogOf(Uart());
    verilogOf(Uart({ cyclesPerBit: 5 }));
    expect(verilogOf(Uart())).toBe(first);
    expect(first).not.toContain(process.cwd());
  });

  test('come from a frozen netlist', () => {
    const { cells } = elaborate(Counter()).modules[0];
    expect([cells, cells[0], cells.find((cell) => cell.reset).reset].every(Object.isFrozen)).toBe(true);
  });
});

test.skipIf(!hasTools)('logic with constant inputs is not left unknown', () => {
  const design = Module('Fixed', { y: Output(Byte) }, (io) => {
    const always = Wire(Bool);
    always.set(true);
    when(always, () => io.y.set(1)).otherwise(() => io.y.set(2));
  });
  expect(runIcarus(design, benchAround(design, '$display("%0d", y);'), '2012')).toEqual(['1']);
});

test.skipIf(!hasTools)('the text of an attribute stays text', () => {
  const note = '*) initial $finish; (* "\\ `define\n/* ';
  const design = Module('Noted', { y: Output(Bool) }, (io) =>
    io.y.set(Reg(Bool, { init: true, attributes: { note } })),
  );
  expect(runIcarus(design, benchAround(design, '$display(y);'))).toEqual(['1']);
  expect(lint(design)).toBe('');
});

test('twins are merged in synthesis, unless they are kept', async () => {
  const Stage = Module('Stage', { x: Input(Bool), y: Output(Bool) }, (io) => io.y.set(RegNext(io.x)));
  const twins = (keep) =>
    Module('Twins', { x: Input(Bool), y: Output(UInt(2)) }, (io) => {
      for (const bit of io.y.bits()) {
        const stage = instance(Stage, { keep });
        stage.x.set(io.x);
        bit.set(stage.y);
      }
    });
  expect((await synthesize(twins(false), { target: 'generic' })).cells).toEqual({ $_DFF_P_: 1 });
  expect((await synthesize(twins(true), { target: 'generic' })).cells).toEqual({ $_DFF_P_: 2 });
  if (hasTools) expect(lint(twins(true))).toBe('');
});
