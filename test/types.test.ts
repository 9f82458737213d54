import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { typeErrorsIn } from './support/typescript.js';

test('tsc refuses each marked mistake, and nothing else', () => {
  const file = join(import.meta.dirname, 'types', 'mistakes.ts');
  const lines = readFileSync(file, 'utf8').split('\n');
  const marked = lines.flatMap((line, index) => (line.includes('@ts-expect-error') ? [index + 2] : []));
  const errors = typeErrorsIn([file], (text) => text.replaceAll('@ts-expect-error', 'mistake'));
  expect(marked.length).toBeGreaterThan(30);
  expect(
    [...new Set(errors.map((error) => Number(error.slice(file.length + 1).split(':')[0])))],
    errors.join('\n'),
  ).toEqual(marked);
});
