import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { bindingAt } from './bindings.js';

const folder = mkdtempSync(join(tmpdir(), 'plesio-'));
afterAll(() => rmSync(folder, { recursive: true }));
let files = 0;

// The call in question is always `here(…)`.
test.each([
  ['const a = here(1);', { name: 'a', whole: true }],
  ['let a: UInt<8> = x.add(")").here(/[)]/);', { name: 'a', whole: true }],
  ['const a = x\r\n  .here(`${f(1)})`) // done\r\nconst b = 2', { name: 'a', whole: true }],
  ['const a = here(1)\n  .not();', { name: 'a', whole: false }],
  ['const a = f(1, g(2), here(3));', { name: 'a', whole: false }],
  ['const a = 1, b = here();', { name: 'b' }],
  ['sum = sum.here(x);', { name: 'sum', whole: true }],
  ['const [a, b] = here();', { name: undefined }],
  ['const a = f()\nhere()', { returned: false, whole: false }],
  ['const a = f(() => { here(); });', { returned: false, whole: false }],
  ['const a = list.map(() => here());', { returned: true, whole: true }],
  ['function f() { return here().out; }', { returned: true, whole: false }],
])('%j', (text, expected) => {
  const file = join(folder, `${files++}.ts`);
  writeFileSync(file, text);
  const lines = text.slice(0, text.indexOf('here')).split('\n');
  expect(bindingAt({ file, line: lines.length, column: lines.at(-1).length + 1 })).toMatchObject(expected);
});
