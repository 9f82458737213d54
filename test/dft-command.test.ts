import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readFaultDictionary } from 'plesio/dft';
import { expect, test } from 'vitest';
import { workingFolder } from './support/command.js';
import { lacks, runTool } from './support/tools.js';

const { folder, save, plesio } = workingFolder();

save(
  'row.ts',
  `import { Bool, Domain, Input, Module, Output, RegNext } from 'plesio';
import { listCrossings } from 'plesio/dft';
const ports = { a: Domain({ x: Input(Bool) }, { frequency: '100MHz', reset: 'none' }), b: Domain({ y: Output(Bool) }, { frequency: '40MHz' }) };
const Row = Module('Row', ports, ({ a, b }) => {
  const sent = RegNext(RegNext(a.x, { domain: a }), { domain: a });
  b.y.set(RegNext(sent, { domain: b }));
});
console.log(listCrossings(Row));
export default Row;`,
);

test('dft writes all its files, with progress on standard error', () => {
  const { status, stdout, stderr } = plesio('dft', 'row.ts', '--clock', 'b=50MHz', '-o', 'out', '--json');
  const result = JSON.parse(stdout);
  expect([status, result.ok, result.flipFlops, result.coverage.crossings]).toEqual([
    0,
    true,
    3,
    { detected: 2, untestable: 0, aborted: 0, coverage: 1 },
  ]);
  expect(result.area.scan).toBeGreaterThan(0);
  expect(stderr).toContain('2 crossing faults');
  const textOf = (name) => readFileSync(join(folder, 'out', name), 'utf8');
  expect(readFaultDictionary(join(folder, 'out/dictionary.json')).faults.map(({ edge }) => edge)).toEqual([
    'rise',
    'fall',
  ]);
  expect(JSON.parse(textOf('patterns.json')).patterns[0]).toMatchObject({ kind: 'crossing', pulses: [2, 2] });
  expect(textOf('report.txt')).toMatch(/Crossings +2 +0 +0 +100\.0%/);
  if (lacks('iverilog')) return;
  runTool('iverilog', ['-o', 'run', ...result.files.filter((path) => path.endsWith('.v'))], folder);
  expect(runTool('vvp', ['run'], folder)).toContain('PASS');
});

test('dft refuses a ratio that is no integer, and blames whoever has stated it', () => {
  const { status, stderr } = plesio('dft', 'row.ts');
  expect([status, stderr]).toEqual([
    1,
    expect.stringMatching(/row\.ts:6:\d+: error: .*ratio 2\.5, which is no integer/),
  ]);
  expect(plesio('dft', 'row.ts', '--clock', 'b=30MHz').status).toBe(2);
});
