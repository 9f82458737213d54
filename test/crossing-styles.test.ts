import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { checkCrossings } from 'plesio/analysis';
import { importVerilog } from 'plesio/toolchain';
import { afterAll, expect, test } from 'vitest';
import { ROOT } from './support/checkout.js';
import { makeFolder } from './support/tools.js';

const scratch = makeFolder();
afterAll(() => rmSync(scratch, { recursive: true }));

function withFault(text, changes) {
  const lines = text.split('\n');
  let at = -1;
  for (const [, sign, code] of changes.matchAll(/^\/\/ ([-+]) ?(.*)$/gm)) {
    if (sign === '-') at = lines.findIndex((line) => line.trim() === code);
    expect(at).toBeGreaterThan(0);
    lines[at] = sign === '-' ? '' : code;
  }
  return lines.join('\n');
}

const cases = ['small', 'systems'].flatMap((folder) =>
  readdirSync(join(ROOT, 'test/crossings', folder)).flatMap((name) => {
    const text = readFileSync(join(ROOT, 'test/crossings', folder, name), 'utf8');
    const faults = Array.from(text.matchAll(/^\/\/ fault ([\w-]+): (.*)\n((?:\/\/ [-+].*\n)+)/gm));
    return [
      { name, what: 'as it is', verdict: /^\/\/ expect: (\S+)/.exec(text)[1], make: () => text },
      ...faults.map(([, verdict, what, changes]) => ({ name, what, verdict, make: () => withFault(text, changes) })),
    ];
  }),
);

test.each(cases)('$name is $verdict: $what', async ({ name, verdict, make }) => {
  writeFileSync(join(scratch, name), make());
  const { findings } = checkCrossings(await importVerilog(join(scratch, name), { top: 'top' }));
  const errors = new Set(findings.filter(({ severity }) => severity === 'error').map(({ rule }) => rule));
  expect([...errors]).toEqual(verdict === 'clean' ? [] : [verdict]);
  if (verdict === 'clean') expect(findings.filter(({ rule }) => rule !== 'synchronizer-unmarked')).toEqual([]);
});
