import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  Async,
  Bool,
  connect,
  dividedDomain,
  Domain,
  Flipped,
  Input,
  instance,
  Module,
  Output,
  range,
  RegNext,
  Stream,
  UInt,
} from 'plesio';
import { protectSynchronizers } from 'plesio/analysis';
import { DualClockFifo, MullerTokenFifo, synchronize } from 'plesio/lib';
import { importVerilog, toConstraints } from 'plesio/toolchain';
import { toVerilog } from 'plesio/verilog';
import { afterAll, describe, expect, test } from 'vitest';
import { loadedConstraints, matching } from './support/constraints.js';
import { lacks, makeFolder } from './support/tools.js';

const folder = makeFolder();
afterAll(() => rmSync(folder, { recursive: true }));

const exportOf = (design) =>
  Object.fromEntries(toVerilog(protectSynchronizers(design)).files.map(({ name, text }) => [name, text]));

const isStep = (command, flag) => command === 'set_max_delay' && flag === '-from';

async function checked(constraints, files, top) {
  const { unmatched, queries, ...rest } = await loadedConstraints(constraints, files, top);
  expect([unmatched, queries > 10]).toEqual([[], true]);
  return rest;
}

describe.skipIf(lacks('tclsh'))('constraints', () => {
  const Fifo = DualClockFifo({ depth: 16 });
  const System = Module(
    'System',
    {
      fast: Domain({ push: Flipped(Stream(UInt(8))), flags: Input(UInt(2)) }, { frequency: '250MHz' }),
      slow: Domain({ flags: Output(UInt(3)) }, { frequency: '40MHz' }),
      last: Domain({ pop: Stream(UInt(8)) }),
      button: Async(Input(Bool)),
    },
    ({ fast, slow, last, button }) => {
      const sync1 = instance(Fifo, { write: fast, read: slow });
      const sync10 = instance(Fifo, { write: slow, read: last });
      connect(fast.push, sync1.write.push);
      connect(sync1.read.pop, sync10.write.push);
      connect(sync10.read.pop, last.pop);
      // By hand, with names that the export must change.
      const [one, other] = range(2).map((bit) => RegNext(fast.flags.bit(bit), { domain: fast }));
      const byHand = ['table', 'edge', 'end'].reduce((signal, name) => RegNext(signal, { domain: slow, name }), one);
      const divided = synchronize(other, { domain: dividedDomain(slow, 10) });
      slow.flags.set(byHand.concat(divided).concat(synchronize(button, { domain: slow })));
    },
  );

  test('cover each instance of a design, and every stage survives synthesis', async () => {
    const constraints = toConstraints(System, { tighten: { alpha: 0.4 } });
    const { commands, cells, types } = await checked(constraints, exportOf(System), 'System');
    const count = (name) => commands.filter(([first, second]) => first === name && !isStep(first, second)).length;
    // For each FIFO a memory, two pointers and two resets, and then three flags.
    expect(['create_clock', 'create_generated_clock', 'set_max_delay', 'set_bus_skew'].map(count)).toEqual([
      3, 1, 13, 4,
    ]);
    expect(constraints.assumed).toEqual(['last_clk']);
    expect(constraints.xdc).toMatch(/-divide_by 10 /);
    expect(constraints.xdc).toMatch(
      /set_max_delay -datapath_only -from \[get_clocks {slow_clk}] -to \[get_cells {sync1\/\S+stage1_reg\[\*]}] 4\.000/,
    );
    expect(constraints.xdc).toMatch(/set_max_delay .*{sync10\/\S+stage1_reg\[\*]}] 10\.000/);
    expect(constraints.xdc + constraints.sdc).not.toMatch(/false_path|clock_groups/);
    expect(matching('sync1/*/stage?_reg[*]', cells)).toHaveLength(2 * 2 * 5);
    // 0.4 of the periods of fast, last, slow and a tenth of slow.
    const limits = commands.filter((words) => isStep(...words)).map((words) => words.at(-1));
    expect(new Set(limits)).toEqual(new Set(['1.600', '4.000', '10.000', '100.000']));
    for (const text of [constraints.xdc, constraints.sdc]) {
      expect(text).toMatch(
        /-from \[get_cells {(sync1\/\S+)stage1_reg\[\*]}] -to \[get_cells {\1stage2_reg\[\*]}] 1\.600/,
      );
      expect(text.match(/^set_max_delay -from/gm)).toHaveLength(limits.length);
    }
    // Two pointers and two resets in each FIFO, two flags with two stages and one with three.
    expect(limits).toHaveLength(2 * 4 + 2 + 2);
    for (const options of [{}, { tighten: { alpha: 1 } }])
      expect(toConstraints(System, options).sdc).not.toMatch(/set_max_delay -from/);
    expect(types.filter((type) => type.startsWith('SRL'))).toEqual([]);
  });

  const AWKWARD = `module sync(input c, input d, output q);
  (* keep *) reg [0:1] st;
  always @(posedge c) st <= {d, st[0]};
  assign q = st[1];
endmodule
module top(input \\clk$a , input clk_b, input [3:0] in, output [3:0] out);
  reg [3:0] flags;
  always @(posedge \\clk$a ) flags <= in;
  genvar i;
  for (i = 0; i < 2; i = i + 1) begin : lane
    sync \\u}[exit]$x (clk_b, flags[i], out[i]);
  end
  (* keep *) reg [5:4] first;
  reg [1:0] second;
  always @(posedge clk_b) first[4] <= flags[2];
  always @(posedge clk_b) first[5] <= flags[3];
  always @(posedge clk_b) second <= first;
  assign out[3:2] = second;
endmodule
`;

  test.each(['source', ...(process.env.PLESIO_LONG ? ['export'] : [])])(
    'name the %s of imported Verilog, and its names stay text',
    async (names) => {
      writeFileSync(join(folder, 'top.v'), AWKWARD);
      const design = await importVerilog(join(folder, 'top.v'), { top: 'top' });
      const files = names === 'source' ? { 'top.v': readFileSync(join(folder, 'top.v'), 'utf8') } : exportOf(design);
      const tighten = { alpha: 0.25, flipFlop: { clockToOutput: '400ps', setup: '100ps' } };
      const { commands } = await checked(
        toConstraints(design, { names, clocks: { clk_b: '8ns' }, tighten }),
        files,
        'top',
      );
      const limits = commands.filter(([name]) => name === 'set_max_delay');
      expect(limits.filter((words) => !isStep(...words)).map((words) => words.at(-1))).toEqual(['8.000']);
      expect(new Set(limits.filter((words) => isStep(...words)).map((words) => words.at(-1)))).toEqual(
        new Set(['2.500']),
      );
    },
  );
});

test('a crossing from a gate on a loop is left to the user, and names no flip-flop that is not there', () => {
  for (const text of [toConstraints(MullerTokenFifo()).xdc, toConstraints(MullerTokenFifo()).sdc]) {
    expect(text).toMatch(/^# 'tokens\.element\d'.*\n# An end of this path is a gate with no clock/m);
    expect(text).not.toMatch(/^set_.*tokens\/element/m);
    expect(text).toMatch(/^set_max_delay/m);
  }
});
