import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { findSynchronizerChains } from 'plesio/analysis';
import { importVerilog, synthesize } from 'plesio/toolchain';
import { afterAll, expect, test } from 'vitest';

const folder = mkdtempSync(join(tmpdir(), 'plesio-'));
afterAll(() => rmSync(folder, { recursive: true }));

function twoChainsFrom(clock) {
  const path = join(folder, `${clock}.v`);
  writeFileSync(
    path,
    `module sync #(parameter N = 2) (input clk, input d, output q);
  reg [N:1] s = 0;
  always @(posedge clk) s <= {s[N-1:1], d};
  assign q = s[N];
endmodule
module top(input a, input b, input x, output [1:0] y);
  reg flag = 0;
  always @(posedge ${clock}) flag <= x;
  sync #(3) one(b, flag, y[0]);
  for (genvar i = 1; i < 2; i = i + 1) begin : lane
    sync #(3) two(b, flag, y[i]);
  end
endmodule`,
  );
  return importVerilog(path, { top: 'top' });
}
const flipFlopsOf = async (design) => (await synthesize(design, { target: 'generic' })).cells.$_DFF_P_;

test('Yosys merges equal registers of imported Verilog, unless they are unmarked synchronizers', async () => {
  const crossing = await twoChainsFrom('a');
  expect(findSynchronizerChains(crossing).map(({ stages }) => stages.length)).toEqual([3, 3]);
  expect([await flipFlopsOf(crossing), await flipFlopsOf(await twoChainsFrom('b'))]).toEqual([7, 4]);
});
